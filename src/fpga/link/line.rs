//! What a collector talks through: a serial port, or the pipes of a simulator.

use std::time::Duration;

use crate::base::diagnostic::Result;

/// Bytes to and from a board.
pub(crate) trait Line: Send {
    fn send(&mut self, bytes: &[u8]) -> Result<()>;

    /// Whatever has arrived, which is nothing if `timeout` passes first.
    fn receive(&mut self, timeout: Duration) -> Result<Vec<u8>>;

    /// Opens the line afresh, after it has failed or fallen silent.
    fn reopen(&mut self) -> Result<()> {
        Ok(())
    }

    /// The far end, for messages.
    fn name(&self) -> String;
}
