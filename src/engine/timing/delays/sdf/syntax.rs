//! An SDF file (versions 2.1 to 4.0), cell by cell.

use super::tokens::Tokens;
use crate::base::diagnostic::{Result, error};
use crate::base::input::Source;
use crate::base::time_units::femtoseconds_in;
use crate::campaign::Corner;
use crate::engine::timing::Femtos;
use crate::engine::timing::delays::rounded;

const OTHER_HEADINGS: [&str; 9] = [
    "SDFVERSION",
    "DESIGN",
    "DATE",
    "VENDOR",
    "PROGRAM",
    "VERSION",
    "VOLTAGE",
    "PROCESS",
    "TEMPERATURE",
];
const OTHER_CHECKS: [&str; 12] = [
    "RECOVERY",
    "REMOVAL",
    "RECREM",
    "SKEW",
    "BIDIRECTSKEW",
    "WIDTH",
    "PERIOD",
    "NOCHANGE",
    "PATHCONSTRAINT",
    "SUM",
    "DIFF",
    "SKEWCONSTRAINT",
];

pub(super) struct Cell<'a> {
    pub class: &'a str,
    /// The parts of its path, as they are written. The design itself has none.
    pub instance: Vec<&'a str>,
    pub entries: Vec<Entry<'a>>,
}

pub(super) enum Entry<'a> {
    /// With no pin named, it is for all.
    Path {
        from: Option<Port<'a>>,
        to: Option<&'a str>,
        when: Option<&'a str>,
        delay: Delay,
    },
    Wire {
        to: &'a str,
        delay: Delay,
    },
    Limit {
        pin: Port<'a>,
        is_hold: bool,
        time: Option<Femtos>,
    },
    /// The shortest pulse that passes, as a time or as a share of the delay.
    Passes(Femtos),
    PassesShare(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Port<'a> {
    pub path: &'a str,
    pub rises: Option<bool>,
}

#[derive(Clone, Copy)]
pub(super) struct Delay {
    /// Falling, then rising.
    pub times: [Option<Femtos>; 2],
    pub is_increment: bool,
}

pub(super) struct Parser<'a> {
    tokens: Tokens<'a>,
    corner: Corner,
    femtoseconds: f64,
    pub divider: Option<char>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, corner: Corner) -> Result<Self> {
        let mut tokens = Tokens::new(source);
        if !tokens.opens("DELAYFILE") {
            let found = tokens.peek();
            return Err(tokens.expected(found, "`(DELAYFILE`"));
        }
        Ok(Self { tokens, corner, femtoseconds: 1e6, divider: None, entries: Vec::new() })
    }

    pub fn next_cell(&mut self) -> Result<Option<Cell<'a>>> {
        while let Some(keyword) =
            self.tokens.next_list(&["CELL", "DIVIDER", "TIMESCALE"], &OTHER_HEADINGS)?
        {
            if keyword == "CELL" {
                return self.cell().map(Some);
            }
            match (keyword, self.tokens.rest_of_list()?) {
                ("DIVIDER", divider @ ("." | "/")) => self.divider = divider.chars().next(),
                ("DIVIDER", other) => return Err(self.tokens.expected(other, "`.` or `/`")),
                (_, scale) => {
                    let number = scale.trim_end_matches(char::is_alphabetic);
                    let factor = number.trim().parse().ok().filter(|factor: &f64| *factor > 0.0);
                    let both = factor.zip(femtoseconds_in(&scale[number.len()..]));
                    let wrong = || self.tokens.expected(scale, "a time such as `1ns` or `100ps`");
                    self.femtoseconds =
                        both.map(|(factor, unit)| factor * unit).ok_or_else(wrong)?;
                }
            }
        }
        match self.tokens.peek() {
            "" => Ok(None),
            more => Err(self.tokens.expected(more, "the end of the file")),
        }
    }

    fn cell(&mut self) -> Result<Cell<'a>> {
        ["(", "CELLTYPE"].into_iter().try_for_each(|wanted| self.tokens.expect(wanted))?;
        let class = self.tokens.rest_of_list()?.trim_matches('"').trim();
        ["(", "INSTANCE"].into_iter().try_for_each(|wanted| self.tokens.expect(wanted))?;
        let mut instance = vec![self.tokens.rest_of_list()?];
        while self.tokens.opens("INSTANCE") {
            instance.push(self.tokens.rest_of_list()?);
        }
        instance.retain(|part| !part.is_empty());
        while let Some(keyword) =
            self.tokens.next_list(&["DELAY", "TIMINGCHECK"], &["TIMINGENV", "CORRELATION"])?
        {
            if keyword == "DELAY" { self.delays()? } else { self.checks()? }
        }
        Ok(Cell { class, instance, entries: std::mem::take(&mut self.entries) })
    }

    fn delays(&mut self) -> Result<()> {
        let kinds = ["ABSOLUTE", "INCREMENT", "PATHPULSE", "PATHPULSEPERCENT", "GLOBALPATHPULSE"];
        while let Some(kind) = self.tokens.next_list(&kinds, &[])? {
            if !kind.contains("PULSE") {
                let entries = ["IOPATH", "COND", "CONDELSE", "INTERCONNECT", "PORT", "DEVICE"];
                while let Some(keyword) = self.tokens.next_list(&entries, &[])? {
                    let entry = self.delay_entry(keyword, kind == "INCREMENT")?;
                    self.entries.push(entry);
                }
                continue;
            }
            while self.tokens.peek() != "(" {
                self.tokens.word("a value in `()`")?;
            }
            let entry = match kind {
                "PATHPULSE" => self.time()?.map(Entry::Passes),
                _ => self.value()?.map(|(percent, _)| Entry::PassesShare(percent / 100.0)),
            };
            self.entries.extend(entry);
            self.tokens.rest_of_list()?;
        }
        Ok(())
    }

    fn delay_entry(&mut self, keyword: &str, is_increment: bool) -> Result<Entry<'a>> {
        if keyword == "INTERCONNECT" {
            self.tokens.word("a pin")?;
        }
        if let "INTERCONNECT" | "PORT" = keyword {
            let to = self.tokens.word("a pin")?;
            return Ok(Entry::Wire { to, delay: self.delay(is_increment)? });
        } else if keyword == "DEVICE" {
            let to = (self.tokens.peek() != "(").then(|| self.tokens.word("a pin")).transpose()?;
            return Ok(Entry::Path {
                from: None,
                to,
                when: None,
                delay: self.delay(is_increment)?,
            });
        }
        let condition = (keyword != "IOPATH").then(|| self.condition()).transpose()?;
        let (from, to) = (Some(self.port()?), Some(self.tokens.word("an output pin")?));
        while self.tokens.opens("RETAIN") {
            self.tokens.rest_of_list()?;
        }
        let delay = self.delay(is_increment)?;
        condition.map_or(Ok(()), |_| self.tokens.expect(")"))?;
        Ok(Entry::Path { from, to, when: condition.filter(|_| keyword == "COND"), delay })
    }

    /// The text up to `(IOPATH`, which is taken too.
    fn condition(&mut self) -> Result<&'a str> {
        if self.tokens.peek().starts_with('"') {
            self.tokens.take()?;
        }
        let start = self.tokens;
        loop {
            let text = self.tokens.since(start);
            if self.tokens.opens("IOPATH") {
                return Ok(text.trim());
            }
            match self.tokens.take()? {
                "(" => _ = self.tokens.rest_of_list()?,
                found @ ")" => return Err(self.tokens.expected(found, "`(IOPATH`")),
                _ => {}
            }
        }
    }

    fn checks(&mut self) -> Result<()> {
        while let Some(keyword) =
            self.tokens.next_list(&["SETUP", "HOLD", "SETUPHOLD"], &OTHER_CHECKS)?
        {
            let (pin, _clock) = (self.checked_port()?, self.checked_port()?);
            for (name, is_hold) in [("SETUP", false), ("HOLD", true)] {
                if keyword.contains(name) {
                    let time = self.time()?;
                    self.entries.push(Entry::Limit { pin, is_hold, time });
                }
            }
            while self.tokens.opens("SCOND") || self.tokens.opens("CCOND") {
                self.tokens.rest_of_list()?;
            }
            self.tokens.expect(")")?;
        }
        Ok(())
    }

    /// A check is taken to hold under any condition.
    fn checked_port(&mut self) -> Result<Port<'a>> {
        if !self.tokens.opens("COND") {
            return self.port();
        }
        let mut last = self.tokens;
        while self.tokens.peek() != ")" {
            last = self.tokens;
            if self.tokens.take()? == "(" {
                self.tokens.rest_of_list()?;
            }
        }
        self.tokens = last;
        let port = self.port()?;
        self.tokens.expect(")").map(|()| port)
    }

    fn port(&mut self) -> Result<Port<'a>> {
        if !self.tokens.take_if("(") {
            return Ok(Port { path: self.tokens.word("a pin")?, rises: None });
        }
        let edge = self.tokens.word("an edge")?;
        let rises = match edge.to_ascii_lowercase().as_str() {
            "posedge" | "01" | "0z" | "z1" => true,
            "negedge" | "10" | "1z" | "z0" => false,
            _ => return Err(self.tokens.expected(edge, "a pin, `posedge` or `negedge`")),
        };
        let path = self.tokens.word("a pin")?;
        self.tokens.expect(")").map(|()| Port { path, rises: Some(rises) })
    }

    /// The rest of an entry: a value for all edges, or for 0→1, 1→0, 0→z, z→1, 1→z, z→0 and more.
    fn delay(&mut self, is_increment: bool) -> Result<Delay> {
        let mut times = Vec::new();
        while times.is_empty() || !self.tokens.take_if(")") {
            let mut inner = self.tokens;
            if inner.take_if("(") && inner.peek() == "(" {
                // The delay comes with the shortest pulse that passes.
                self.tokens = inner;
                times.push(self.time()?);
                let passes = (self.tokens.peek() == "(").then(|| self.time()).transpose()?;
                self.entries.extend(passes.flatten().map(Entry::Passes));
                self.tokens.rest_of_list()?;
            } else {
                times.push(self.time()?);
            }
        }
        let at = |place: usize| times.get(place).copied().flatten();
        let times = if times.len() == 1 { [at(0); 2] } else { [at(1).or(at(5)), at(0).or(at(3))] };
        Ok(Delay { times, is_increment })
    }

    fn time(&mut self) -> Result<Option<Femtos>> {
        let Some((value, text)) = self.value()? else { return Ok(None) };
        rounded(value * self.femtoseconds).map(Some).ok_or_else(|| {
            self.tokens
                .at(text, error!("`{text}` is a time of over 1ms"))
                .help("check the `TIMESCALE`")
        })
    }

    /// `()`, `(1)` or `(1:2:3)`, with its text. Where the corner's own is left out, the nearest counts.
    fn value(&mut self) -> Result<Option<(f64, &'a str)>> {
        let found = self.tokens.peek();
        if !self.tokens.take_if("(") {
            return Err(self.tokens.expected(found, "a value in `()`"));
        }
        let text = self.tokens.rest_of_list()?;
        let number = |part: &'a str| match part.trim() {
            "" => Some(None),
            part => part
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
                .map(|value| Some((value, part))),
        };
        let parts: Option<Vec<_>> = text.split(':').map(number).collect();
        match (parts.as_deref(), self.corner) {
            (Some(&[only]), _) => Ok(only),
            (Some(&[min, typ, max]), Corner::Min) => Ok(min.or(typ).or(max)),
            (Some(&[min, typ, max]), Corner::Typ) => Ok(typ.or(max).or(min)),
            (Some(&[min, typ, max]), Corner::Max) => Ok(max.or(typ).or(min)),
            _ => Err(self.tokens.expected(text, "a number, or three as in `1:2:3`")),
        }
    }
}
