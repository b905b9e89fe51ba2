//! The files of `$readmemh` and `$readmemb`. Yosys stops reading one once it has filled the last
//! word, and so loses whatever a later `@address` puts before that.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, first_few, warning};
use crate::base::input::Source;

/// A file whose addresses go backwards.
pub(super) struct MemoryFile {
    path: PathBuf,
    /// The same words in the order of their addresses, if those are certain.
    pub mended: Option<String>,
}

/// The paths in Yosys's rule for `make`, with no link through its scratch folder left in them.
pub(super) fn paths_in(rule: &str) -> Vec<PathBuf> {
    let rule = rule.replace("\\ ", "\0");
    let paths = rule.split_whitespace().skip(1).map(|path| path.replace('\0', " "));
    paths.filter_map(|path| Path::new(&path).canonicalize().ok()).collect()
}

/// Those of the files that Yosys has `read` of which it may have lost a part.
pub(super) fn misread(read: &[PathBuf], design: &[Arc<Source>], json: &str) -> Vec<MemoryFile> {
    let calls = || design.iter().flat_map(|file| file.text.split("$readmem").skip(1));
    // A start or an end address moves the first words, and may make the addresses count down.
    let has_ranges =
        calls().any(|call| call.split(';').next().is_some_and(|own| own.matches(',').count() > 1));
    let examine = |path: &PathBuf| {
        let text =
            Source::read(path).ok().map(|file| file.text).filter(|text| text.contains('@'))?;
        let words = words(&text)?;
        let goes_back = !words.is_sorted_by(|one, next| one.0 < next.0);
        // Words before the first `@` start at their memory's lowest address.
        let is_certain = || !has_ranges && (words[0].1 || all_start_at_0(json));
        goes_back.then(|| MemoryFile {
            path: path.clone(),
            mended: is_certain().then(|| in_order(&words)),
        })
    };
    read.iter().filter_map(examine).collect()
}

pub(super) fn warning(misread: &[MemoryFile]) -> Option<Diagnostic> {
    misread.first()?;
    let names = first_few(
        misread.iter().filter_map(|file| file.path.file_name()).map(|name| name.to_string_lossy()),
    );
    Some(
        warning!("Yosys may have lost words of these files, whose addresses go backwards: {names}")
            .help(
                "put each file's words in the order of their addresses, and give each address once",
            ),
    )
}

impl MemoryFile {
    /// Whether Yosys finds this file for the string `name`, here or beside one of `design`.
    pub fn is_named(&self, name: &str, design: &[Arc<Source>]) -> bool {
        let mut folders =
            [Path::new(".")].into_iter().chain(design.iter().map(|file| file.folder()));
        folders
            .find_map(|folder| folder.join(name).canonicalize().ok())
            .is_some_and(|path| path == self.path)
    }
}

/// Each word's address, whether an `@` has stated it, and its digits. Absent for other files.
fn words(text: &str) -> Option<Vec<(u64, bool, &str)>> {
    let (mut words, mut address, mut is_stated, mut rest) =
        (Vec::new(), 0, false, text.trim_start());
    while !rest.is_empty() {
        rest = if let Some(comment) = rest.strip_prefix("//") {
            comment.split_once('\n').unwrap_or_default().1
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.split_once("*/").unwrap_or_default().1
        } else {
            let (token, after) = rest
                .split_at(rest.find(|c: char| c.is_whitespace() || c == '/').unwrap_or(rest.len()));
            if let Some(digits) = token.strip_prefix('@') {
                (address, is_stated) =
                    (u64::from_str_radix(&digits.replace('_', ""), 16).ok()?, true);
            } else if !token.is_empty()
                && token.chars().all(|c| c.is_ascii_hexdigit() || "xXzZ_?".contains(c))
            {
                words.push((address, is_stated, token));
                address = address.checked_add(1)?;
            } else {
                return None;
            }
            after
        }
        .trim_start();
    }
    Some(words)
}

fn all_start_at_0(json: &str) -> bool {
    let mut offsets = json.split("\"OFFSET\": \"").skip(1);
    offsets.all(|rest| rest.trim_start_matches('0').starts_with('"'))
}

/// Of two words for one address, the later counts.
fn in_order(words: &[(u64, bool, &str)]) -> String {
    let by_address: BTreeMap<_, _> =
        words.iter().map(|&(address, _, digits)| (address, digits)).collect();
    let (mut text, mut next) = (String::new(), None);
    for (address, digits) in by_address {
        if next.replace(address + 1) != Some(address) {
            text += &format!("@{address:x}\n");
        }
        text += digits;
        text.push('\n');
    }
    text
}
