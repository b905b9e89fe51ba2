//! The paths and the copies by which Yosys reads a design's files.

use std::path::{Path, PathBuf};

use crate::base::diagnostic::{FileContext, Result};
use crate::base::input::{Source, is_plain};
use crate::design::netlist::yosys_json;

/// How far above a copied file its `../` paths are followed.
const MAX_FOLDERS_UP: usize = 8;

/// `file`'s folder, by way of `link` if its own path is not plain.
pub(super) fn plain_folder(file: &Source, link: PathBuf) -> PathBuf {
    let folder = Path::new(".").join(file.folder());
    if is_plain(&folder) || make_link(&folder, &link).is_err() { folder } else { link }
}

#[cfg(unix)]
fn make_link(target: &Path, link: &Path) -> std::io::Result<()> {
    std::os::unix::fs::symlink(std::path::absolute(target)?, link)
}

#[cfg(not(unix))]
fn make_link(_: &Path, _: &Path) -> std::io::Result<()> {
    Err(std::io::ErrorKind::Unsupported.into())
}

/// The file itself, in its `own` folder, if Yosys can read it as `text`. Otherwise a copy in
/// `folder`, with the extension of its format, and with its neighbours in reach.
pub(super) fn readable(file: &Source, text: &str, own: &Path, folder: &Path) -> Result<PathBuf> {
    let mut name = file.name_for_copy();
    if yosys_json::recognises(file) != name.ends_with(".json") {
        name += if name.ends_with(".json") { ".v" } else { ".json" };
    }
    if file.path.ends_with(&name)
        && std::fs::read(&file.path)
            .is_ok_and(|bytes| bytes.into_iter().filter(|&byte| byte != b'\r').eq(text.bytes()))
    {
        return Ok(own.join(name));
    }
    let most_ups =
        (1..=MAX_FOLDERS_UP).take_while(|&ups| text.contains(&"../".repeat(ups))).count();
    let mirror = |ups: usize| folder.join(".below/".repeat(most_ups - ups));
    let copy = mirror(0).join(name);
    std::fs::create_dir_all(mirror(0)).cannot("create", folder)?;
    std::fs::write(&copy, text).cannot("write", &copy)?;
    for ups in 0..=most_ups {
        for neighbour in own.join("../".repeat(ups)).read_dir().into_iter().flatten().flatten() {
            // Linking fails for the copy's own name. If it fails for a file that is needed, Yosys says so.
            let _ = make_link(&neighbour.path(), &mirror(ups).join(neighbour.file_name()));
        }
    }
    Ok(copy)
}
