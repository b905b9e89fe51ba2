//! A circuit as a list of bitwise operations, and the loop that runs it.

mod access;
mod graph;
mod lanes;
mod opcodes;
mod program;
#[cfg(feature = "time-kernel")]
pub(crate) mod rate;
mod schedule;
mod transpose;
mod vector_path;

pub(super) use access::{Access, Banks, Literal, Read, Write};
pub(super) use lanes::{LANES, Lanes, WORDS, Word, one_vector_at_a_time};
pub(super) use program::{Program, Strike};
pub(super) use transpose::{Numbers, gather, scatter};
pub use vector_path::VectorPath;
