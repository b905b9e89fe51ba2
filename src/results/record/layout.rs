//! The bytes that carry a record on the line and on disk, which `docs/protocol.md` lays out.

use super::{Details, Outcome, Record};
use crate::base::bits::width_of;
use crate::plan::Plan;
use crate::plan::stream::Fault;

pub(crate) const OUTCOME_BITS: u32 = 2;
/// How many of the fields every record has. Only a failure has the others.
const SHORT_FIELDS: usize = 7;

/// The widths of a record's fields. A field that a campaign has no use for has none.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub(crate) struct Layout {
    pub site_bits: u32,
    pub cycle_bits: u32,
    pub variant_bits: u32,
    pub phase_bits: u32,
    /// The cycle of the alarm, plus 1, or 0 for none. The same goes for `done`.
    pub alarm_bits: u32,
    pub done_bits: u32,
    pub code_bits: u32,
    pub last_mismatch_bits: u32,
    /// The number of mismatches, above a bit for a persistent fault.
    pub mismatches_bits: u32,
    /// The length of a record without a mismatch.
    pub short_bytes: usize,
    pub failure_bytes: usize,
    is_one_plain_word: bool,
    sites: u32,
    variants: u32,
    last_fault_cycle: u32,
    cycles: u32,
}

/// Why some bytes do not start with a record.
#[derive(Debug, PartialEq)]
pub(crate) enum BadRecord {
    CutShort,
    OutOfRange,
}

impl Layout {
    pub fn of(plan: &Plan) -> Self {
        let (cycles, variants) = (plan.longest_run(), plan.effects.variants.len().max(1) as u32);
        let last_fault_cycle = plan.fault_cycles - u32::from(plan.effects.rate.is_none());
        let cycle_bits = width_of(last_fault_cycle.max(cycles - 1).into());
        let count_bits = width_of(cycles.into());
        let only_if = |is_used: bool, bits: u32| if is_used { bits } else { 0 };
        Self {
            site_bits: width_of(plan.sites.len().saturating_sub(1) as u64),
            cycle_bits,
            variant_bits: only_if(variants > 1, width_of((variants - 1).into())),
            phase_bits: only_if(plan.effects.pulses.has_phase, u16::BITS),
            alarm_bits: only_if(!plan.watch.alarms.is_empty(), count_bits),
            done_bits: only_if(plan.watch.done.is_some(), count_bits),
            code_bits: plan.mismatch_groups.len() as u32,
            last_mismatch_bits: only_if(plan.watch.to_end, cycle_bits),
            mismatches_bits: only_if(plan.watch.to_end, count_bits + 1),
            sites: plan.sites.len() as u32,
            variants,
            last_fault_cycle,
            cycles,
            ..Self::default()
        }
        .with_lengths()
    }

    fn with_lengths(self) -> Self {
        let bytes = |widths: &[u32]| widths.iter().sum::<u32>().div_ceil(8) as usize;
        let short_bytes = bytes(&self.widths()[..SHORT_FIELDS]);
        let plain_bits = OUTCOME_BITS + self.site_bits + 2 * self.cycle_bits + self.code_bits;
        let is_one_plain_word = self.failure_bits() == plain_bits && plain_bits <= u64::BITS;
        Self { short_bytes, failure_bytes: bytes(&self.widths()), is_one_plain_word, ..self }
    }

    /// The bits of a fault's site, cycle and variant.
    pub fn fault_bits(&self) -> u32 {
        self.site_bits + self.cycle_bits + self.variant_bits
    }

    /// Those fields as a harness has them, in which `index` stands for the site.
    pub fn fault_word(&self, fault: Fault, index: u32) -> u128 {
        let above_site = u128::from(fault.variant) << self.cycle_bits | u128::from(fault.cycle);
        above_site << self.site_bits | u128::from(index)
    }

    pub fn failure_bits(&self) -> u32 {
        self.widths().iter().sum()
    }

    fn widths(&self) -> [u32; 11] {
        [
            OUTCOME_BITS,
            self.site_bits,
            self.cycle_bits,
            self.variant_bits,
            self.phase_bits,
            self.alarm_bits,
            self.done_bits,
            self.cycle_bits,
            self.code_bits,
            self.last_mismatch_bits,
            self.mismatches_bits,
        ]
    }

    #[inline(always)]
    pub fn encode(&self, Record { fault, outcome, details }: Record, bytes: &mut Vec<u8>) {
        let (outcome, first_mismatch, code) = match outcome {
            Outcome::Masked => (0, 0, 0),
            Outcome::Latent => (1, 0, 0),
            Outcome::Failure { first_mismatch, code } => (2, first_mismatch, code),
        };
        let end = bytes.len() + self.length(outcome as u8);
        // Most records are these few fields in one word. Appending a fixed length is the faster.
        if self.is_one_plain_word {
            let mut word = u64::from(code) << self.cycle_bits | u64::from(first_mismatch);
            word = (word << self.cycle_bits | u64::from(fault.cycle)) << self.site_bits;
            word = (word | u64::from(fault.site)) << OUTCOME_BITS | u64::from(outcome);
            bytes.extend_from_slice(&word.to_le_bytes());
            return bytes.truncate(end);
        }
        let fields = [
            outcome,
            fault.site,
            fault.cycle,
            fault.variant.into(),
            fault.phase.into(),
            details.alarm.map_or(0, u32::from),
            details.done.map_or(0, u32::from),
            first_mismatch,
            code,
            details.last_mismatch,
            details.mismatches,
        ];
        let (mut waiting, mut count) = (0u64, 0);
        for (field, width) in fields.into_iter().zip(self.widths()) {
            waiting |= u64::from(field) << count;
            count += width;
            if count >= u32::BITS {
                bytes.extend_from_slice(&(waiting as u32).to_le_bytes());
                (waiting, count) = (waiting >> u32::BITS, count - u32::BITS);
            }
        }
        bytes.extend_from_slice(&waiting.to_le_bytes());
        bytes.truncate(end);
    }

    /// The length of the record that starts with `first_byte`.
    pub fn length(&self, first_byte: u8) -> usize {
        if first_byte & 3 == 2 { self.failure_bytes } else { self.short_bytes }
    }

    /// Takes one record off the front of `bytes`.
    pub fn decode(&self, bytes: &mut &[u8]) -> Result<Record, BadRecord> {
        let length = self.length(*bytes.first().ok_or(BadRecord::CutShort)?);
        let mut own = bytes.split_off(..length).ok_or(BadRecord::CutShort)?.iter();
        let (mut waiting, mut count) = (0u64, 0);
        let fields = self.widths().map(|width| {
            while count < width {
                waiting |= u64::from(own.next().copied().unwrap_or(0)) << count;
                count += 8;
            }
            let field = waiting & ((1 << width) - 1);
            (waiting, count) = (waiting >> width, count - width);
            field as u32
        });
        let [
            outcome,
            site,
            cycle,
            variant,
            phase,
            alarm,
            done,
            first_mismatch,
            code,
            last_mismatch,
            mismatches,
        ] = fields;
        let has_hung = self.done_bits > 0 && done == 0;
        let outcome = match (outcome, &fields[SHORT_FIELDS..]) {
            (0, [0, 0, 0, 0]) if !has_hung => Outcome::Masked,
            (1, [0, 0, 0, 0]) if !has_hung => Outcome::Latent,
            (2, _) if has_hung == (code == 0) => Outcome::Failure { first_mismatch, code },
            _ => return Err(BadRecord::OutOfRange),
        };
        let fits = waiting == 0
            && site < self.sites
            && cycle <= self.last_fault_cycle
            && variant < self.variants
            && first_mismatch.max(last_mismatch) < self.cycles
            && alarm.max(done).max(mismatches >> 1) <= self.cycles;
        let fault = Fault { site, cycle, variant: variant as u16, phase: phase as u16 };
        let [alarm, done] = [alarm, done].map(std::num::NonZeroU32::new);
        let details = Details { alarm, done, last_mismatch, mismatches };
        fits.then_some(Record { fault, outcome, details }).ok_or(BadRecord::OutOfRange)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Campaign, Job};

    /// The worked example of `docs/protocol.md`.
    #[test]
    fn the_counters_records_are_as_documented() {
        let campaign = Campaign::load("netlists/counter8/campaign.toml").unwrap();
        let layout = Layout::of(&Job::prepare(&campaign, &()).unwrap().plan);
        for (outcome, expected) in [
            (Outcome::Latent, &[0x51, 0x2c, 0x01][..]),
            (Outcome::Failure { first_mismatch: 301, code: 0x02 }, &[0x52, 0x2c, 0xb5, 0x24, 0x00]),
        ] {
            let (record, mut bytes) =
                (Record { outcome, ..Record::masked(Fault::at(20, 300)) }, vec![]);
            layout.encode(record, &mut bytes);
            assert_eq!(bytes, expected);
            assert_eq!(layout.decode(&mut &bytes[..]), Ok(record));
            assert_eq!(layout.decode(&mut &bytes[..2]), Err(BadRecord::CutShort));
        }
        assert_eq!(layout.decode(&mut &[35 << 2, 0, 0][..]), Err(BadRecord::OutOfRange));
    }

    #[test]
    fn the_widest_fields_fit() {
        let last = (1 << 30) - 1;
        let layout = Layout {
            site_bits: 32,
            cycle_bits: 31,
            variant_bits: 16,
            phase_bits: 16,
            alarm_bits: 31,
            done_bits: 31,
            code_bits: 32,
            last_mismatch_bits: 31,
            mismatches_bits: 32,
            sites: u32::MAX,
            variants: 1 << 16,
            last_fault_cycle: last,
            cycles: 1 << 30,
            ..Layout::default()
        }
        .with_lengths();
        let mut details = Details { mismatches: last << 1, ..Details::default() };
        details.set_alarm(Some(last));
        details.set_done(Some(7));
        details.add_mismatch(last);
        details.end_apart();
        let fault = Fault { site: u32::MAX - 1, cycle: 5, variant: u16::MAX, phase: 0x8001 };
        let outcome = Outcome::Failure { first_mismatch: last, code: u32::MAX };
        let (record, mut bytes) = (Record { fault, outcome, details }, Vec::new());
        layout.encode(record, &mut bytes);
        assert_eq!(layout.decode(&mut &bytes[..]), Ok(record));
    }
}
