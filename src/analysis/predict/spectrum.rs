//! A spectrum of flux over LET or energy.

use std::path::Path;

use super::beam::LET;
use super::source::Source;
use super::weibull::{Abscissa, Weibull};
use crate::analysis::findings::{Axis, Findings, Plot, Style, format};
use crate::analysis::quantity::{Dimension, Kind};
use crate::analysis::sheet::Sheet;
use crate::base::diagnostic::{Result, error, warning};

const DIFFERENTIAL: &[&str] = &["differential_flux", "flux"];
const INTEGRAL: &[&str] = &["integral_flux"];
const BINNED: &[&str] = &["bin_flux"];
const PER_LET: &[Dimension] = &[Dimension::FLUX.per(Dimension::LET)];
const PER_ENERGY: &[Dimension] = &[Dimension::FLUX.per(Dimension::ENERGY)];
/// The integral's steps are no wider than this, as a logarithm.
const STEP: f64 = 0.01;

pub(super) struct Spectrum {
    pub name: String,
    pub abscissa: Abscissa,
    /// Narrow bins: the middle of each, and the flux in it.
    pub bins: Vec<(f64, f64)>,
    /// Where it starts, unless the file gave bins.
    pub start: Option<f64>,
    /// The last point of a differential flux, beyond which nothing is counted.
    pub end: Option<(f64, f64)>,
}

impl Spectrum {
    pub fn read(path: &Path, findings: &mut Findings) -> Result<Self> {
        let sheet = Sheet::read(path, &[LET, &["energy"], DIFFERENTIAL, INTEGRAL, BINNED])?;
        let (abscissa, x, x_kind, density) = match sheet.has(LET) {
            true => {
                (Abscissa::Let, sheet.column(LET)?, Kind::LET, (PER_LET, "2e-3/cm2/s/(MeV cm2/mg)"))
            }
            false => {
                let energy = sheet.required(
                    &["energy"],
                    "the spectrum's energies, unless there is a `let` column",
                )?;
                (Abscissa::Energy, energy, Kind::ENERGY, (PER_ENERGY, "2e-3/cm2/s/MeV"))
            }
        };
        let form =
            [INTEGRAL, BINNED].into_iter().find(|names| sheet.has(names)).unwrap_or(DIFFERENTIAL);
        let flux = sheet.required(form, "the flux for each unit of LET or energy, unless there is an `integral_flux` or a `bin_flux`")?;
        let name = "a differential flux (others go under `integral_flux` or `bin_flux`)";
        let kind = if form == DIFFERENTIAL {
            Kind { name, dimensions: density.0, example: density.1, ..Kind::FLUX }
        } else {
            Kind::FLUX
        };
        let mut points: Vec<(f64, f64)> = Vec::new();
        sheet.each_row(|row| {
            let point = (
                row.needs(&x, row.positive(&x, x_kind)?)?,
                row.needs(&flux, row.value(&flux, kind)?)?,
            );
            let (first, last) = (points.first().unwrap_or(&point), points.last().unwrap_or(&point));
            if !points.is_empty()
                && (point.0 == last.0 || (point.0 - last.0) * (last.0 - first.0) < 0.0)
            {
                return Err(row
                    .refuse(&x, "is out of order")
                    .help("sort the rows, and give each value once"));
            }
            if form == INTEGRAL && (point.0 - last.0) * (point.1 - last.1) > 0.0 {
                return Err(row
                    .refuse(&flux, "makes the integral flux rise")
                    .help("it is the flux above each value; is this one differential?"));
            }
            points.push(point);
            Ok(())
        })?;
        points.sort_by(|one, other| one.0.total_cmp(&other.0));
        if points.len() < 2 && form != BINNED {
            return Err(sheet
                .at_header(error!("one row makes no spectrum"))
                .help("add rows, or call the column `bin_flux`"));
        }
        sheet.report_unused(findings);
        let start = Some(points[0].0).filter(|_| form != BINNED);
        let mut bins: Vec<_> =
            points.windows(2).flat_map(|ends| split(ends[0], ends[1], form == INTEGRAL)).collect();
        bins.extend(points.last().filter(|_| form == INTEGRAL));
        Ok(Self {
            name: sheet.name(),
            abscissa,
            end: points.last().copied().filter(|_| form == DIFFERENTIAL),
            bins: if form == BINNED { points } else { bins },
            start,
        })
    }

    /// Upsets a second.
    pub fn rate(&self, curve: &Weibull) -> f64 {
        self.bins.iter().map(|&(x, flux)| flux * curve.at(x)).sum()
    }
}

/// Between two points the flux follows a power law, or a straight line where one is 0.
fn split(
    (from, first): (f64, f64),
    (to, last): (f64, f64),
    is_integral: bool,
) -> impl Iterator<Item = (f64, f64)> {
    let steps = ((to / from).ln() / STEP).ceil().max(1.0);
    let at = move |step: f64| {
        let x = from * (to / from).powf(step / steps);
        match first > 0.0 && last > 0.0 {
            true => (x, first * (last / first).powf(step / steps)),
            false => (x, first + (last - first) * (x - from) / (to - from)),
        }
    };
    (0..steps as u32).map(f64::from).map(move |step| {
        let [start, middle, end] = [0.0, 0.5, 1.0].map(|part| at(step + part));
        let by_simpson = (start.0 * start.1 + 4.0 * middle.0 * middle.1 + end.0 * end.1) / 6.0
            * (end.0 / start.0).ln();
        (middle.0, if is_integral { start.1 - end.1 } else { by_simpson }.max(0.0))
    })
}

pub(super) fn describe_integral(
    spectrum: &Spectrum,
    curve: &Weibull,
    source: &Source,
    findings: &mut Findings,
) {
    let (total, mut sum) = (spectrum.rate(curve), 0.0);
    let cumulative = spectrum.bins.iter().map(|&(x, flux)| {
        sum += flux * curve.at(x);
        (x, sum / total)
    });
    if total > 0.0 {
        let line: Vec<_> = cumulative.collect();
        let x = Axis::suiting(spectrum.abscissa.label(), line.iter().map(|point| point.0));
        findings.section(format!("Where the upsets of {} come from", source.name()));
        findings.plot(
            Plot::new(
                format!("Over {}", spectrum.name),
                x,
                Axis::percent("upsets from particles below this"),
            )
            .with("", Style::Line, line),
        );
    }
    if let Some(start) = spectrum.start.filter(|&start| curve.at(start) > 1e-3 * curve.saturation) {
        let [start, threshold] = [start, curve.threshold].map(format::number);
        findings.warn(
            warning!("{} starts at {start}, above the threshold of {threshold}", spectrum.name)
                .help("the particles between are left out, so the rate is too low"),
        );
    }
    // That is what a further factor of e would add, were the flux to fall only as 1/x.
    if let Some((end, _)) = spectrum.end.filter(|&(x, flux)| x * flux * curve.at(x) > 0.05 * total)
    {
        findings.warn(
            warning!(
                "{} ends at {}, where its particles still count",
                spectrum.name,
                format::number(end)
            )
            .help("any beyond that are left out, so the rate may be too low"),
        );
    }
    findings.assume(
        "A rate over a spectrum is the integral of flux times cross-section, with a power law between the spectrum's \
         points. A flux for each steradian counts over the whole sphere.",
    );
    if spectrum.abscissa == Abscissa::Let {
        findings.assume(
            "Each ion meets the cross-section of its own LET, as at normal incidence. The longer paths of slanting ions \
             (the RPP models) are not modelled, so for an orbit give an effective-LET spectrum, or the rate may be too low.",
        );
    }
}
