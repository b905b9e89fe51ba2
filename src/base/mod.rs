//! What every stage uses: text, tables, errors, bits, hashes, patterns, units and versions.

pub(crate) mod bits;
pub(crate) mod diagnostic;
pub(crate) mod digest;
pub(crate) mod doubts;
pub(crate) mod input;
pub(crate) mod lfsr;
pub(crate) mod pattern;
pub(crate) mod room;
pub(crate) mod templates;
pub(crate) mod time_units;
pub(crate) mod version;
pub(crate) mod whole_file;
