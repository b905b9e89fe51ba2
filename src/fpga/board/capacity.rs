//! How much logic and block RAM a device has.

use super::{Board, Family};

/// What a harness must fit in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Capacity {
    pub family: Family,
    pub logic_cells: u64,
    pub ram_blocks: u64,
}

impl Family {
    /// A device's logic cells and RAM blocks. Where nextpnr takes one for a larger die, so do we.
    fn capacity_of(self, device: &str) -> Option<(u64, u64)> {
        let device = device.to_ascii_lowercase();
        let size = device.rsplit('-').next().unwrap_or_default();
        Some(match (self, size.trim_end_matches(['i', 'l'])) {
            (Self::Ice40, "lp384") => (384, 0),
            (Self::Ice40, "lp1k" | "hx1k") => (1280, 16),
            (Self::Ice40, "lp4k" | "hx4k" | "lp8k" | "hx8k") => (7680, 32),
            (Self::Ice40, "up3k" | "up5k") => (5280, 30),
            (Self::Ice40, "u1k" | "u2k" | "u4k") => (3520, 20),
            (Self::Ecp5, "12k" | "25k") => (24_288, 56),
            (Self::Ecp5, "45k") => (43_848, 108),
            (Self::Ecp5, "85k") => (83_640, 208),
            (Self::Xilinx7, "xc7a15t") => (16_640, 50),
            (Self::Xilinx7, "xc7a35t") => (33_280, 100),
            (Self::Xilinx7, "xc7a50t") => (52_160, 150),
            (Self::Xilinx7, "xc7a75t") => (75_520, 210),
            (Self::Xilinx7, "xc7a100t") => (101_440, 270),
            (Self::Xilinx7, "xc7a200t") => (215_360, 730),
            (Self::Proasic3, "a3p250") => (6144, 8),
            (Self::Proasic3, "a3p400") => (9216, 12),
            (Self::Proasic3, "a3p600" | "a3pe600") => (13_824, 24),
            (Self::Proasic3, "a3p1000") => (24_576, 32),
            (Self::Proasic3, "a3pe1500") => (38_400, 60),
            (Self::Proasic3, "a3pe3000") => (75_264, 112),
            _ => return None,
        })
    }

    /// The fewest blocks that hold so many words, with one port that reads and one that writes.
    pub fn ram_blocks_for(self, words: u64, width: u64) -> u64 {
        let shapes: &[(u64, u64)] = match self {
            Self::Ice40 => &[(256, 16), (512, 8), (1024, 4), (2048, 2)],
            Self::Proasic3 => &[(256, 18), (512, 9), (1024, 4), (2048, 2), (4096, 1)],
            Self::Ecp5 | Self::Xilinx7 => {
                &[(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16_384, 1)]
            }
        };
        let blocks = |&(depth, bits): &(u64, u64)| words.div_ceil(depth) * width.div_ceil(bits);
        shapes.iter().map(blocks).min().unwrap_or(0)
    }
}

impl Board {
    /// What its file says, or else what is known of its device.
    pub(crate) fn capacity(&self) -> Option<Capacity> {
        let known = self.family.capacity_of(&self.device);
        Some(Capacity {
            family: self.family,
            logic_cells: self.logic_cells.or(known.map(|(cells, _)| cells))?,
            ram_blocks: self.ram_blocks.or(known.map(|(_, blocks)| blocks))?,
        })
    }
}
