//! Reads a file of entries that lie end to end.

use std::io::{self, ErrorKind, Read};

use crate::results::record::entry::Entry;
use crate::results::record::{BadRecord, Layout};

pub(crate) struct Entries<R> {
    file: R,
    layout: Layout,
    buffer: Vec<u8>,
    /// How much of the buffer has been decoded.
    used: usize,
}

impl<R: Read> Entries<R> {
    pub fn new(file: R, layout: Layout) -> Self {
        Self { file, layout, buffer: Vec::new(), used: 0 }
    }

    /// Half an entry at the end, as a stopped campaign may leave, is not one. Bytes that no entry
    /// has give [`ErrorKind::InvalidData`].
    pub fn next<E: Entry>(&mut self) -> io::Result<Option<E>> {
        loop {
            let mut rest = &self.buffer[self.used..];
            match E::decode(&self.layout, &mut rest) {
                Ok(entry) => {
                    self.used = self.buffer.len() - rest.len();
                    return Ok(Some(entry));
                }
                Err(BadRecord::OutOfRange) => return Err(ErrorKind::InvalidData.into()),
                Err(BadRecord::CutShort) => {
                    self.buffer.drain(..std::mem::take(&mut self.used));
                    if (&mut self.file).take(1 << 16).read_to_end(&mut self.buffer)? == 0 {
                        return Ok(None);
                    }
                }
            }
        }
    }
}
