//! The families of FPGAs.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Family {
    Ice40,
    Ecp5,
    Xilinx7,
    Proasic3,
}

impl Family {
    /// What nextpnr calls its devices. A vendor's tool is left to judge its own.
    pub(super) fn devices(self) -> &'static [&'static str] {
        match self {
            Self::Ice40 => &[
                "lp384", "lp1k", "lp4k", "lp8k", "hx1k", "hx4k", "hx8k", "up3k", "up5k", "u1k",
                "u2k", "u4k",
            ],
            Self::Ecp5 => &[
                "12k", "25k", "45k", "85k", "um-25k", "um-45k", "um-85k", "um5g-25k", "um5g-45k",
                "um5g-85k",
            ],
            Self::Xilinx7 | Self::Proasic3 => &[],
        }
    }

    /// What a build makes, from the harness's folder.
    pub fn product(self) -> &'static str {
        match self {
            Self::Ice40 => "build/sabot.bin",
            Self::Ecp5 | Self::Xilinx7 => "build/sabot.bit",
            Self::Proasic3 => "build/libero",
        }
    }
}
