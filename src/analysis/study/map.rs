//! The failure map: which sites fail in which cycles.

use super::{Draw, Study};
use crate::analysis::findings::{Axis, HeatMap, Plot};
use crate::results::record::Record;

const MOST_ROWS: usize = 144;
const MOST_COLUMNS: usize = 160;
/// A sample's map has cells large enough for about this many faults each.
const FAULTS_IN_A_CELL: f64 = 8.0;

pub(crate) struct FailureMap {
    /// Each site's row.
    rows: Vec<u8>,
    names: Vec<String>,
    columns: usize,
    cycles: u32,
    /// The summed weight of each cell's faults, and of those that failed.
    cells: Vec<[f64; 2]>,
}

impl FailureMap {
    pub fn new(study: &Study) -> Self {
        let mut order: Vec<_> = (0..study.sites.len()).collect();
        order.sort_by_cached_key(|&site| in_natural_order(&study.sites[site].name));
        let (mut height, mut columns) =
            (order.len().min(MOST_ROWS), (study.fault_cycles as usize).min(MOST_COLUMNS));
        if study.draw == Draw::Sampled {
            let cells = (study.total.faults.count as f64 / FAULTS_IN_A_CELL).max(1.0);
            height = height.min((2.0 * cells.sqrt()) as usize);
            columns = columns.min(cells as usize / height).max(1);
        }
        let (mut rows, mut names) = (vec![0; order.len()], Vec::new());
        for (row, sites) in (0..=u8::MAX).zip(order.chunks(order.len().div_ceil(height))) {
            sites.iter().for_each(|&site| rows[site] = row);
            let [first, last] =
                [sites[0], sites[sites.len() - 1]].map(|site| &study.sites[site].name);
            names.push(if sites.len() == 1 {
                first.clone()
            } else {
                format!("{first} … {last}")
            });
        }
        // Columns of equal width make no pattern of their own.
        let columns =
            (study.fault_cycles as usize).div_ceil((study.fault_cycles as usize).div_ceil(columns));
        Self {
            rows,
            cells: vec![[0.0; 2]; names.len() * columns],
            names,
            columns,
            cycles: study.fault_cycles,
        }
    }

    fn cycles_in_a_column(&self) -> usize {
        (self.cycles as usize).div_ceil(self.columns)
    }

    pub fn add(&mut self, record: &Record, run_weight: f64) {
        let column = record.fault.cycle as usize / self.cycles_in_a_column();
        let cell =
            &mut self.cells[self.rows[record.fault.site as usize] as usize * self.columns + column];
        cell[0] += run_weight;
        cell[1] += run_weight * f64::from(record.first_mismatch().is_some());
    }

    pub fn plot(&self) -> Plot {
        let share = |&[faults, failed]: &[f64; 2]| (faults > 0.0).then(|| failed / faults);
        let shares =
            self.cells.chunks(self.columns).map(|row| row.iter().map(share).collect()).collect();
        let grouped = |what: &str, size: usize, part: &str| match size {
            1 => what.to_owned(),
            _ => format!("{what}, {size} to a {part}"),
        };
        let x = grouped("cycle of the fault", self.cycles_in_a_column(), "column");
        let y = grouped("sites by name", self.rows.len().div_ceil(self.names.len()), "row");
        let map = HeatMap {
            width: (self.columns * self.cycles_in_a_column()) as f64,
            names: self.names.clone(),
            shares,
        };
        Plot::heat_map("Which sites fail in which cycles", Axis::linear(x), Axis::linear(y), map)
    }
}

/// A key by which `q[2]` comes before `q[10]`.
fn in_natural_order(name: &str) -> Vec<u8> {
    let mut key = Vec::with_capacity(name.len() + 8);
    for run in name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            key.extend([b'0', run.len().min(255) as u8]);
        }
        key.extend(run);
    }
    key
}
