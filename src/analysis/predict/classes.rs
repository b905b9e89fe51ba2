//! The campaign's sites that each source of errors stands for.

use indexmap::IndexSet;

use super::source::{Source, particle_key};
use crate::analysis::findings::Findings;
use crate::analysis::study::{SiteRuns, Study};
use crate::base::diagnostic::{Result, error, first_few, suggest, warning};
use crate::base::pattern::Pattern;

pub(super) fn sites_of<'a>(source: &Source, study: &'a Study) -> Result<Vec<&'a SiteRuns>> {
    let pattern = Pattern::new(if source.class.is_empty() { "*" } else { &source.class });
    // A site without weight has been left out of the campaign's estimate.
    let weighed = || study.sites.iter().filter(|site| site.weight > 0.0);
    let sites: Vec<_> = weighed().filter(|site| pattern.matches_in_any_case(&site.class)).collect();
    if sites.is_empty() {
        let classes: IndexSet<_> = weighed().map(|site| &site.class).collect();
        let help =
            suggest(&source.class, &classes, &format!("use {}, or a pattern", first_few(&classes)));
        return Err(source
            .refuse(error!(
                "{} has no site of the class `{}` with a weight",
                study.name, source.class
            ))
            .help(help));
    }
    if !source.class.is_empty() && !study.has_records() {
        return Err(error!("{} holds only totals, which tell no class from another", study.name)
            .help("remove the `class` column"));
    }
    Ok(sites)
}

/// Each particle should meet each class once.
pub(super) fn check_coverage(sources: &[Source], study: &Study, findings: &mut Findings) {
    let classes: IndexSet<_> =
        study.sites.iter().filter(|site| site.weight > 0.0).map(|site| &site.class).collect();
    for particle in
        sources.iter().map(|source| particle_key(&source.particle)).collect::<IndexSet<_>>()
    {
        let own = sources.iter().filter(|source| particle_key(&source.particle) == particle);
        let patterns: Vec<_> = own
            .map(|source| Pattern::new(if source.class.is_empty() { "*" } else { &source.class }))
            .collect();
        let times = |class: &str| {
            patterns.iter().filter(|pattern| pattern.matches_in_any_case(class)).count()
        };
        for (wrong, what) in [
            (0..1, "no cross-section, and are left out"),
            (2..usize::MAX, "several cross-sections, and count for each"),
        ] {
            let named: Vec<_> =
                classes.iter().filter(|class| wrong.contains(&times(class))).collect();
            if !named.is_empty() {
                findings.warn(
                    warning!("these classes have {what}: {}", first_few(named))
                        .help("give each class one row for each particle"),
                );
            }
        }
    }
}
