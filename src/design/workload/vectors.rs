//! The vector file: a column for each input, a row for each cycle.

use num_bigint::BigUint;

use super::{MAX_BYTES, MAX_CYCLES};
use crate::base::bits::BitRows;
use crate::base::diagnostic::{Result, counted, error, first_few};
use crate::base::input::{Source, Table};
use crate::design::circuit::Inputs;
use crate::design::netlist::MAX_WIDTH;

/// A column's heading, and the input bits that it drives.
type Column<'a> = (String, &'a [Option<usize>]);

/// Reads the first `cycles` rows, or all. `levels` is left with the bits that have no column.
pub(super) fn read(
    source: &Source,
    inputs: &Inputs,
    is_held: &[bool],
    levels: &mut [Option<bool>],
    cycles: Option<u32>,
) -> Result<BitRows> {
    let mut table = Table::new(source, |name| inputs.get(name).is_some())?;
    let columns = columns(&table, inputs, is_held, levels)?;
    let mut vector: Vec<_> = levels.iter().map(|level| level == &Some(true)).collect();
    let mut vectors = BitRows::new(vector.len());
    while vectors.len() < cycles.unwrap_or(MAX_CYCLES) as usize
        && let Some(row) = table.next_row()?
    {
        if BitRows::bytes_for(vector.len(), vectors.len() as u64 + 1) > MAX_BYTES {
            return Err(error!("the vectors come to more than 4 GiB by this row")
                .at(source.locate(row[0].offset))
                .help("ask for fewer cycles"));
        }
        for ((name, bits), field) in columns.iter().zip(row) {
            assign(name, field.text, bits, |bit, level| vector[bit] = level)
                .map_err(|error| error.at(source.locate(field.offset)))?;
        }
        vectors.push(vector.iter().copied());
    }
    let needed = cycles.unwrap_or(1) as usize;
    if vectors.len() < needed {
        let (rows, needed) = (counted(vectors.len(), "vector"), counted(needed, "cycle"));
        return Err(error!("the file has {rows}, too few for {needed}")
            .at(source.locate(source.text.len()))
            .help("add a row for each cycle, or ask for fewer cycles"));
    }
    Ok(vectors)
}

fn columns<'a>(
    table: &Table,
    inputs: &'a Inputs,
    is_held: &[bool],
    levels: &mut [Option<bool>],
) -> Result<Vec<Column<'a>>> {
    let mut columns = Vec::new();
    let mut has_column = vec![false; levels.len()];
    for field in table.headings() {
        let bits = inputs.find(field.text).map_err(|error| error.at(table.locate(field)))?;
        for &bit in bits.iter().flatten() {
            if std::mem::replace(&mut has_column[bit], true) || is_held[bit] {
                let other = if is_held[bit] { "is held" } else { "has another column" };
                return Err(error!("the input `{}` {other} too", inputs.bits[bit].name)
                    .at(table.locate(field))
                    .help("give each input its value in one place"));
            }
            levels[bit] = None;
        }
        columns.push((field.text.to_owned(), bits));
    }
    let left_out = (0..levels.len()).filter(|&bit| !has_column[bit] && levels[bit].is_none());
    let (missing, unused): (Vec<_>, Vec<_>) = left_out.partition(|&bit| inputs.bits[bit].is_used);
    if !missing.is_empty() {
        let names = first_few(missing.iter().map(|&bit| &inputs.bits[bit].name));
        return Err(error!("these inputs have no column: {names}")
            .at(table.locate_header())
            .help("add a column for each, or give it a value with `--hold PORT=VALUE`"));
    }
    unused.into_iter().for_each(|bit| levels[bit] = Some(false));
    Ok(columns)
}

/// Reads `text` as the value of the input `name`, and passes each of its `bits` to `set`.
pub(super) fn assign(
    name: &str,
    text: &str,
    bits: &[Option<usize>],
    mut set: impl FnMut(usize, bool),
) -> Result<()> {
    if let ([Some(bit)], "0" | "1") = (bits, text) {
        set(*bit, text == "1");
        return Ok(());
    }
    let lower_case = text.to_ascii_lowercase();
    let (digits, radix) = match lower_case.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        // As a spreadsheet or a data frame writes a whole number.
        _ => (lower_case.strip_suffix(".0").unwrap_or(&lower_case), 10),
    };
    // Decimal digits take quadratic time to read.
    if digits.len() as u64 > 2 * MAX_WIDTH {
        return Err(error!("this value for `{name}` is wider than any bus").help("correct it"));
    }
    let value = BigUint::parse_bytes(digits.as_bytes(), radix).ok_or_else(|| {
        error!("`{text}` is not a value for `{name}`")
            .help("write a whole number, 0 or more: in decimal, or after `0x` or `0b`")
    })?;
    let could_be_binary = digits.starts_with('0') && digits.bytes().all(|b| b == b'0' || b == b'1');
    if radix == 10 && could_be_binary && value.bits() > 1 {
        return Err(error!("`{text}` for `{name}` could be binary or decimal")
            .help(format!("write `0b{digits}` or `{value}`")));
    }
    if value.bits() > bits.len() as u64 {
        let (needed, width) = (value.bits(), counted(bits.len(), "bit"));
        return Err(error!("`{text}` needs {needed} bits, but `{name}` is {width} wide")
            .help("correct the value, and check that the columns are in the header's order"));
    }
    for (position, bit) in (0..).zip(bits) {
        bit.iter().for_each(|&bit| set(bit, value.bit(position)));
    }
    Ok(())
}
