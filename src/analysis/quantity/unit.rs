//! Units as engineers write them: `ms`, `n/cm²/h`, `cm-2 s-1`, `MeV·cm2/mg`.

use std::f64::consts::PI;

/// Powers of the base units: cm, s, MeV, mg, bit and cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dimension([i32; 6]);

impl Dimension {
    pub const NONE: Self = Self([0; 6]);
    const LENGTH: Self = Self([1, 0, 0, 0, 0, 0]);
    pub const TIME: Self = Self([0, 1, 0, 0, 0, 0]);
    pub const ENERGY: Self = Self([0, 0, 1, 0, 0, 0]);
    const MASS: Self = Self([0, 0, 0, 1, 0, 0]);
    const BITS: Self = Self([0, 0, 0, 0, 1, 0]);
    pub const CYCLES: Self = Self([0, 0, 0, 0, 0, 1]);
    pub const AREA: Self = Self::NONE.with(Self::LENGTH, 2);
    pub const AREA_PER_BIT: Self = Self::AREA.per(Self::BITS);
    pub const RATE: Self = Self::NONE.per(Self::TIME);
    pub const PER_CYCLE: Self = Self::NONE.per(Self::CYCLES);
    pub const FLUENCE: Self = Self::NONE.per(Self::AREA);
    pub const FLUX: Self = Self::FLUENCE.per(Self::TIME);
    pub const LET: Self = Self::ENERGY.with(Self::AREA, 1).per(Self::MASS);

    pub const fn per(self, other: Self) -> Self {
        self.with(other, -1)
    }

    const fn with(mut self, other: Self, power: i32) -> Self {
        let mut base = 0;
        while base < self.0.len() {
            self.0[base] += other.0[base] * power;
            base += 1;
        }
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    /// Its size in base units.
    pub factor: f64,
    pub dimension: Dimension,
}

pub(crate) const HOUR: f64 = 3600.0;
pub(crate) const DAY: f64 = 24.0 * HOUR;
pub(crate) const YEAR: f64 = 365.25 * DAY;
/// One failure in 10⁹ hours, as a rate a second.
pub(crate) const FIT: f64 = 1e-9 / HOUR;

const KIBI: f64 = 1024.0;
const LONGEST: usize = 60;

impl Unit {
    pub const ONE: Self = Self { factor: 1.0, dimension: Dimension::NONE };

    /// All that follows a `/`, up to the next, is below the line.
    pub fn parse(text: &str) -> Option<Self> {
        // Letter case means nothing here, so milli would be read as mega.
        if text.contains("meV") || text.contains("mHz") {
            return None;
        }
        let text = plain(text);
        let mut rest = text.trim();
        let unit = (text.len() <= LONGEST).then(|| quotient(&mut rest))??;
        (rest.is_empty() && unit.factor.is_normal()).then_some(unit)
    }

    fn with(self, other: Self, power: i32) -> Self {
        Self {
            factor: self.factor * other.factor.powi(power),
            dimension: self.dimension.with(other.dimension, power),
        }
    }
}

/// What a heading's unit multiplies a count or a plain number by: `k`, `x1000`, `10^6`, `Mbit`.
pub(crate) fn multiplier(text: &str) -> Option<f64> {
    let text = text.trim().trim_start_matches("in ");
    let number = text.trim_start_matches(['x', '×', '*', ' ']).replace("10^", "1e");
    match text {
        "k" | "K" | "thousand" | "thousands" => Some(1e3),
        "M" | "million" | "millions" => Some(1e6),
        "G" | "billion" | "billions" => Some(1e9),
        "ppm" => Some(1e-6),
        // A bare `(2)` is more likely a footnote, or the second of two runs.
        _ if number.starts_with('1') && (number.len() > 2 || number != text) => number
            .parse()
            .ok()
            .filter(|factor: &f64| factor.is_normal() && factor.log10().fract() == 0.0),
        "KiB" => Some(8.0 * KIBI),
        "MiB" => Some(8.0 * KIBI * KIBI),
        _ => Unit::parse(text)
            .filter(|unit| unit.dimension == Dimension::BITS)
            .map(|unit| unit.factor),
    }
}

fn plain(text: &str) -> String {
    let respelt = text.to_lowercase().replace(['^', '{', '}'], "").replace("**", "");
    let letter = |letter| match letter {
        'µ' | 'μ' => 'u',
        '¹' => '1',
        '²' => '2',
        '³' => '3',
        '⁻' | '−' => '-',
        '·' | '⋅' | '*' | '.' | '_' | '×' => ' ',
        _ if letter.is_whitespace() => ' ',
        _ => letter,
    };
    let spaced = format!(" {}", respelt.chars().map(letter).collect::<String>());
    // Papers write LET this way, and mean MeV/(mg/cm²).
    spaced.replace(" per ", "/").replace("/mg/cm2", " cm2/mg").replace("/g/cm2", " cm2/g")
}

fn quotient(rest: &mut &str) -> Option<Unit> {
    let (mut unit, mut side) = (Unit::ONE, 1);
    loop {
        *rest = rest.trim_start_matches([' ', '-']);
        if rest.is_empty() || rest.starts_with(')') {
            return Some(unit);
        }
        match rest.strip_prefix('/') {
            Some(below) => (*rest, side) = (below, -1),
            None => unit = unit.with(factor(rest)?, side),
        }
    }
}

fn factor(rest: &mut &str) -> Option<Unit> {
    let base = if let Some(inner) = rest.strip_prefix('(') {
        *rest = inner;
        let unit = quotient(rest)?;
        *rest = rest.strip_prefix(')')?;
        unit
    } else if rest.starts_with("1/") {
        *rest = &rest[1..];
        Unit::ONE
    } else {
        let after = rest.trim_start_matches(|c: char| c.is_alphabetic() || "#%°".contains(c));
        let word = &rest[..rest.len() - after.len()];
        *rest = after;
        named(word).or_else(|| named(word.strip_suffix('s').filter(|one| one.len() > 1)?))?
    };
    let digit = usize::from(rest.starts_with('-'));
    if !rest[digit..].starts_with(['1', '2', '3']) {
        return Some(base);
    }
    let (power, after) = rest.split_at(digit + 1);
    *rest = after;
    Some(Unit::ONE.with(base, power.parse().ok()?))
}

fn named(word: &str) -> Option<Unit> {
    let (factor, dimension) = match word {
        "#" | "n" | "p" | "neutron" | "proton" | "ion" | "particle" | "part" | "upset" | "seu"
        | "error" | "event" | "fault" | "failure" | "count" | "device" | "dev" | "°" | "deg"
        | "degree" => (1.0, Dimension::NONE),
        "%" => (0.01, Dimension::NONE),
        // A flux for each steradian is taken over the whole sphere.
        "sr" => (0.25 / PI, Dimension::NONE),
        "fs" => (1e-15, Dimension::TIME),
        "ps" => (1e-12, Dimension::TIME),
        "ns" | "nsec" | "nanosecond" => (1e-9, Dimension::TIME),
        "us" | "usec" | "microsecond" => (1e-6, Dimension::TIME),
        "ms" | "msec" | "millisecond" => (1e-3, Dimension::TIME),
        "s" | "sec" | "second" => (1.0, Dimension::TIME),
        "min" | "minute" => (60.0, Dimension::TIME),
        "h" | "hr" | "hour" => (HOUR, Dimension::TIME),
        "d" | "day" => (DAY, Dimension::TIME),
        "y" | "yr" | "year" => (YEAR, Dimension::TIME),
        "hz" => (1.0, Dimension::RATE),
        "khz" => (1e3, Dimension::RATE),
        "mhz" => (1e6, Dimension::RATE),
        "ghz" => (1e9, Dimension::RATE),
        "fit" => (FIT, Dimension::RATE),
        "nm" => (1e-7, Dimension::LENGTH),
        "um" => (1e-4, Dimension::LENGTH),
        "mm" => (0.1, Dimension::LENGTH),
        "cm" => (1.0, Dimension::LENGTH),
        "m" => (100.0, Dimension::LENGTH),
        "ev" => (1e-6, Dimension::ENERGY),
        "kev" => (1e-3, Dimension::ENERGY),
        "mev" => (1.0, Dimension::ENERGY),
        "gev" => (1e3, Dimension::ENERGY),
        "mg" => (1.0, Dimension::MASS),
        "g" => (1e3, Dimension::MASS),
        "bit" | "cell" | "site" => (1.0, Dimension::BITS),
        "kbit" => (1e3, Dimension::BITS),
        "mbit" => (1e6, Dimension::BITS),
        "gbit" => (1e9, Dimension::BITS),
        "kibit" => (KIBI, Dimension::BITS),
        "mibit" => (KIBI * KIBI, Dimension::BITS),
        "gibit" => (KIBI * KIBI * KIBI, Dimension::BITS),
        "byte" => (8.0, Dimension::BITS),
        "cycle" => (1.0, Dimension::CYCLES),
        _ => return None,
    };
    Some(Unit { factor, dimension })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_has_its_size() {
        let per_let = Dimension::FLUX.per(Dimension::LET);
        for (spellings, factor, dimension) in [
            (&["n/cm2/h", "cm⁻²·h⁻¹", "1/(cm^2 hr)", "per_cm2_h"][..], 1.0 / HOUR, Dimension::FLUX),
            (&["p/cm²s", "particles/cm2-s", "cm-2s-1", "#/cm2.s"], 1.0, Dimension::FLUX),
            (&["MeV cm2/mg", "MeV-cm²/mg", "MeV/mg/cm2", "MeV/(mg/cm2)"], 1.0, Dimension::LET),
            (&["µm²/bit", "um2 per cell"], 1e-8, Dimension::AREA_PER_BIT),
            (&["ms", "Milliseconds"], 1e-3, Dimension::TIME),
            (&["/m2/s/sr/(MeV cm2/g)"], 4.0 * PI * 1e-4 * 1e3, per_let),
        ] {
            for spelling in spellings {
                let unit = Unit::parse(spelling).expect(spelling);
                assert_eq!(unit.dimension, dimension, "{spelling}");
                approx::assert_relative_eq!(unit.factor / factor, 1.0, epsilon = 1e-12);
            }
        }
        for bad in ["furlong", "cm22", "(s", "s)", "2", "MB"] {
            assert_eq!(Unit::parse(bad), None, "{bad}");
        }
    }
}
