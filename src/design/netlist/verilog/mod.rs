//! Structural Verilog: text to tokens, and tokens to modules.

mod expression_parser;
mod hazards;
mod lexer;
mod module_parser;
mod outline;
mod preprocessor;
mod tokens;

use std::sync::Arc;

use super::modules::Modules;
use crate::base::diagnostic::Result;
use crate::base::input::Source;
pub(super) use hazards::{Finding, Hazard, hazards};
pub(super) use outline::Outline;

/// Words that only RTL has.
const RTL_WORDS: [&str; 8] =
    ["always", "always_ff", "always_comb", "generate", "function", "package", "interface", "logic"];

/// The files are read as one, so that a macro from one is known in the next.
pub(super) fn read(files: &[Arc<Source>], modules: &mut Modules) -> Result<()> {
    let (sources, names) =
        (std::mem::take(&mut modules.sources), std::mem::take(&mut modules.names));
    let mut tokens = tokens::Tokens::new(files.to_vec(), sources, names);
    let parsed = module_parser::modules(&mut tokens);
    let is_past_limit = tokens.is_past_limit();
    (modules.sources, modules.names) = tokens.finish();
    // This parser knows only netlists, so Yosys is the judge of anything else's syntax.
    let is_rtl = |file: &Arc<Source>| {
        let code = file.text.lines().filter_map(|line| line.split("//").next());
        let mut words =
            code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
        file.file_name().ends_with(".sv") || words.any(|word| RTL_WORDS.contains(&word))
    };
    let doubt = |error: crate::Diagnostic| {
        if !is_past_limit && files.iter().any(is_rtl) { error.wanting_synthesis() } else { error }
    };
    modules.modules.extend(parsed.map_err(doubt)?);
    Ok(())
}
