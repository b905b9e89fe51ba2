//! What each run counts for, under the campaign's weights or under new ones.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexSet;

use super::{Draw, Origin, SiteRuns, Study};
use crate::analysis::findings::format;
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::base::input::Source;
use crate::campaign::{Campaign, WeightSettings, WeightUnit};
use crate::design::cells::Library;
use crate::design::sites::{Place, SiteList};
use crate::design::weights::{Weights, weigh};
use crate::job::weigh_design;
use crate::plan::Plan;

impl Study {
    /// Gives each site's runs their statistical weight, and adds them up.
    pub(super) fn weigh_runs(&mut self) {
        let all: f64 = self.sites.iter().map(|site| site.weight).sum();
        let needs_weights = self.draw == Draw::Exhaustive || self.new_weights.is_some();
        for site in &mut self.sites {
            site.run_weight = match site.drawn {
                0.0 => 0.0,
                drawn if needs_weights => site.weight / all / drawn,
                _ => 1.0,
            };
        }
        self.total = self.sites.iter().collect();
    }

    pub(super) fn reweigh(&mut self, file: &Path) -> Result<()> {
        self.require_single_faults("--weights")?;
        let mut warnings = Vec::new();
        let Weights { sites: weights, unit } = match &self.origin {
            Origin::Rows { .. } if self.draw == Draw::Sampled => {
                return Err(error!(
                    "{} does not say by what weights its faults were drawn",
                    self.name
                )
                .help("`--weights` needs a results folder, or a file with every fault once"));
            }
            Origin::Folder { has_records: false, .. } => {
                return Err(
                    error!("{} holds only totals", self.name).help("`--weights` needs records")
                );
            }
            Origin::Folder { results, .. } if file == "equal" => equal(&results.plan().sites),
            Origin::Folder { path, results, .. } => self.weights_of_design(
                &path.join("campaign.toml"),
                results.plan(),
                file,
                &mut warnings,
            )?,
            Origin::Rows { .. } if file == "equal" => equal(&self.named_sites()),
            Origin::Rows { .. } => self.weights_of_names(file, &mut warnings)?,
        };
        self.warnings.append(&mut warnings);
        if let Origin::Folder { results, by_site, .. } = &self.origin {
            self.sites = SiteRuns::of_plan(results.plan(), &weights, by_site);
        } else {
            self.sites
                .iter_mut()
                .zip(weights.ranges())
                .for_each(|(site, new)| site.weight = new.each);
        }
        (self.is_in_fit, self.new_weights) =
            (unit == WeightUnit::Fit, Some(file.display().to_string()));
        self.weigh_runs();
        if self.draw == Draw::Sampled {
            self.assumptions.push(
                "In a re-weighted sample, each run counts for its site's new share over its share \
                 of the draws. Each limit allows for one more run at the site that counts most."
                    .into(),
            );
        }
        if self.total.unreached > 0.0 {
            let share = format::percent(self.total.unreached / self.total.weight);
            let cause =
                format!("{share} of the new weight is on sites that {} left out", self.name);
            if self.total.faults.sum == 0.0 {
                return Err(
                    error!("{cause}, and none on any that had a fault").help("run a new campaign")
                );
            }
            self.warnings.push(warning!("{cause}").help(
                "the estimate takes them to be like the rest, and the interval lets all or none fail",
            ));
        }
        Ok(())
    }

    /// The design itself tells how a cell's weight is shared, and what its area is.
    fn weights_of_design(
        &self,
        campaign: &Path,
        plan: &Plan,
        file: &Path,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Weights> {
        let mut campaign = Campaign::load(campaign)?;
        let area = file == "area";
        campaign.weights =
            WeightSettings { area, file: (!area).then(|| file.to_owned()), ..Default::default() };
        let weights = weigh_design(&campaign, warnings)?;
        if !weights.sites.has_names_of(&plan.sites) {
            return Err(error!(
                "the campaign.toml in {} no longer gives the sites that were run",
                self.name
            )
            .help("restore it, or run the campaign again"));
        }
        Ok(weights)
    }

    fn weights_of_names(&self, file: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Weights> {
        let mut campaign = Campaign::default();
        campaign.faults.model = self.model.unwrap_or_default();
        let classes: IndexSet<_> = self.sites.iter().map(|site| site.class.as_str()).collect();
        let (classes, source) = (Vec::from_iter(classes), Source::read(file)?);
        let sites = self.named_sites();
        let sharing = sites.ranges().iter().filter(|site| site.each.class_sharing > 1);
        let sharing = first_few(sharing.map(|site| &site.name));
        if !sharing.is_empty() {
            let warning = warning!(
                "{} does not say which outputs drive anything, so all of a cell's share its weight: {sharing}",
                self.name
            );
            warnings.push(warning.help("give the results folder, which has the design"));
        }
        weigh(&sites, &classes, &Library::default(), &campaign, Some(&source), warnings)
    }

    /// Without the design, only names tell which sites share a cell.
    fn named_sites(&self) -> SiteList<Place> {
        let mut in_cell: HashMap<&str, u32> = HashMap::new();
        self.sites.iter().for_each(|site| *in_cell.entry(site.cell()).or_default() += 1);
        let (mut list, are_outputs) =
            (SiteList::default(), self.model.unwrap_or_default().strikes_outputs());
        for site in &self.sites {
            let sharing = if are_outputs { in_cell[site.cell()] } else { 1 };
            list.push(
                site.name.clone(),
                site.class.clone(),
                None,
                Place { class_sharing: sharing, area_sharing: sharing, holder: None },
            );
        }
        list
    }
}

fn equal<T>(sites: &SiteList<T>) -> Weights {
    Weights { sites: sites.map(|_| 1.0), unit: WeightUnit::Relative }
}
