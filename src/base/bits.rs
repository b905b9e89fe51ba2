//! Packed bits.

/// The bits needed to count from 0 to `largest`, and at least one.
pub(crate) fn width_of(largest: u64) -> u32 {
    (u64::BITS - largest.leading_zeros()).max(1)
}

/// Rows of bits, all of one width: a row for each cycle.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BitRows {
    words_per_row: usize,
    words: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a>(&'a [u64]);

impl BitRows {
    pub fn new(width: usize) -> Self {
        Self { words_per_row: width.div_ceil(64).max(1), words: Vec::new() }
    }

    pub fn bytes_for(width: usize, rows: u64) -> u64 {
        Self::new(width).words_per_row as u64 * 8 * rows
    }

    pub fn push(&mut self, bits: impl IntoIterator<Item = bool>) {
        let start = self.words.len();
        self.words.resize(start + self.words_per_row, 0);
        for (position, bit) in bits.into_iter().enumerate() {
            self.words[start + position / 64] |= u64::from(bit) << (position % 64);
        }
    }

    /// Drops the last rows, or repeats the last one.
    pub fn resize(&mut self, rows: usize) {
        self.words.truncate(rows * self.words_per_row);
        while self.len() < rows {
            self.words.extend_from_within(self.words.len() - self.words_per_row..);
        }
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.words_per_row
    }

    pub fn row(&self, row: usize) -> Row<'_> {
        Row(&self.words[row * self.words_per_row..][..self.words_per_row])
    }

    pub fn all_rows_equal(&self) -> bool {
        let mut rows = self.words.chunks(self.words_per_row);
        rows.next().is_none_or(|first| rows.all(|row| row == first))
    }
}

impl Row<'_> {
    #[inline(always)]
    pub fn bit(self, position: usize) -> bool {
        self.0[position / 64] >> (position % 64) & 1 == 1
    }
}
