//! Names in CSV, marked so that no spreadsheet runs them and no reader alters them.

use std::borrow::Cow;

/// A spreadsheet's formula starts with `=`, `+`, `-` or `@`. CSV readers drop leading blanks,
/// comments and quotes.
fn needs_mark(name: &str) -> bool {
    name.starts_with(|c: char| "=+-@'#\"".contains(c) || c.is_whitespace() || c.is_control())
}

pub(crate) fn marked_as_text(name: Cow<'_, str>) -> Cow<'_, str> {
    if needs_mark(&name) { format!("'{name}").into() } else { name }
}

pub(crate) fn unmarked(field: &str) -> &str {
    field.strip_prefix('\'').filter(|name| needs_mark(name)).unwrap_or(field)
}
