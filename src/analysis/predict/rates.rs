//! From cross-sections and fluxes to errors in time.

use serde_json::json;

use super::Predict;
use super::cross_sections::Response;
use super::source::{Source, particle_key};
use super::spectrum::{Spectrum, describe_integral};
use crate::analysis::findings::{Figure, Findings, Table, format};
use crate::analysis::quantity::{DAY, FIT, HOUR};
use crate::analysis::statistics::{Sampler, Uncertain};
use crate::base::diagnostic::{Result, error, first_few, warning};
use crate::results::estimate::Interval;

/// Which of `sources` a flag is for: those of the particle that it names, or else all that fit.
fn chosen(
    flag: &str,
    particle: Option<&str>,
    sources: &[Source],
    fits: impl Fn(&Source) -> bool,
) -> Result<Vec<usize>> {
    let is_named = |source: &Source| {
        particle.is_none_or(|name| particle_key(name) == particle_key(&source.particle))
    };
    let found: Vec<_> =
        (0..sources.len()).filter(|&n| fits(&sources[n]) && is_named(&sources[n])).collect();
    let particles: indexmap::IndexSet<_> =
        found.iter().map(|&n| particle_key(&sources[n].particle)).collect();
    match particles.len() {
        1 => Ok(found),
        0 => Err(error!("this `{flag}` fits none of {}", first_few(sources.iter().map(Source::name))).help(
            "`--flux` is for a single cross-section, and `--spectrum` for a curve over the same LET or energy",
        )),
        _ => Err(error!("this `{flag}` could be for any of {}", first_few(&particles)).help(format!("name its particle, as in `{flag} {}=…`", particles[0]))),
    }
}

impl Predict {
    /// Each source's upsets a second, for one bit or cell, where its flux is known.
    fn upset_rates(
        &self,
        sources: &[Source],
        responses: &[Response],
        sampler: &mut Sampler,
        findings: &mut Findings,
    ) -> Result<Vec<Option<Uncertain>>> {
        let single = |n: usize, flux: f64| match &responses[n] {
            Response::Single(area) => Some(area.scaled(flux)),
            _ => None,
        };
        let mut rates: Vec<_> = (0..sources.len()).map(|n| single(n, sources[n].flux?)).collect();
        let mut is_flagged = vec![false; sources.len()];
        let mut once = |n: usize| match std::mem::replace(&mut is_flagged[n], true) {
            true => Err(error!("{} is given more than one flux or spectrum", sources[n].name())
                .help("add them up into one")),
            false => Ok(n),
        };
        for (particle, flux) in &self.flux {
            let is_neutron = |source: &Source| {
                source.particle.is_empty()
                    || source.particle.to_lowercase().contains("neutron")
                    || source.particle == "n"
            };
            let fits = |source: &Source| {
                source.abscissa.is_none()
                    && (flux.source.is_none() || particle.is_some() || is_neutron(source))
            };
            for n in chosen("--flux", particle.as_deref(), sources, fits)? {
                rates[once(n)?] = single(n, flux.value);
                if flux.source.is_some() && sources[n].is_slow() {
                    let name = sources[n].name();
                    findings.warn(
                        warning!("`sea-level` is the flux above 10 MeV, and {name} are slower")
                            .help("give their own flux, with `--flux PARTICLE=FLUX`"),
                    );
                }
            }
            flux.source.into_iter().for_each(|source| findings.assume(source));
        }
        for (particle, path) in &self.spectrum {
            let spectrum = Spectrum::read(path, findings)?;
            for n in chosen("--spectrum", particle.as_deref(), sources, |source| {
                source.abscissa == Some(spectrum.abscissa)
            })? {
                let (curve, rate) = match &responses[once(n)?] {
                    Response::Given(curve) => (*curve, spectrum.rate(curve).into()),
                    Response::Fitted(fitted) => {
                        (fitted.curve(), fitted.figure(&|curve| spectrum.rate(curve)))
                    }
                    _ => return Err(error!(
                        "{} has no curve to integrate over {}",
                        sources[n].name(),
                        spectrum.name
                    )
                    .help(
                        "it needs events at four or more values, or a row of Weibull parameters",
                    )),
                };
                rates[n] = Some(sampler.between(rate));
                describe_integral(&spectrum, &curve, &sources[n], findings);
            }
        }
        Ok(rates)
    }

    /// Returns the errors a second, and the same if latent faults fail.
    pub(super) fn rates(
        &self,
        sources: &[Source],
        responses: &[Response],
        sampler: &mut Sampler,
        findings: &mut Findings,
    ) -> Result<Option<[Interval; 2]>> {
        let rates = self.upset_rates(sources, responses, sampler, findings)?;
        if rates.iter().all(Option::is_none) {
            return Ok(None);
        }
        let (mut totals, mut parts) = ([0.0; 2].map(Uncertain::exact), Vec::new());
        for (source, rate) in sources.iter().zip(&rates) {
            let Some(rate) = rate else {
                findings.warn(
                    warning!("the total leaves out {}, which has no flux", source.name())
                        .help("give a `--flux` or a `--spectrum`"),
                );
                continue;
            };
            if rate.interval.high == 0.0 && source.flux != Some(0.0) {
                findings.warn(warning!("the rate of {} is 0, with nothing to bound it", source.name())
                    .help("give `upsets` and `fluence`, or `cross_section_high`, and a spectrum that passes the threshold"));
            }
            let no_count = || {
                source.refuse(error!("the cross-section of {} is for one bit, and nothing says how many there are", source.name())).help("add a `cells` column, `--cells N` or `--results`")
            };
            let upsets = rate.scaled(source.cells.ok_or_else(no_count)?);
            let errors = source.tau.as_ref().map_or([upsets.clone(), upsets.clone()], |taus| {
                taus.each_ref().map(|tau| upsets.times(tau))
            });
            totals = [0, 1].map(|kind| totals[kind].plus(&errors[kind]));
            parts.push((source, upsets.interval, errors[0].interval));
        }
        let total = totals[0].interval.estimate;
        let share = |errors: Interval| (total > 0.0).then(|| errors.estimate / total);
        let row = |&(source, upsets, errors): &(&Source, Interval, Interval)| {
            let first = [source.name(), format::number(upsets.estimate * DAY)]
                .into_iter()
                .chain(format::with_limits(errors.map(|rate| rate * DAY), format::number));
            first
                .chain([
                    format::number(errors.estimate / FIT),
                    share(errors).map_or(String::new(), format::percent),
                ])
                .collect()
        };
        findings.section("Rates");
        findings.table(
            Table::new(
                &[
                    "source",
                    "upsets a day",
                    "errors a day",
                    &format::interval(self.confidence),
                    "FIT",
                    "share",
                ],
                parts.iter().map(row),
            )
            .with_bars("share"),
        );
        let object = |&(source, upsets, errors): &(&Source, Interval, Interval)| json!({ "particle": source.particle, "class": source.class, "upsets_per_day": upsets.map(|rate| rate * DAY), "errors_per_day": errors.map(|rate| rate * DAY), "fit": errors.map(|rate| rate / FIT), "share": share(errors) });
        findings.set("sources", parts.iter().map(object).collect::<Vec<_>>());
        findings.assume("Fluxes and fluences are taken as exact. The sources' rates add, and each upset acts alone.");
        Ok(Some(totals.map(|total| total.interval)))
    }

    /// The headline, from the errors a second and if it is known, the same if latent faults fail.
    pub(super) fn totals(
        &self,
        rate: Interval,
        with_latent: Option<Interval>,
        findings: &mut Findings,
    ) {
        let (a_day, fit) = (rate.map(|rate| rate * DAY), rate.map(|rate| rate / FIT));
        let times =
            [rate, with_latent.unwrap_or(rate)].map(|rate| rate.map(|rate| 1.0 / rate / HOUR));
        let hours = |hours: f64| {
            if hours.is_finite() {
                format!("{} h", format::number(hours))
            } else {
                format::number(hours)
            }
        };
        let (between, mtbf) = Figure::of_time_with_latent("MTBF", times, self.confidence, hours);
        let mut figures = vec![
            Figure::of("Errors a day", a_day, self.confidence, format::number),
            Figure::of("FIT", fit, self.confidence, format::number),
            between,
        ];
        let with_latent = with_latent.map(|rate| rate.map(|rate| rate / FIT));
        if let Some(with_latent) = with_latent.filter(|own| own.estimate > fit.estimate) {
            figures.push(Figure::of(
                "FIT, if latent faults fail",
                with_latent,
                self.confidence,
                format::number,
            ));
        }
        if let Some(run) = self.run_time {
            let failing = rate.map(|rate| -(-rate * run).exp_m1() / run * DAY);
            figures.push(Figure::of("Failed runs a day", failing, self.confidence, format::number));
            findings.set("failed_runs_per_day", failing);
            super::saturation::against_more_flux(rate.estimate * run, findings);
        }
        findings.headline(figures);
        findings.set("errors_per_day", a_day);
        findings.set("fit", fit);
        findings.set("fit_with_latent", with_latent);
        findings.set("mtbf_hours", mtbf);
        findings.set("mtbf_with_latent_hours", with_latent.and(Some(times[1])));
    }
}
