//! Error rates from beam tests and fault injection (Velazco; Armelin et al., equation 1).

mod beam;
mod classes;
mod cross_sections;
mod curve;
mod field;
mod grouping;
mod measure;
mod rates;
mod saturation;
mod source;
mod spectrum;
mod weibull;

use std::path::{Path, PathBuf};

use super::findings::Findings;
use super::quantity::flags::{self, Flux, Parsed};
use super::quantity::{Dimension, FIT, Kind, Quantity};
use super::sheet::Sheet;
use super::statistics::Sampler;
use super::study::Study;
use crate::base::diagnostic::{Result, error, warning};
use beam::Measurement;
use measure::Measure;
use weibull::Abscissa;

const DEVICE_AREA: Kind = Kind {
    name: "a whole device's cross-section",
    dimensions: &[Dimension::AREA],
    example: "3.4e-4cm2",
    ..Kind::CROSS_SECTION
};

/// The options of `sabot predict`.
#[derive(clap::Args, Clone, Debug)]
#[group(skip)]
pub struct Predict {
    /// CSV of a beam test (`upsets` and `fluence`, or `cross_section`), of failures in service, or
    /// of errors at several fluxes; or a results folder
    input: PathBuf,
    /// A campaign that gives the errors for each upset, and the number of bits, class by class
    #[arg(long, value_name = "RESULTS", conflicts_with = "errors_per_upset")]
    results: Option<PathBuf>,
    /// Or those errors: as counts, such as 4888/50088, or as an exact share
    #[arg(long, value_name = "SHARE", value_parser = errors_per_upset)]
    errors_per_upset: Option<Measure>,
    /// The static cross-section, where the input has none: 2.7e-3cm2 or 1e-14cm2/bit
    #[arg(long, value_name = "AREA", value_parser = flags::cross_section)]
    cross_section: Option<Quantity>,
    /// How many bits or cells the cross-section of one is multiplied by
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cells: Option<u64>,
    /// The flux in service: 13/cm2/h, sea-level or 300*sea-level (repeatable)
    #[arg(long, value_name = "[PARTICLE=]FLUX", value_parser = flux)]
    flux: Vec<(Option<String>, Flux)>,
    /// A CSV file of flux over LET or energy, for a curve (repeatable)
    #[arg(long, value_name = "[PARTICLE=]FILE", value_parser = spectrum)]
    spectrum: Vec<(Option<String>, PathBuf)>,
    /// The length of a run, which can fail only once
    #[arg(long, value_name = "TIME", value_parser = flags::time)]
    run_time: Option<f64>,
    /// Fit the fall of errors for each particle over the `flux` column
    #[arg(long)]
    saturation: bool,
    /// The confidence level of intervals
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = flags::confidence)]
    confidence: f64,
}

fn errors_per_upset(text: &str) -> Parsed<Measure> {
    let share = flags::any(Kind::NUMBER, text)?.value;
    let given = (share <= 1.0).then(|| Measure::Given(share.into()));
    measure::out_of(text).or(given).ok_or_else(|| "it cannot be more than 1".to_owned())
}

fn flux(text: &str) -> Parsed<(Option<String>, Flux)> {
    let (particle, value) =
        text.split_once('=').map_or((None, text), |(name, value)| (Some(name.to_owned()), value));
    Ok((particle, flags::flux(value)?))
}

fn spectrum(text: &str) -> Parsed<(Option<String>, PathBuf)> {
    let named = text.split_once('=').filter(|_| !Path::new(text).exists());
    Ok(named.map_or((None, text.into()), |(name, path)| (Some(name.to_owned()), path.into())))
}

/// Protons and neutrons upset through their recoils, so their own LET is seldom what is meant.
fn warn_of_nucleons_over_let(rows: &[Measurement], findings: &mut Findings) {
    let is_nucleon = |row: &&Measurement| {
        let name = row.particle.to_lowercase();
        let abscissa = row.curve.map(|curve| curve.0).or(row.at.map(|at| at.0));
        abscissa == Some(Abscissa::Let) && (name.contains("proton") || name.contains("neutron"))
    };
    if let Some(row) = rows.iter().find(is_nucleon) {
        findings.warn(
            warning!("the row of {} is taken to lie on a curve over LET, as ions do", row.particle)
                .at(row.place.clone())
                .help("give it an `energy` instead, or write MeV after its threshold and width"),
        );
    }
}

impl Predict {
    /// Works out the error rate.
    pub fn analyse(&self) -> Result<Findings> {
        let mut findings = Findings::new(format!("Error rate from {}", self.input.display()));
        findings.set("confidence", self.confidence);
        for headline in
            ["errors_per_day", "fit", "fit_with_latent", "mtbf_hours", "mtbf_with_latent_hours"]
        {
            findings.set(headline, ());
        }
        if self.input.is_dir() {
            self.refuse_flags(
                "a results folder",
                &[
                    ("--results", self.results.is_some()),
                    ("--errors-per-upset", self.errors_per_upset.is_some()),
                    ("--saturation", self.saturation),
                ],
            )?;
            self.campaign(&mut findings)?;
            return Ok(findings);
        }
        let sheet =
            Sheet::read(&self.input, &[beam::COLUMNS, &[field::TIME, saturation::FLUX]].concat())?;
        let has_any = |columns: &[&[&str]]| columns.iter().any(|names| sheet.has(names));
        let of_beams = [
            ("--results", self.results.is_some()),
            ("--flux", !self.flux.is_empty()),
            ("--spectrum", !self.spectrum.is_empty()),
            ("--cells", self.cells.is_some()),
        ];
        if self.saturation
            || sheet.has(saturation::FLUX)
                && sheet.has(beam::MEASURED)
                && !has_any(&[beam::UPSETS, beam::CROSS_SECTION, beam::SATURATION])
        {
            self.refuse_flags("errors at several fluxes", &of_beams)?;
            self.saturation(&sheet, &mut findings)?;
        } else if sheet.has(field::TIME)
            && has_any(&[beam::ERRORS, beam::UPSETS])
            && !has_any(&[beam::FLUENCE, beam::CROSS_SECTION, saturation::FLUX])
        {
            let more = [
                ("--cross-section", self.cross_section.is_some()),
                ("--errors-per-upset", self.errors_per_upset.is_some()),
            ];
            self.refuse_flags("failures in service", &[&of_beams[..], &more].concat())?;
            self.field(&sheet, &mut findings)?;
        } else {
            let table = beam::read(&sheet, self.cross_section)?;
            let study =
                self.results.as_deref().map(|path| self.study(path, &mut findings)).transpose()?;
            if table.has_tilt {
                findings.assume("At a tilt, the LET is divided by its cosine, and a count's fluence is multiplied by it; a stated cross-section stays as it is. Name the column `effective_let` if both are done already.");
            }
            self.beam(table.rows, table.counts_errors, study.as_ref(), &mut findings)?;
        }
        sheet.report_unused(&mut findings);
        Ok(findings)
    }

    fn refuse_flags(&self, input: &str, flags: &[(&str, bool)]) -> Result<()> {
        let Some((flag, _)) = flags.iter().find(|(_, is_given)| *is_given) else { return Ok(()) };
        Err(error!("`{flag}` does not apply to {input}").help("leave it out"))
    }

    fn study(&self, path: &Path, findings: &mut Findings) -> Result<Study> {
        let mut study = Study::open(path, None)?;
        study.require_single_faults("predict")?;
        study.set_confidence(self.confidence);
        study.explain(findings);
        Ok(study)
    }

    fn campaign(&self, findings: &mut Findings) -> Result<()> {
        let study = self.study(&self.input, findings)?;
        if let Some(area) = self.cross_section {
            let (static_area, is_per_bit) =
                (Some(Measure::Given(area.value.into())), area.dimension != Dimension::AREA);
            return self.beam(
                vec![Measurement { static_area, is_per_bit, ..Measurement::default() }],
                false,
                Some(&study),
                findings,
            );
        }
        let raw = study
            .raw_fit()
            .filter(|_| self.flux.is_empty() && self.spectrum.is_empty() && self.cells.is_none());
        let raw = raw.ok_or_else(|| {
            error!("{} gives the errors for each upset, but not how often upsets come", study.name)
                .help("add `--cross-section` and `--flux`, or give a beam test's CSV with `--results`; weights in FIT need neither")
        })?;
        let shares = [study.failure_probability(), study.failure_or_latent_probability()];
        let [rate, with_latent] = shares.map(|share| share.map(|share| share * raw * FIT));
        self.totals(rate, Some(with_latent), findings);
        findings.assume("The raw rates are the campaign's weights, and are taken as exact.");
        Ok(())
    }

    fn beam(
        &self,
        rows: Vec<Measurement>,
        counts_errors: bool,
        study: Option<&Study>,
        findings: &mut Findings,
    ) -> Result<()> {
        let mut sampler = Sampler::new(self.confidence);
        warn_of_nucleons_over_let(&rows, findings);
        let sources = self.sources(rows, study, &mut sampler, findings)?;
        let responses = self.cross_sections(&sources, &mut sampler, findings);
        let totals = self.rates(&sources, &responses, &mut sampler, findings)?;
        match totals {
            Some([rate, with_latent]) => self.totals(rate, study.and(Some(with_latent)), findings),
            None => findings
                .text("For errors a day, FIT and MTBF, add `--flux`, or for a curve `--spectrum`."),
        }
        let (with_tau, without): (Vec<_>, Vec<_>) =
            sources.iter().partition(|source| source.tau.is_some());
        if counts_errors && with_tau.is_empty() {
            findings
                .assume("The counted errors are the application's own, so each counts in full.");
        } else if counts_errors {
            findings.warn(warning!("the counted errors are taken for upsets, and multiplied by the errors for each upset").help("if they are, call the column `upsets`; if they are the application's, give no such factor"));
        } else if let Some(source) = without.first().filter(|_| totals.is_some()) {
            findings.warn(
                warning!(
                    "every upset of {} counts as an error, so its rate is an upper bound",
                    source.name()
                )
                .help("give `--results` or `--errors-per-upset`"),
            );
        }
        let rows = || sources.iter().flat_map(|source| &source.rows);
        let given = rows()
            .flat_map(|row| [row.static_area, row.tau, row.measured])
            .chain([self.errors_per_upset])
            .flatten();
        if given.into_iter().any(|measure| !measure.has_limits())
            || rows().any(|row| row.curve.is_some())
        {
            findings.assume("Values that come without counts or limits are taken as exact, so the intervals leave out their error.");
        }
        findings.assume(
            "The application's cross-section is the static one times the errors for each upset. Counts have exact Poisson or \
             binomial limits, which are carried through products and sums by 100,000 draws.",
        );
        Ok(())
    }
}
