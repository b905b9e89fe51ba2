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
    /// Rows beyond those that `words` has repeat its last one.
    rows: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a>(&'a [u64]);

impl BitRows {
    pub fn new(width: usize) -> Self {
        Self::zeroed(width, 0)
    }

    pub fn zeroed(width: usize, rows: usize) -> Self {
        let words_per_row = Self::words_for(width);
        Self { words_per_row, words: vec![0; words_per_row * rows], rows }
    }

    pub fn words_for(width: usize) -> usize {
        width.div_ceil(64).max(1)
    }

    pub fn bytes_for(width: usize, rows: u64) -> u64 {
        Self::words_for(width) as u64 * 8 * rows
    }

    pub fn push(&mut self, bits: impl IntoIterator<Item = bool>) {
        let start = self.words.len();
        debug_assert_eq!(start, self.rows * self.words_per_row, "no row follows repeated ones");
        self.words.resize(start + self.words_per_row, 0);
        self.rows += 1;
        for (position, bit) in bits.into_iter().enumerate() {
            self.words[start + position / 64] |= u64::from(bit) << (position % 64);
        }
    }

    /// Drops the last rows, or repeats the last one, which takes no memory.
    pub fn resize(&mut self, rows: usize) {
        self.words.truncate(rows * self.words_per_row);
        self.rows = rows;
    }

    pub fn len(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> Row<'_> {
        assert!(row < self.rows);
        let start = (row * self.words_per_row).min(self.words.len() - self.words_per_row);
        Row(&self.words[start..][..self.words_per_row])
    }

    /// Of a row that is not a repeated one.
    #[inline(always)]
    pub fn words_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.words_per_row..][..self.words_per_row]
    }

    /// The first row that all later ones equal.
    pub fn constant_from(&self) -> usize {
        let mut rows = self.words.chunks(self.words_per_row);
        let last = rows.next_back();
        rows.rposition(|row| Some(row) != last).map_or(0, |row| row + 1)
    }

    pub fn all_rows_equal(&self) -> bool {
        self.constant_from() == 0
    }
}

impl<'a> Row<'a> {
    pub fn new(words: &'a [u64]) -> Self {
        Self(words)
    }

    #[inline(always)]
    pub fn words(self) -> &'a [u64] {
        self.0
    }

    #[inline(always)]
    pub fn bit(self, position: usize) -> bool {
        self.0[position / 64] >> (position % 64) & 1 == 1
    }
}
