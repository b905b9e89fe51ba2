//! What a campaign yields: a record or an outcome for each run, or the totals of several.

use crate::campaign::Reporting;
use crate::plan::Plan;
use crate::plan::stream::Fault;
use crate::results::estimate::{Event, Tally};
use crate::results::record::{BadRecord, Layout, OUTCOME_BITS, Outcome, Record};

/// How many values a record's outcome field has. The harness has a counter for each.
pub(crate) const OUTCOMES: usize = 3;
/// The most faults that share one [`Totals`].
pub(crate) const TALLIED: u64 = 256;

/// The outcomes of consecutive faults. In an exhaustive campaign they are all of one site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Totals {
    pub counts: [u16; OUTCOMES],
    /// The last of them, which shows that the board drew the right faults.
    pub last: Record,
}

/// A fault and its outcome alone. A failure has its fault's own cycle and the code 0 in place of
/// its mismatch, which is not known and must not be shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BareOutcome(pub Record);

/// A [`Record`], a [`BareOutcome`] or a [`Totals`]. Its bytes are the same on the line and on disk,
/// except that the line packs outcomes without their faults.
pub(crate) trait Entry: Copy + PartialEq + Send {
    const REPORT: Reporting;

    /// How many faults it stands for.
    fn faults(&self) -> u64;

    /// The record of the last of them.
    fn last(&self) -> Record;

    fn last_mut(&mut self) -> &mut Record;

    /// The entry that stands for `records`, which are as many as one entry can take.
    fn of(records: &[Record]) -> Self;

    /// What came of its faults, in words.
    fn describe(&self) -> String;

    fn add_to(self, tally: &mut Tally, plan: &Plan);

    fn encode(self, layout: &Layout, bytes: &mut Vec<u8>);

    /// Takes one off the front of `bytes`.
    fn decode(layout: &Layout, bytes: &mut &[u8]) -> Result<Self, BadRecord>;
}

impl Entry for Record {
    const REPORT: Reporting = Reporting::Records;

    fn faults(&self) -> u64 {
        1
    }

    fn last(&self) -> Record {
        *self
    }

    fn last_mut(&mut self) -> &mut Record {
        self
    }

    fn of(records: &[Record]) -> Self {
        records[0]
    }

    fn describe(&self) -> String {
        let mut text = match self.outcome {
            Outcome::Failure { first_mismatch, code } => {
                format!("a failure in cycle {first_mismatch}, with the mismatch code {code:#x}")
            }
            other => other.to_string(),
        };
        let details = self.details;
        let cycles = [
            ("alarm", details.alarm()),
            ("done", details.done()),
            ("last mismatch", details.last_mismatch()),
        ];
        text.extend(
            cycles
                .iter()
                .filter_map(|&(name, cycle)| Some(format!("; {name} in cycle {}", cycle?))),
        );
        if details.mismatches() > 0 {
            text += &format!("; {} mismatches, {}", details.mismatches(), Event::persistence(self));
        }
        text
    }

    #[inline(always)]
    fn add_to(self, tally: &mut Tally, _: &Plan) {
        tally.add(self);
    }

    #[inline(always)]
    fn encode(self, layout: &Layout, bytes: &mut Vec<u8>) {
        layout.encode(self, bytes);
    }

    fn decode(layout: &Layout, bytes: &mut &[u8]) -> Result<Self, BadRecord> {
        layout.decode(bytes)
    }
}

impl BareOutcome {
    /// `value` is that of a record's outcome field.
    pub fn new(fault: Fault, value: u8) -> Option<Self> {
        let failure = Outcome::Failure { first_mismatch: fault.cycle, code: 0 };
        let outcome = *[Outcome::Masked, Outcome::Latent, failure].get(usize::from(value))?;
        Some(Self(Record { outcome, ..Record::masked(fault) }))
    }
}

impl Entry for BareOutcome {
    const REPORT: Reporting = Reporting::Outcomes;

    fn faults(&self) -> u64 {
        1
    }

    fn last(&self) -> Record {
        self.0
    }

    fn last_mut(&mut self) -> &mut Record {
        &mut self.0
    }

    fn of(records: &[Record]) -> Self {
        let Record { fault, outcome, .. } = records[0];
        Self::new(fault, outcome_field(outcome) as u8).expect("each outcome has a value")
    }

    fn describe(&self) -> String {
        self.0.outcome.to_string()
    }

    fn add_to(self, tally: &mut Tally, _: &Plan) {
        tally.add(self.0);
    }

    /// As a record that ends before its first mismatch.
    fn encode(self, layout: &Layout, bytes: &mut Vec<u8>) {
        let start = bytes.len();
        layout.encode(Record::masked(self.0.fault), bytes);
        bytes[start] |= outcome_field(self.0.outcome) as u8;
    }

    fn decode(layout: &Layout, bytes: &mut &[u8]) -> Result<Self, BadRecord> {
        let own = bytes.split_off(..layout.short_bytes).ok_or(BadRecord::CutShort)?;
        let (mut masked, value) = ([0; 32], own[0] % (1 << OUTCOME_BITS));
        masked[..own.len()].copy_from_slice(own);
        masked[0] -= value;
        Self::new(layout.decode(&mut &masked[..])?.fault, value).ok_or(BadRecord::OutOfRange)
    }
}

impl Entry for Totals {
    const REPORT: Reporting = Reporting::Tally;

    fn faults(&self) -> u64 {
        self.counts.iter().copied().map(u64::from).sum()
    }

    fn last(&self) -> Record {
        self.last
    }

    fn last_mut(&mut self) -> &mut Record {
        &mut self.last
    }

    fn of(records: &[Record]) -> Self {
        let mut counts = [0; OUTCOMES];
        records.iter().for_each(|record| counts[outcome_field(record.outcome)] += 1);
        Self { counts, last: records[records.len() - 1] }
    }

    fn describe(&self) -> String {
        let ([masked, latent, failure], last) = (self.counts, self.last.describe());
        format!("{failure} failed, {latent} latent and {masked} masked, and last {last}")
    }

    fn add_to(self, tally: &mut Tally, plan: &Plan) {
        let site = plan.is_exhaustive().then_some(self.last.fault.site);
        let [_, latent, failure] = self.counts.map(u64::from);
        tally.add_totals(site, self.faults(), failure, latent);
    }

    fn encode(self, layout: &Layout, bytes: &mut Vec<u8>) {
        bytes.extend(self.counts.into_iter().flat_map(u16::to_le_bytes));
        layout.encode(self.last, bytes);
    }

    fn decode(layout: &Layout, bytes: &mut &[u8]) -> Result<Self, BadRecord> {
        let counts = bytes.split_off(..2 * OUTCOMES).ok_or(BadRecord::CutShort)?;
        let counts =
            std::array::from_fn(|n| u16::from_le_bytes([counts[2 * n], counts[2 * n + 1]]));
        let totals = Self { counts, last: layout.decode(bytes)? };
        let adds_up = totals.faults() <= TALLIED && counts[outcome_field(totals.last.outcome)] > 0;
        adds_up.then_some(totals).ok_or(BadRecord::OutOfRange)
    }
}

/// The entries that a board would send for `records`, which start at fault `first`.
pub(crate) fn gather<E: Entry>(plan: &Plan, first: u64, records: &[Record]) -> Vec<E> {
    let mut number = first;
    let share_an_entry = |one: &Record, next: &Record| {
        number += 1;
        let is_new_site = plan.is_exhaustive() && one.fault.site != next.fault.site;
        E::REPORT == Reporting::Tally && !number.is_multiple_of(TALLIED) && !is_new_site
    };
    records.chunk_by(share_an_entry).map(E::of).collect()
}

/// The value of a record's outcome field.
fn outcome_field(outcome: Outcome) -> usize {
    match outcome {
        Outcome::Masked => 0,
        Outcome::Latent => 1,
        Outcome::Failure { .. } => 2,
    }
}
