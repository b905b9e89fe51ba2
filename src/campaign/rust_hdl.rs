//! A `rust-hdl` block as the design under test.

use std::path::Path;

use rust_hdl::core::check_error::check_all;
use rust_hdl::prelude::{Block, generate_verilog};

use crate::base::diagnostic::{FileContext, Result, error};
use crate::base::whole_file;
use crate::campaign::Campaign;

impl Campaign {
    /// The default campaign on `block`, whose Verilog is written to `verilog_file` and is read
    /// through Yosys. Needs the `rust-hdl` feature.
    pub fn for_rust_hdl(mut block: impl Block, verilog_file: impl AsRef<Path>) -> Result<Self> {
        let path = verilog_file.as_ref();
        block.connect_all();
        check_all(&block).map_err(|cause| {
            error!("the block fails rust-hdl's checks: {cause:?}")
                .help("drive each of its signals once")
        })?;
        whole_file::write(path, generate_verilog(&block)).cannot("write", path)?;
        let mut campaign = Self::for_netlist([path]);
        campaign.design.top = Some("top".to_owned());
        Ok(campaign)
    }
}
