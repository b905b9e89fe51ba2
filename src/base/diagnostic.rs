//! Errors and warnings that name a place, a cause and a remedy.

use std::fmt;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The result of anything that can fail on a user's input or machine.
pub type Result<T> = std::result::Result<T, Diagnostic>;

/// An error or a warning. It displays with its file, line, source excerpt and advice.
#[derive(Clone, PartialEq)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, PartialEq)]
struct Parts {
    severity: Severity,
    /// Whether the input may be sound, but is more than a netlist.
    wants_synthesis: bool,
    message: String,
    location: Option<Location>,
    help: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Severity {
    Error,
    /// It bears on the figures, so it is kept with them, and `--strict` makes it an error.
    Warning,
    Note,
}

/// A place in a text file, with enough of the text to show it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Location {
    pub path: String,
    pub line: usize,
    pub excerpt: String,
    /// The bytes of `excerpt` to underline.
    pub marked: std::ops::Range<usize>,
}

/// Formats an error [`Diagnostic`].
macro_rules! error {
    ($($format:tt)*) => {{
        use $crate::base::diagnostic::{Diagnostic, Severity};
        Diagnostic::new(Severity::Error, format!($($format)*))
    }};
}

/// Formats a warning [`Diagnostic`].
macro_rules! warning {
    ($($format:tt)*) => {{
        use $crate::base::diagnostic::{Diagnostic, Severity};
        Diagnostic::new(Severity::Warning, format!($($format)*))
    }};
}

/// Formats a [`Diagnostic`] about something that does not bear on the figures.
macro_rules! note {
    ($($format:tt)*) => {{
        use $crate::base::diagnostic::{Diagnostic, Severity};
        Diagnostic::new(Severity::Note, format!($($format)*))
    }};
}

pub(crate) use {error, note, warning};

impl Diagnostic {
    pub(crate) fn new(severity: Severity, message: String) -> Self {
        Self(Box::new(Parts {
            severity,
            wants_synthesis: false,
            message,
            location: None,
            help: None,
        }))
    }

    pub(crate) fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        self.0.location = location.into();
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn wanting_synthesis(mut self) -> Self {
        self.0.wants_synthesis = true;
        self
    }

    pub(crate) fn wants_synthesis(&self) -> bool {
        self.0.wants_synthesis
    }

    pub(crate) fn is_in(&self, file: &Path) -> bool {
        self.0.location.as_ref().is_some_and(|location| Path::new(&location.path) == file)
    }

    pub(crate) fn is_doubt(&self) -> bool {
        self.0.severity == Severity::Warning
    }

    pub(crate) fn advice(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Says which of several results it is about.
    pub(crate) fn about(mut self, results: &str) -> Self {
        if !self.0.message.contains(&format!(" {results} ")) {
            self.0.message = format!("in {results}, {}", self.0.message);
        }
        self
    }

    /// The cause alone, without the place or the advice.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = &self.0;
        let level = match parts.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut group = Group::with_title(level.primary_title(&parts.message));
        if let Some(location) = &parts.location {
            group = group.element(
                Snippet::source(&location.excerpt)
                    .path(&location.path)
                    .line_start(location.line)
                    .annotation(AnnotationKind::Primary.span(location.marked.clone())),
            );
        }
        formatter.write_str(Renderer::plain().render(&[group]).trim_end())?;
        match &parts.help {
            Some(help) => write!(formatter, "\nhelp: {}", help.replace('\n', "\n      ")),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Diagnostic {}

/// Names the file in a failed file operation.
pub(crate) trait FileContext<T> {
    /// `action` completes "cannot …", as in "read" or "create".
    fn cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T, E: fmt::Display> FileContext<T> for std::result::Result<T, E> {
    fn cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| error!("cannot {action} {}: {cause}", path.display()))
    }
}

/// Advice for a name that was not found: the nearest known one, or else `otherwise`.
pub(crate) fn suggest<S: AsRef<str>>(
    name: &str,
    known: impl IntoIterator<Item = S>,
    otherwise: &str,
) -> String {
    // A distance takes the product of two lengths to find, and nobody types a name this long.
    const LONGEST: usize = 1000;
    if name.len() > LONGEST {
        return otherwise.to_owned();
    }
    let name = name.to_lowercase();
    let distance = |other: &S| strsim::osa_distance(&name, &other.as_ref().to_lowercase());
    match known.into_iter().min_by_key(distance) {
        Some(nearest) if distance(&nearest) <= name.len().div_ceil(3) => {
            format!("did you mean `{}`? If not, {otherwise}", nearest.as_ref())
        }
        _ => otherwise.to_owned(),
    }
}

/// The first few of `names`, quoted, and a count of the rest.
pub(crate) fn first_few<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 8;
    let mut names = names.into_iter();
    let shown: Vec<_> =
        names.by_ref().take(SHOWN).map(|name| format!("`{}`", name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// "1 net" or "2 nets".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
