//! The warnings that bear on a campaign's figures, which are stored wherever its plan is.

use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::diagnostic::{Diagnostic, Result, counted, error, warning};

/// Some are found only by the golden run or by the faulty ones, so a shared list can be added to.
#[derive(Debug, Default)]
pub(crate) struct Doubts(Mutex<Vec<Diagnostic>>);

/// A warning in a file. Its place is left out, since that is a path on one machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredWarning {
    message: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    help: Option<String>,
}

impl Doubts {
    /// Keeps those of `warnings` that are more than notes, each once.
    pub fn add(&self, warnings: impl IntoIterator<Item = Diagnostic>) {
        for warning in warnings.into_iter().filter(Diagnostic::is_doubt) {
            let mut all = self.lock();
            if all.iter().all(|known| known.message() != warning.message()) {
                all.push(warning);
            }
        }
    }

    pub fn to_vec(&self) -> Vec<Diagnostic> {
        self.lock().clone()
    }

    pub fn is_empty(&self) -> bool {
        self.lock().is_empty()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Diagnostic>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What `--strict` makes of `doubts`.
pub(crate) fn refuse_any(doubts: &[Diagnostic]) -> Result<()> {
    if doubts.is_empty() {
        return Ok(());
    }
    let list: String = doubts.iter().map(|doubt| format!("\n- {}", doubt.message())).collect();
    Err(error!("`--strict` refuses figures with {}:{list}", counted(doubts.len(), "warning"))
        .help("remove the causes, or leave `--strict` out to have the figures with their warnings"))
}

/// How `--json` gives warnings.
pub(crate) fn as_sentences<S: Serializer>(
    warnings: &[Diagnostic],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_seq(warnings.iter().map(Diagnostic::message))
}

impl Clone for Doubts {
    fn clone(&self) -> Self {
        Self(self.to_vec().into())
    }
}

/// Doubts change no record, so they never make two campaigns differ.
impl PartialEq for Doubts {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Serialize for Doubts {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_seq(self.lock().iter().map(StoredWarning::from))
    }
}

impl<'a> Deserialize<'a> for Doubts {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let stored = Vec::<StoredWarning>::deserialize(deserializer)?;
        Ok(Self(Mutex::new(stored.iter().map(Diagnostic::from).collect())))
    }
}

impl From<&Diagnostic> for StoredWarning {
    fn from(warning: &Diagnostic) -> Self {
        Self { message: warning.message().to_owned(), help: warning.advice().map(str::to_owned) }
    }
}

impl From<&StoredWarning> for Diagnostic {
    fn from(StoredWarning { message, help }: &StoredWarning) -> Self {
        match help {
            Some(help) => warning!("{message}").help(help),
            None => warning!("{message}"),
        }
    }
}
