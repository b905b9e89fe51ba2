//! Frames: a header, a body and a CRC, delimited as in SLIP (RFC 1055).

use crc::{CRC_32_ISO_HDLC, Crc};

use super::DesignId;
use crate::campaign::Reporting;

/// The latest. Each frame has the first version that has its kind, so that older hosts read all
/// that they can ask for.
pub(crate) const VERSION: u8 = 2;

/// The kinds of frame from the host.
pub(crate) const STOP: u8 = 0x01;
pub(crate) const RUN: u8 = 0x02;
pub(crate) const TALLY: u8 = 0x03;
pub(crate) const OUTCOMES: u8 = 0x04;
pub(crate) const LONG_TALLY: u8 = 0x05;
/// A board's answer has its command's kind with this added.
pub(crate) const ANSWER: u8 = 0x80;
pub(crate) const STATUS: u8 = ANSWER | STOP;

/// A frame of outcomes, or of a long tally, ends before each multiple of this many faults.
pub(crate) const LONG_FRAME: u64 = 1024;

/// A fault's number on the line.
pub(crate) const NUMBER_BYTES: usize = 5;
/// A command gives only the low bytes of its last fault's number.
pub(crate) const LAST_NUMBER_BYTES: usize = 3;

/// The tag of what a board sends after a reset, unasked.
pub(super) const OWN_TAG: u8 = 0;

const END: u8 = 0xc0;
const ESCAPE: u8 = 0xdb;
const ESCAPED_END: u8 = 0xdc;
const ESCAPED_ESCAPE: u8 = 0xdd;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
pub(crate) const HEADER_BYTES: usize = 12;
/// Longer than any frame, so only noise is cut off.
const MAX_BYTES: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Frame {
    pub version: u8,
    pub kind: u8,
    /// Chosen by the host, and repeated in the board's answers.
    pub tag: u8,
    pub design_id: DesignId,
    /// The sequence number: that of the first fault which the frame is about.
    pub number: u64,
    pub body: Vec<u8>,
}

/// The kind of command that asks for `report`.
pub(crate) fn command_for(report: Reporting, has_long_tallies: bool) -> u8 {
    match report {
        Reporting::Records => RUN,
        Reporting::Outcomes => OUTCOMES,
        Reporting::Tally if has_long_tallies => LONG_TALLY,
        Reporting::Tally => TALLY,
    }
}

/// A fault's number, as the bytes that carry it.
pub(super) fn number_bytes(number: u64) -> impl Iterator<Item = u8> {
    number.to_le_bytes().into_iter().take(NUMBER_BYTES)
}

impl Frame {
    /// What results it has, if any.
    pub fn report(&self) -> Option<Reporting> {
        match self.kind.checked_sub(ANSWER)? {
            RUN => Some(Reporting::Records),
            OUTCOMES => Some(Reporting::Outcomes),
            TALLY | LONG_TALLY => Some(Reporting::Tally),
            _ => None,
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut plain = vec![self.version, self.kind, self.tag];
        plain.extend(self.design_id.0.to_le_bytes());
        plain.extend(number_bytes(self.number));
        plain.extend(&self.body);
        plain.extend(CRC.checksum(&plain).to_le_bytes());
        let mut line = vec![END];
        for byte in plain {
            match byte {
                END => line.extend([ESCAPE, ESCAPED_END]),
                ESCAPE => line.extend([ESCAPE, ESCAPED_ESCAPE]),
                _ => line.push(byte),
            }
        }
        line.push(END);
        line
    }

    fn decode(plain: &[u8]) -> Option<Self> {
        let (checked, crc) = plain.split_last_chunk()?;
        let (header, body) = checked.split_first_chunk::<HEADER_BYTES>()?;
        let [version, kind, tag, a, b, c, d, ref number @ ..] = *header;
        (CRC.checksum(checked) == u32::from_le_bytes(*crc)).then(|| Self {
            version,
            kind,
            tag,
            design_id: DesignId(u32::from_le_bytes([a, b, c, d])),
            number: number.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)),
            body: body.to_vec(),
        })
    }
}

/// Finds the intact frames in a stream of bytes.
#[derive(Default)]
pub(super) struct Decoder {
    plain: Vec<u8>,
    is_escaped: bool,
}

impl Decoder {
    pub fn push(&mut self, byte: u8) -> Option<Frame> {
        let was_escaped = std::mem::replace(&mut self.is_escaped, byte == ESCAPE);
        match byte {
            END => return Frame::decode(&std::mem::take(&mut self.plain)),
            _ if byte == ESCAPE || self.plain.len() == MAX_BYTES => {}
            ESCAPED_END if was_escaped => self.plain.push(END),
            ESCAPED_ESCAPE if was_escaped => self.plain.push(ESCAPE),
            _ => self.plain.push(byte),
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> Frame {
        let body = vec![0x51, 0x2c, 0x01];
        Frame {
            version: 1,
            kind: ANSWER | RUN,
            tag: 7,
            design_id: DesignId(0x1234_c0db),
            number: 258,
            body,
        }
    }

    fn decode_all(line: &[u8]) -> Vec<Frame> {
        let mut decoder = Decoder::default();
        line.iter().filter_map(|&byte| decoder.push(byte)).collect()
    }

    /// The worked example of `docs/protocol.md`. Its CRC is from zlib.
    #[test]
    fn a_frame_is_as_documented() {
        let line = b"\xc0\x01\x82\x07\xdb\xdd\xdb\xdc\x34\x12\x02\x01\x00\x00\x00\x51\x2c\x01\x49\x13\xf5\xd9\xc0";
        assert_eq!(example().encode(), line);
        assert_eq!(decode_all(line), [example()]);
    }

    #[test]
    fn any_flipped_bit_or_lost_byte_spoils_one_frame_at_most_and_forges_none() {
        let line = example().encode();
        for place in 0..line.len() {
            let mut spoilt: Vec<_> = (0..8).map(|_| line.clone()).collect();
            spoilt.iter_mut().enumerate().for_each(|(bit, line)| line[place] ^= 1 << bit);
            spoilt.push([&line[..place], &line[place + 1..]].concat());
            for spoilt in spoilt {
                let frames = decode_all(&[&line[..], &spoilt, &line].concat());
                assert!(frames.len() >= 2 && frames.iter().all(|frame| *frame == example()));
            }
        }
    }
}
