//! How to get the same records and the same report again.

use super::chapter::Chapter;
use crate::analysis::findings::format;
use crate::analysis::study::Draw;
use crate::base::diagnostic::Result;

/// `text` as one word of a shell's.
pub(super) fn quoted(text: &str) -> String {
    let text = if text.starts_with('-') { format!("./{text}") } else { text.to_owned() };
    // Only a NUL cannot be quoted, and no path has one.
    shlex::try_quote(&text).unwrap_or_default().into_owned()
}

impl Chapter<'_> {
    pub fn reproduction(&mut self) -> Result<()> {
        let study = self.study;
        let Some((made, plan)) = study.provenance()?.zip(study.plan()) else { return Ok(()) };
        self.detail("How to reproduce it");
        let seed = if study.draw == Draw::Sampled {
            format!(", with the seed {}", plan.seed)
        } else {
            String::new()
        };
        self.findings.text(format!(
            "sabot {} made these results on the engine `{}`{seed}. Their folder keeps the campaign and all of its inputs, so this runs the {} faults again:",
            made.sabot_version,
            made.engine,
            format::count(study.total.faults.count)
        ));
        let part = match plan.shard {
            Some(shard) => format!(" --shard {shard}"),
            None if study.draw != Draw::Sampled || study.is_complete() => String::new(),
            None => format!(" --faults {}", study.total.faults.count),
        };
        self.findings.code(format!("sabot run {}{part} --out again", quoted(&study.name)));
        self.findings.text("The campaign:");
        self.findings.code(made.campaign.trim_end().to_owned());
        self.findings.text("The SHA-256 of each input, unzipped:");
        let lines: Vec<_> =
            made.inputs.iter().map(|(name, hash)| format!("{hash}  {}", name.display())).collect();
        self.findings.code(lines.join("\n"));
        Ok(())
    }
}
