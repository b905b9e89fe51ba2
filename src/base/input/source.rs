//! The one place that turns a user's file into text.

use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::base::diagnostic::{FileContext, Location, Result, error};

/// Keeps byte offsets within a `u32`, and stops a gzip bomb.
pub(crate) const MAX_FILE_BYTES: u64 = 1 << 30;
/// Text seldom packs better, so a file that does is measured before it is held in memory.
const USUAL_GZIP_RATIO: u64 = 32;

/// The first bytes of binary formats that users give by mistake.
const OTHER_FORMATS: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a spreadsheet's workbook or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet's workbook"),
    (b"\xff\xfe\0\0", "in UTF-32"),
    (b"BZh", "packed with bzip2, and only gzip is read"),
    (b"\xfd7zXZ", "packed with xz, and only gzip is read"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd, and only gzip is read"),
];

/// A decoded text file, whose lines all end in `\n`.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub text: String,
    /// Whether another file asked for it, and not the user.
    pub is_included: bool,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        Self::from_bytes(path, Self::read_bytes(path)?)
    }

    /// The file is opened once, since it may be a pipe.
    pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
        let file = std::fs::File::open(path).cannot("read", path)?;
        check_size(file.metadata().map_or(0, |metadata| metadata.len()), path)?;
        read_limited(file, path)
    }

    pub fn from_bytes(path: &Path, mut bytes: Vec<u8>) -> Result<Self> {
        if bytes.starts_with(&[0x1f, 0x8b]) {
            bytes = unzip(&bytes, path)?;
        }
        let known = OTHER_FORMATS.iter().find(|(start, _)| bytes.starts_with(start));
        let mut text = decode(bytes);
        if text.contains('\0') {
            let what = known.map_or("not a text file", |(_, what)| what);
            return Err(error!("{} is {what}", path.display())
                .help("save or export it as plain text, in UTF-8 or UTF-16"));
        }
        // Files that were joined keep their byte-order marks.
        if text.contains('\u{feff}') {
            text = text.replace('\u{feff}', "");
        }
        Ok(Self::new(path, text))
    }

    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        let mut text: String = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { path: path.into(), text, is_included: false }
    }

    /// The file's name, without its folder or a `.gz`.
    pub fn file_name(&self) -> String {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        name.strip_suffix(".gz").unwrap_or(&name).to_owned()
    }

    /// Its name, without what another program would take for a pattern or a string's end.
    pub fn name_for_copy(&self) -> String {
        self.file_name().replace(['*', '?', '[', '\\', '"', '\n'], "_")
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// Whether another program, given this file or a copy of it, could call it `path`.
    pub fn is_called(&self, path: &str) -> bool {
        let is_own = |name: &OsStr| *name == *self.file_name() || *name == *self.name_for_copy();
        Path::new(path).file_name().is_some_and(is_own)
    }

    /// The offset of `part`, which is a slice of this file's text.
    pub fn offset_of(&self, part: &str) -> usize {
        nom::Offset::offset(self.text.as_str(), part)
    }

    /// The place at byte `offset`, with the word there underlined.
    pub fn locate(&self, offset: usize) -> Location {
        // The end of the file is shown at its last word, not on an empty line.
        let offset = self.text.floor_char_boundary(offset.min(self.text.trim_end().len()));
        let (before, after) = self.text.split_at(offset);
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let rest = after.split('\n').next().unwrap_or_default();
        let word = rest.find(|c: char| c.is_whitespace() || "(),;=".contains(c));
        let column = offset - line_start;
        Location {
            path: self.path.display().to_string(),
            line: before.matches('\n').count() + 1,
            excerpt: self.text[line_start..offset + rest.len()].to_owned(),
            marked: column..column + word.unwrap_or(rest.len()),
        }
    }
}

fn read_limited(reader: impl Read, path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).cannot("read", path)?;
    check_size(bytes.len() as u64, path).map(|()| bytes)
}

pub(crate) fn unzip(packed: &[u8], path: &Path) -> Result<Vec<u8>> {
    let mut decoder = MultiGzDecoder::new(packed).take(MAX_FILE_BYTES + 1);
    let start = read_limited((&mut decoder).take(USUAL_GZIP_RATIO * packed.len() as u64), path)?;
    let rest = std::io::copy(&mut decoder, &mut std::io::sink()).cannot("read", path)?;
    check_size(start.len() as u64 + rest, path)?;
    if rest == 0 { Ok(start) } else { read_limited(MultiGzDecoder::new(packed), path) }
}

fn check_size(bytes: u64, path: &Path) -> Result<()> {
    if bytes > MAX_FILE_BYTES {
        return Err(error!("{} holds more than 1 GiB of text", path.display())
            .help("split it into several files"));
    }
    Ok(())
}

fn decode(bytes: Vec<u8>) -> String {
    // All our formats begin with ASCII, so a zero byte gives away unmarked UTF-16.
    let unmarked = match bytes[..] {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    };
    match Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or(unmarked) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|not_utf8| WINDOWS_1252.decode(not_utf8.as_bytes()).0.into_owned()),
    }
}

/// A place in one of a design's files.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Span {
    pub file: u32,
    pub offset: u32,
}

/// The files of a design, which [`Span`]s point into.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Arc<Source>>);

impl Sources {
    pub fn add(&mut self, source: Arc<Source>) -> u32 {
        self.0.push(source);
        self.0.len() as u32 - 1
    }

    pub fn get(&self, file: u32) -> &Arc<Source> {
        &self.0[file as usize]
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.0.iter()
    }

    pub fn locate(&self, span: Span) -> Location {
        self.get(span.file).locate(span.offset as usize)
    }

    /// `file:line`, for a second place that a message refers to.
    pub fn describe(&self, span: Span) -> String {
        let location = self.locate(span);
        format!("{}:{}", location.path, location.line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "a,µ\n";
        let utf16 = |to_bytes: fn(u16) -> [u8; 2], text: &str| -> Vec<u8> {
            text.encode_utf16().flat_map(to_bytes).collect()
        };
        for bytes in [
            text.as_bytes().to_vec(),
            format!("\u{feff}{text}").into_bytes(),
            b"a,\xb5\n".to_vec(),
            utf16(u16::to_le_bytes, text),
            utf16(u16::to_be_bytes, text),
            utf16(u16::to_le_bytes, &format!("\u{feff}{text}")),
            utf16(u16::to_be_bytes, &format!("\u{feff}{text}")),
        ] {
            assert_eq!(decode(bytes), text);
        }
    }

    #[test]
    fn lines_count_alike_with_any_ending() {
        for text in ["a\nb\nword x", "a\r\nb\r\nword x", "a\rb\rword x"] {
            let location = Source::new("f", text).locate(4);
            assert_eq!((location.line, location.excerpt.as_str()), (3, "word x"));
            assert_eq!(location.marked, 0..4);
        }
    }
}
