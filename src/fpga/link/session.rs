//! Commands to a board and its answers, over a line that may be noisy or may go away.

use std::collections::VecDeque;
use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use super::frame::{self, Decoder, Frame};
use super::no_answer::Received;
use super::{Line, Peer};
use crate::base::diagnostic::{Diagnostic, FileContext, Result, warning};
use crate::results::observer::Observer;
use crate::results::runner::stopped;

/// How many times in a row a command may go unanswered. Each wait is twice the last.
const MAX_TIMEOUTS: u32 = 4;
/// How often a wait is broken off, to see whether the user wants to stop.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// A board that cannot read these at its baud rate says so, and the host then hears noise.
const PROBE: [u8; 512] = [0; 512];

pub(super) struct Session<'a, L: Line> {
    line: L,
    peer: Peer<'a>,
    observer: &'a dyn Observer,
    /// How long a board that has gone is waited for.
    pub wait: Duration,
    /// Where to save all that it sends.
    pub raw: Option<(PathBuf, File)>,
    decoder: Decoder,
    frames: VecDeque<Frame>,
    tag: u8,
    timeouts: u32,
    /// The most that has been received since a command first went unanswered.
    received: Received,
}

/// Why an exchange with a board ended early.
enum LinkError {
    /// The board may come back.
    Disconnected(Diagnostic),
    Fatal(Diagnostic),
}

impl<'a, L: Line> Session<'a, L> {
    /// Stops whatever the board is doing, and makes sure that it is the right one.
    pub fn connect(line: L, peer: Peer<'a>, observer: &'a dyn Observer) -> Result<Self> {
        // An earlier collector's frames may still be on their way, and should have another tag.
        let tag = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_micros() as u8;
        let (decoder, frames) = (Decoder::default(), VecDeque::new());
        let mut session = Self {
            line,
            peer,
            observer,
            wait: Duration::ZERO,
            raw: None,
            decoder,
            frames,
            tag,
            timeouts: 0,
            received: Received::Nothing,
        };
        session
            .handshake()
            .map_err(|(LinkError::Disconnected(cause) | LinkError::Fatal(cause))| cause)?;
        Ok(session)
    }

    pub fn name(&self) -> String {
        self.line.name()
    }

    /// Asks for some faults, and passes the frames of their results to `take` until it has all
    /// that it wants. It may well get fewer.
    pub fn ask(
        &mut self,
        kind: u8,
        numbers: Range<u64>,
        mut take: impl FnMut(&Frame) -> Result<bool>,
    ) -> Result<()> {
        match self.exchange(kind, numbers, &mut take) {
            Ok(_) => Ok(()),
            Err(LinkError::Fatal(cause)) => Err(cause),
            Err(LinkError::Disconnected(cause)) => self.wait_for_board(cause),
        }
    }

    fn handshake(&mut self) -> std::result::Result<(), LinkError> {
        while !self.exchange(frame::STOP, 0..1, &mut |_| Ok(false))? {
            self.line.send(&PROBE).map_err(LinkError::Disconnected)?;
        }
        Ok(())
    }

    fn wait_for_board(&mut self, cause: Diagnostic) -> Result<()> {
        if self.wait.is_zero() {
            return Err(cause);
        }
        let advice = format!("waiting {} s for it to come back", self.wait.as_secs());
        self.observer.warning(&warning!("{}", cause.message()).help(advice));
        let since = Instant::now();
        while since.elapsed() < self.wait {
            if self.observer.should_stop() {
                return Err(stopped());
            }
            std::thread::sleep(POLL_INTERVAL);
            self.timeouts = 0;
            match self
                .line
                .reopen()
                .map_err(LinkError::Disconnected)
                .and_then(|()| self.handshake())
            {
                Ok(()) => {
                    self.observer.status(&format!("{} is back", self.name()));
                    return Ok(());
                }
                Err(LinkError::Fatal(cause)) => return Err(cause),
                Err(LinkError::Disconnected(_)) => {}
            }
        }
        Err(cause)
    }

    /// Returns whether the command was answered to the end, and did not time out.
    fn exchange(
        &mut self,
        kind: u8,
        numbers: Range<u64>,
        take: &mut dyn FnMut(&Frame) -> Result<bool>,
    ) -> std::result::Result<bool, LinkError> {
        self.send(kind, numbers).map_err(LinkError::Disconnected)?;
        let timeout = self.peer.timeout(kind) * (1 << self.timeouts);
        let mut deadline = Instant::now() + timeout;
        while let Some(frame) = self.next_frame(deadline)? {
            let is_over = match frame.kind {
                frame::STATUS if frame.tag == self.tag => true,
                // The board has been reset. It has forgotten the command, and may have begun its own.
                _ if frame.tag == frame::OWN_TAG && kind != frame::STOP => {
                    return self.handshake().map(|()| false);
                }
                answer if answer == frame::ANSWER | kind && kind != frame::STOP => {
                    deadline = Instant::now() + timeout;
                    take(&frame).map_err(LinkError::Fatal)?
                }
                _ => continue,
            };
            self.timeouts = 0;
            if is_over {
                return Ok(true);
            }
        }
        self.timeouts += 1;
        match self.timeouts {
            // A board that died left half a frame, which says nothing of its baud rate.
            1 => self.received = Received::Nothing,
            MAX_TIMEOUTS.. => {
                return Err(LinkError::Disconnected(self.received.advice(&self.name(), self.peer)));
            }
            _ => {}
        }
        Ok(false)
    }

    fn send(&mut self, kind: u8, numbers: Range<u64>) -> Result<()> {
        self.tag = self.tag % u8::MAX + 1;
        self.line.send(&self.peer.command(kind, self.tag, numbers).encode())
    }

    fn next_frame(&mut self, deadline: Instant) -> std::result::Result<Option<Frame>, LinkError> {
        loop {
            if self.observer.should_stop() {
                return Err(LinkError::Fatal(stopped()));
            }
            if let Some(frame) = self.frames.pop_front() {
                self.peer.check_sender(&frame, || self.name()).map_err(LinkError::Fatal)?;
                return Ok(Some(frame));
            }
            // After a stall of our own, the answer may be waiting although the time is up.
            let left = deadline.saturating_duration_since(Instant::now());
            let bytes =
                self.line.receive(left.min(POLL_INTERVAL)).map_err(LinkError::Disconnected)?;
            if let Some((path, file)) = &mut self.raw {
                file.write_all(&bytes).cannot("write", path).map_err(LinkError::Fatal)?;
            }
            self.frames.extend(bytes.iter().filter_map(|&byte| self.decoder.push(byte)));
            if !bytes.is_empty() {
                let received =
                    if self.frames.is_empty() { Received::Noise } else { Received::Frames };
                self.received = self.received.max(received);
            }
            if self.frames.is_empty() && left.is_zero() {
                return Ok(None);
            }
        }
    }
}

impl<L: Line> Drop for Session<'_, L> {
    fn drop(&mut self) {
        // If the board has gone, there is nothing to stop.
        let _ = self.send(frame::STOP, 0..1);
    }
}
