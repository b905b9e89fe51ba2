//! What each run counts for, under the campaign's weights or under new ones.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Mutex;

use indexmap::IndexSet;

use super::{Draw, Origin, Study};
use crate::analysis::findings::format;
use crate::base::diagnostic::{Diagnostic, Result, error, warning};
use crate::base::input::Source;
use crate::campaign::{Campaign, WeightSettings, WeightUnit};
use crate::design::cells::Library;
use crate::design::circuit::Site;
use crate::design::weights::{Weights, weigh};
use crate::job::Job;
use crate::results::observer::Observer;

/// Keeps the warnings that are about one file.
struct WarningsAbout<'a>(&'a Path, Mutex<Vec<Diagnostic>>);

impl Observer for WarningsAbout<'_> {
    fn warning(&self, warning: &Diagnostic) {
        if let (true, Ok(mut all)) = (warning.is_in(self.0), self.1.lock()) {
            all.push(warning.clone());
        }
    }
}

impl Study {
    /// Gives each site's runs their worth, and adds them up.
    pub(super) fn weigh_runs(&mut self) {
        let all: f64 = self.sites.iter().map(|site| site.weight).sum();
        let needs_weights = self.draw == Draw::Exhaustive || self.new_weights.is_some();
        for site in &mut self.sites {
            site.worth = match site.drawn {
                0.0 => 0.0,
                drawn if needs_weights => site.weight / all / drawn,
                _ => 1.0,
            };
        }
        self.total = self.sites.iter().collect();
    }

    pub(super) fn reweigh(&mut self, file: &Path) -> Result<()> {
        self.require_single_faults("--weights")?;
        let Weights { by_site, unit } = match &self.origin {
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
            _ if file == "equal" => {
                Weights { by_site: vec![1.0; self.sites.len()], unit: WeightUnit::Relative }
            }
            Origin::Folder { path, .. } => {
                self.weights_of_design(&path.join("campaign.toml"), file)?
            }
            Origin::Rows { .. } => self.weights_of_names(file)?,
        };
        self.sites.iter_mut().zip(by_site).for_each(|(site, weight)| site.weight = weight);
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
    fn weights_of_design(&mut self, campaign: &Path, file: &Path) -> Result<Weights> {
        let mut campaign = Campaign::load(campaign)?;
        let area = file == "area";
        campaign.weights =
            WeightSettings { area, file: (!area).then(|| file.to_owned()), ..Default::default() };
        let warnings = WarningsAbout(file, Mutex::default());
        let plan = Job::prepare(&campaign, &warnings)?.plan;
        self.warnings.extend(warnings.1.into_inner().unwrap_or_default());
        if !plan.sites.iter().map(|site| &site.name).eq(self.sites.iter().map(|site| &site.name)) {
            return Err(error!(
                "the campaign.toml in {} no longer gives the sites that were run",
                self.name
            )
            .help("restore it, or run the campaign again"));
        }
        Ok(Weights {
            by_site: plan.sites.iter().map(|site| site.weight).collect(),
            unit: plan.weight_unit,
        })
    }

    fn weights_of_names(&mut self, file: &Path) -> Result<Weights> {
        let mut campaign = Campaign::default();
        campaign.faults.model = self.model.unwrap_or_default();
        let mut sharing: HashMap<&str, u32> = HashMap::new();
        self.sites.iter().for_each(|site| *sharing.entry(site.cell()).or_default() += 1);
        let site = |place: &super::SiteRuns| Site {
            name: place.name.clone(),
            class: place.class.clone(),
            is_control: false,
            sharing: if campaign.faults.model.strikes_outputs() {
                sharing[place.cell()]
            } else {
                1
            },
            state: None,
            drives: None,
        };
        let sites: Vec<_> = self.sites.iter().map(site).collect();
        let classes: IndexSet<_> = sites.iter().map(|site| site.class.as_str()).collect();
        let (classes, source) = (Vec::from_iter(classes), Source::read(file)?);
        weigh(&sites, &classes, &Library::default(), &campaign, Some(&source), &mut self.warnings)
    }
}
