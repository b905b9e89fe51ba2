//! What came of the faults, in all and by duration.

use super::Transients;
use super::moments::{Class, Tallies, Tally};
use super::time_unit::TimeUnit;
use crate::analysis::findings::{Axis, Figure, Findings, Plot, Style, Table, format};
use crate::analysis::statistics::WeightedRuns;
use crate::base::diagnostic::warning;
use serde_json::json;

impl Transients {
    pub(super) fn diagnoses(&self, all: &Tallies, unit: &TimeUnit, findings: &mut Findings) {
        let both =
            |pick: &dyn Fn(&Tally) -> WeightedRuns| pick(&all.transient) + pick(&all.permanent);
        let [null, benign, persistent] =
            [Class::Null, Class::Benign, Class::Persistent].map(|class| {
                (
                    both(&|tally| tally.classes[class as usize]),
                    both(&|tally| tally.reconfigured[class as usize]),
                )
            });
        let (faults, reconfigured) = (both(&|tally| tally.all), both(&|tally| tally.r.weighted));
        let unreported = (benign.0 - benign.1) + (persistent.0 - persistent.1);
        let counts = [
            ("faults", "Faults", faults),
            ("null", "Null", null.0),
            ("benign", "Benign", benign.0),
            ("persistent", "Persistent", persistent.0),
            ("reconfigured", "Reconfigured", reconfigured),
            ("errors_only", "Errors, but not reconfigured", unreported),
        ];
        counts.iter().for_each(|(key, _, weighted)| findings.set(key, weighted.count));
        let shown = counts.iter().take(if all.has_reconfiguration { counts.len() } else { 4 });
        findings.figures(
            shown.map(|(_, label, weighted)| Figure::new(label, format::count(weighted.count), "")),
        );
        if !all.has_reconfiguration {
            return;
        }
        findings.section("Wrong diagnoses");
        let (mut rows, mut object) = (Vec::new(), json!({ "threshold": all.threshold }));
        for (key, label, part, whole) in [
            ("of_reconfigurations", "reconfigurations of a benign fault", benign.1, reconfigured),
            ("of_benign", "benign faults that were reconfigured", benign.1, benign.0),
            ("without_errors", "reconfigurations without any error", null.1, reconfigured),
            (
                "missed",
                "persistent faults that were not reconfigured",
                persistent.0 - persistent.1,
                persistent.0,
            ),
        ] {
            let share = all.share(part, whole);
            object[key] = json!({ "count": part.count, "out_of": whole.count, "share": share });
            // By the threshold's rule, no fault can be both persistent and missed.
            if let Some(share) = share.filter(|_| key != "missed" || all.threshold.is_none()) {
                let counts =
                    [label.to_owned(), format::count(part.count), format::count(whole.count)];
                rows.push(
                    counts.into_iter().chain(format::with_limits(share, format::percent)).collect(),
                );
            }
        }
        if rows.is_empty() {
            findings.text("No fault had an error or a reconfiguration.");
        }
        findings.table(Table::new(
            &["kind", "count", "out of", "share", &format::interval(self.confidence)],
            rows,
        ));
        findings.set("wrong_diagnoses", object);
        if let Some((threshold, [mean, _])) =
            all.threshold.zip(all.transient.r.both()).filter(|(t, [mean, _])| *t > mean / 2.0)
        {
            findings.warn(
                warning!(
                    "the threshold, {}, is long beside the mean time to a reconfiguration, {}",
                    unit.show(threshold),
                    unit.show(mean)
                )
                .help("benign faults then pass for persistent ones; lower `--threshold`"),
            );
        }
    }

    pub(super) fn by_duration(&self, all: &Tallies, unit: &TimeUnit, findings: &mut Findings) {
        findings.section(format!("By duration (times in {})", unit.name));
        let permanent = Some((None, &all.permanent)).filter(|(_, own)| own.all.count > 0);
        let (mut rows, mut objects) = (Vec::new(), Vec::new());
        for (duration, own) in
            all.durations().map(|(duration, own)| (Some(duration), own)).chain(permanent)
        {
            let p_r = all.share(own.r.weighted, own.all).filter(|_| all.has_reconfiguration);
            let [r, z] =
                [own.r, own.z].map(|moments| [0, 1].map(|n| moments.both().map(|both| both[n])));
            let first =
                [duration.map_or("permanent".into(), format::number), format::count(own.all.count)];
            let classes = own.classes.map(|class| format::percent(class.sum / own.all.sum));
            let p_r_cells = p_r
                .map_or(Default::default(), |p_r| format::with_limits(p_r, |p| format!("{p:.3}")));
            rows.push(
                first
                    .into_iter()
                    .chain(classes)
                    .chain(p_r_cells)
                    .chain([r[0], r[1], z[0], z[1]].map(format::optional))
                    .collect(),
            );
            let [nulls, benign, persistent] = own.classes.map(|class| class.count);
            objects.push(json!({
                "duration": duration, "faults": own.all.count, "null": nulls, "benign": benign, "persistent": persistent,
                "detected": own.detected.count, "reconfigured": own.r.weighted.count, "p_r": p_r,
                "mean_r": r[0], "mean_square_r": r[1], "mean_z": z[0], "mean_square_z": z[1],
            }));
        }
        let header = [
            "duration",
            "faults",
            "null",
            "benign",
            "persistent",
            "p_R",
            &format::interval(self.confidence),
            "E[R]",
            "E[R²]",
            "E[Z]",
            "E[Z²]",
        ];
        findings.table(Table::new(&header, rows).with_names(0));
        findings.set("durations", objects);
        findings.assume(
            "R is the time from an injection to its reconfiguration, and p_R the probability of one. \
             Z is the time to the last error where there is no reconfiguration, and 0 without errors.",
        );
        if all.durations().len() > 1 {
            let x = Axis::suiting(
                format!("duration, {}", unit.name),
                all.durations().map(|(duration, _)| duration),
            );
            let mut plot =
                Plot::new("What came of the faults", x, Axis::percent("share of the faults"));
            for (class, name) in ["null", "benign", "persistent"].into_iter().enumerate() {
                let shares = all
                    .durations()
                    .filter_map(|(at, own)| Some((at, all.share(own.classes[class], own.all)?)));
                plot = plot.with(name, Style::Line, shares);
            }
            findings.plot(plot);
        }
    }
}
