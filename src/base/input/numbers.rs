//! Numbers in a CSV file.

use super::{Field, Source};
use crate::base::diagnostic::{Result, error};

/// Reads decimal points and decimal commas, and notices when `1,234` could be either.
#[derive(Default)]
pub(crate) struct Numbers {
    has_sure_comma: bool,
    has_point: bool,
    /// The first value whose comma, and the first whose point, could be a thousands separator.
    doubtful: [Option<(String, usize)>; 2],
}

impl Numbers {
    pub fn read(&mut self, field: Field) -> Option<f64> {
        for (mark, doubtful) in [',', '.'].into_iter().zip(&mut self.doubtful) {
            let Some((whole, fraction)) = field.text.split_once(mark) else { continue };
            let is_doubtful = whole.len() <= 3
                && whole.starts_with(|c| ('1'..='9').contains(&c))
                && fraction.len() == 3
                && fraction.chars().all(|c| c.is_ascii_digit());
            if is_doubtful {
                doubtful.get_or_insert_with(|| (field.text.to_owned(), field.offset));
            }
            self.has_sure_comma |= mark == ',' && !is_doubtful;
            self.has_point |= mark == '.';
        }
        field.text.replace(',', ".").parse().ok()
    }

    /// Fails if one of the file's `values` could be read in two ways.
    pub fn check(self, source: &Source, values: &str) -> Result<()> {
        let [comma, point] = self.doubtful;
        let comma = comma.filter(|_| self.has_point || !self.has_sure_comma);
        comma.or(point.filter(|_| self.has_sure_comma)).map_or(Ok(()), |(text, offset)| {
            Err(error!("`{text}` could have a decimal mark or a thousands separator")
                .at(source.locate(offset))
                .help(format!(
                    "write all {values} with a decimal point, and no thousands separators"
                )))
        })
    }
}
