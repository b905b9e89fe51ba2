//! The outline of an FST file. Its reader trusts the sizes in it, and hangs or aborts on wrong ones.

use std::path::Path;

use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::{MAX_FILE_BYTES, unzip};

/// The header block's type, and its length of 329.
const HEADER: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 73];
/// The type of a block that holds the whole file in gzip, after two sizes.
const WRAPPER: u8 = 254;
const WRAPPER_BYTES: usize = 17;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(&HEADER) || bytes.starts_with(&[WRAPPER, 0])
}

/// The file without any wrapper, once its blocks are known to fit.
pub(super) fn checked(mut bytes: Vec<u8>, path: &Path) -> Result<Vec<u8>> {
    if bytes.starts_with(&[WRAPPER]) {
        bytes = unzip(bytes.get(WRAPPER_BYTES..).unwrap_or_default(), path)?;
    }
    let mut rest = &bytes[..];
    while !rest.is_empty() {
        rest = after_block(rest).ok_or_else(|| damaged(path))?;
    }
    Ok(bytes)
}

pub(super) fn damaged(path: &Path) -> Diagnostic {
    error!("{} is a damaged waveform", path.display()).help("record it again")
}

/// A block is its type, and then a length that counts itself.
fn after_block(bytes: &[u8]) -> Option<&[u8]> {
    let (&kind, bytes) = bytes.split_first()?;
    let length = u64::from_be_bytes(*bytes.first_chunk()?);
    let (block, rest) = bytes.split_at_checked(length.try_into().ok()?).unwrap_or_default();
    let sizes = match (kind, block.get(8..)) {
        // A block that the writer had not finished.
        (255, _) if length == 0 => return Some(&[]),
        // Value changes end with the sizes of their table of times.
        (1 | 5 | 8, body) => body?.last_chunk::<24>()?,
        // The signals' widths, and the hierarchy, start with theirs.
        (3, body) => body?.get(..16)?,
        (4 | 6 | 7, body) => body?.get(..8)?,
        (_, body) => &body?[..0],
    };
    let fits = |&size: &[u8; 8]| u64::from_be_bytes(size) <= MAX_FILE_BYTES;
    sizes.as_chunks().0.iter().all(fits).then_some(rest)
}
