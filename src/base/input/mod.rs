//! Text as users save it: decoding, places in files, and CSV. Folders for copies of it.

mod as_text;
mod header;
mod numbers;
mod scratch;
mod source;
mod table;
mod toml_file;

pub(crate) use as_text::{marked_as_text, unmarked};
pub(crate) use header::{Found, Header, Vocabulary, plain};
pub(crate) use numbers::Numbers;
pub(crate) use scratch::{is_plain, scratch_folder};
pub(crate) use source::{MAX_FILE_BYTES, Source, Sources, Span, unzip};
pub(crate) use table::{Field, Table};
pub(crate) use toml_file::{TomlKind, locate_key, quoted_names};
