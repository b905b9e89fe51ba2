//! A table of beam measurements.

use super::measure::{Measure, out_of};
use super::weibull::{Abscissa, Weibull};
use crate::analysis::quantity::{Dimension, Kind, Quantity};
use crate::analysis::sheet::{Column, Row, Sheet};
use crate::base::diagnostic::{Location, Result, error};
use crate::results::estimate::Interval;

pub(super) const UPSETS: &[&str] = &["upsets", "events", "seu", "seus"];
pub(super) const ERRORS: &[&str] = &["errors", "failures"];
pub(super) const FLUENCE: &[&str] = &["fluence", "particles"];
pub(super) const CROSS_SECTION: &[&str] =
    &["cross_section", "static_cross_section", "sigma", "upsets_per_particle"];
pub(super) const MEASURED: &[&str] = &["measured", "measured_cross_section", "errors_per_particle"];
pub(super) const SATURATION: &[&str] = &["saturation", "sigma_sat"];
pub(super) const PARTICLE: &[&str] = &["particle", "ion"];
pub(super) const LET: &[&str] = &["let", "effective_let", "let_eff"];
const INJECTED: &[&str] = &["injected", "injections", "faults"];
const TAU: &[&str] = &["errors_per_upset", "tau"];
const MISSION_FLUX: &[&str] = &["mission_flux", "environment_flux"];
const ANGLE: &[&str] = &["angle", "tilt"];
pub(super) const COLUMNS: &[&[&str]] = &[
    UPSETS,
    ERRORS,
    FLUENCE,
    CROSS_SECTION,
    MEASURED,
    SATURATION,
    PARTICLE,
    LET,
    INJECTED,
    TAU,
    MISSION_FLUX,
    ANGLE,
    &[
        "class",
        "energy",
        "bits",
        "cells",
        "measured_errors",
        "measured_fluence",
        "cross_section_low",
        "cross_section_high",
    ],
];

#[derive(Clone, Default)]
pub(super) struct Measurement {
    pub particle: String,
    pub class: String,
    pub at: Option<(Abscissa, f64)>,
    pub static_area: Option<Measure>,
    pub curve: Option<(Abscissa, Weibull)>,
    pub is_per_bit: bool,
    /// The bits under the beam, and those of this class in the design.
    pub bits: Option<u64>,
    pub cells: Option<u64>,
    pub tau: Option<Measure>,
    pub flux: Option<f64>,
    /// The application's cross-section, from a dynamic test.
    pub measured: Option<Measure>,
    pub place: Option<Location>,
}

pub(super) struct Table {
    pub rows: Vec<Measurement>,
    /// Whether the counted events are called errors, and so may be the application's own.
    pub counts_errors: bool,
    pub has_tilt: bool,
}

/// `given` stands in for a cross-section that the table lacks.
pub(super) fn read(sheet: &Sheet, given: Option<Quantity>) -> Result<Table> {
    let column = |name: &str| sheet.column(&[name]);
    let (mut upsets, mut errors, mut injected) =
        (sheet.column(UPSETS)?, sheet.column(ERRORS)?, sheet.column(INJECTED)?);
    let (fluence, area, saturation) =
        (sheet.column(FLUENCE)?, sheet.column(CROSS_SECTION)?, sheet.column(SATURATION)?);
    // Without a fluence, upsets beside errors can only be those that were injected.
    if !fluence.exists() && errors.exists() && !injected.exists() {
        injected = std::mem::take(&mut upsets);
    }
    let has_static = upsets.exists() || area.exists() || saturation.exists() || given.is_some();
    let counts_errors = !has_static && errors.exists() && !injected.exists();
    if counts_errors {
        upsets = std::mem::take(&mut errors);
    } else if !has_static {
        sheet.required(
            UPSETS,
            "the events counted in each `fluence`, unless there is a `cross_section`",
        )?;
    }
    let measured_errors = if injected.exists() || !errors.exists() {
        column("measured_errors")?
    } else {
        errors.clone()
    };
    let [low, high, measured_fluence, class, energy, bits, cells] = [
        "cross_section_low",
        "cross_section_high",
        "measured_fluence",
        "class",
        "energy",
        "bits",
        "cells",
    ]
    .map(column);
    let (low, high, measured_fluence, class, energy, bits, cells) = (
        low?.or_in(area.unit()),
        high?.or_in(area.unit()),
        measured_fluence?,
        class?,
        energy?,
        bits?,
        cells?,
    );
    let (particle, own_let, tau) =
        (sheet.column(PARTICLE)?, sheet.column(LET)?, sheet.column(TAU)?);
    let (flux, measured) = (sheet.column(MISSION_FLUX)?, sheet.column(MEASURED)?);
    let is_effective = own_let.title.to_lowercase().contains("eff");
    let angle =
        if own_let.exists() && !is_effective { sheet.column(ANGLE)? } else { Column::default() };
    let shape = |names| {
        if saturation.exists() {
            sheet.required(names, "a parameter of the Weibull curve")
        } else {
            Ok(Column::default())
        }
    };
    let weibull =
        [shape(&["threshold", "l0", "onset"])?, shape(&["width", "w"])?, shape(&["shape", "s"])?];

    let mut table = Table { rows: Vec::new(), counts_errors, has_tilt: false };
    sheet.each_row(|row| {
        let cosine = match tilt(row, &angle)? {
            Some(90.0..) => {
                return Err(row
                    .refuse(&angle, "is not a tilt")
                    .help("give degrees from the normal, below 90"));
            }
            degrees => degrees.unwrap_or(0.0).to_radians().cos(),
        };
        table.has_tilt |= cosine < 1.0;
        let exposure = |column: &Column| -> Result<f64> {
            Ok(row.needs(column, row.positive(column, Kind::FLUENCE)?)? * cosine)
        };
        let at_let = row
            .positive(&own_let, Kind::LET)?
            .map(|value| (Abscissa::Let, rounded(value / cosine)));
        let mut one = Measurement {
            particle: row.label(&particle).unwrap_or_default().to_owned(),
            class: row.label(&class).unwrap_or_default().to_owned(),
            at: if at_let.is_some() {
                at_let
            } else {
                row.positive(&energy, Kind::ENERGY)?.map(|value| (Abscissa::Energy, value))
            },
            bits: at_least_one(row, &bits)?,
            cells: row.count(&cells)?,
            flux: row.value(&flux, Kind::FLUX)?,
            place: Some(row.locate(&particle)),
            ..Measurement::default()
        };
        let stated = || row.quantity(&area, Kind::CROSS_SECTION);
        if let Some(top) = row.quantity(&saturation, Kind::CROSS_SECTION)? {
            one.is_per_bit = top.dimension != Dimension::AREA;
            one.curve = Some(Weibull::in_row(row, top.value, &weibull)?);
        } else if let Some(events) = row
            .count(&upsets)?
            .filter(|_| row.text(&fluence).is_some() || row.text(&area).is_none())
        {
            one.static_area =
                Some(Measure::Counted(events, exposure(&fluence)? * one.bits.unwrap_or(1) as f64));
            one.is_per_bit = one.bits.is_some();
        } else {
            let stated =
                row.needs(if area.exists() { &area } else { &upsets }, stated()?.or(given))?;
            one.static_area = Some(Measure::Given(limits(row, stated.value, [&low, &high])?));
            one.is_per_bit = stated.dimension != Dimension::AREA;
        }
        if one.bits.is_some() && !one.is_per_bit {
            return Err(row
                .refuse(&bits, "stands beside a cross-section that may be for one bit or for all")
                .help("give that of one bit, as in `1e-14 cm2/bit`, or leave `bits` out"));
        }
        one.tau = match at_least_one(row, &injected)? {
            Some(upsets) => match row.needs(&errors, row.count(&errors)?)? {
                failed if failed <= upsets => Some(Measure::OutOf(failed, upsets)),
                _ => {
                    return Err(row
                        .refuse(&errors, "is more than the upsets that were injected")
                        .help("correct one of them"));
                }
            },
            None => row.share(&tau)?.map(|share| {
                out_of(row.text(&tau).unwrap_or_default()).unwrap_or(Measure::Given(share.into()))
            }),
        };
        one.measured = match row.count(&measured_errors)? {
            Some(events) => Some(Measure::Counted(
                events,
                exposure(if measured_fluence.exists() { &measured_fluence } else { &fluence })?,
            )),
            None => {
                row.value(&measured, super::DEVICE_AREA)?.map(|area| Measure::Given(area.into()))
            }
        };
        table.rows.push(one);
        Ok(())
    })?;
    if given.is_some() && (upsets.exists() || area.exists() || saturation.exists()) {
        return Err(sheet
            .at_header(error!("this table has its own static cross-sections"))
            .help("leave out `--cross-section`"));
    }
    Ok(table)
}

/// Degrees from the normal, to either side.
fn tilt(row: &Row, angle: &Column) -> Result<Option<f64>> {
    let negative = row.text(angle).and_then(|text| text.strip_prefix('-')?.parse().ok());
    let is_in_degrees = |unit: &str| unit == "°" || unit.to_lowercase().starts_with("deg");
    if row.text(angle).is_some() && !angle.unit().is_none_or(is_in_degrees) {
        return Err(row.refuse(angle, "is not in degrees").help("convert it"));
    }
    if negative.is_some() { Ok(negative) } else { row.value(angle, Kind::NUMBER) }
}

/// An LET of 10 at 60° must be the same as one of 20.
fn rounded(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}

fn at_least_one(row: &Row, column: &Column) -> Result<Option<u64>> {
    match row.count(column)? {
        Some(0) => {
            Err(row.refuse(column, "must be more than 0").help("correct it, or leave it empty"))
        }
        count => Ok(count),
    }
}

fn limits(row: &Row, estimate: f64, columns: [&Column; 2]) -> Result<Interval> {
    let [low, high] = columns.map(|column| row.value(column, Kind::CROSS_SECTION));
    let interval =
        Interval { estimate, low: low?.unwrap_or(estimate), high: high?.unwrap_or(estimate) };
    match (interval.low <= estimate, estimate <= interval.high) {
        (true, true) => Ok(interval),
        (is_low_right, _) => Err(row
            .refuse(columns[usize::from(is_low_right)], "is on the wrong side of the cross-section")
            .help("give the limits themselves, not their distances")),
    }
}
