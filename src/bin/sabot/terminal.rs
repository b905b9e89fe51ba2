//! Progress and warnings, on standard error.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use sabot::{Diagnostic, Interval, Observer};

use crate::numbers::number;
use crate::stage::Stage;

const FIRST_LOG_LINE: Duration = Duration::from_secs(1);
const MOST_BETWEEN_LOG_LINES: Duration = Duration::from_secs(600);

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static WARNED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

/// Its bar shows only on a terminal, and goes when it is dropped.
pub struct Terminal {
    bar: ProgressBar,
    /// Where there is no bar, when the next line of progress is due, if any are wanted.
    next_log_line: Option<Mutex<Duration>>,
    stage: Mutex<Option<Stage>>,
}

impl Terminal {
    pub fn new() -> Self {
        let template = "{wide_bar} {human_pos}/{human_len} faults, {eta} left\n{msg}";
        let style = ProgressStyle::with_template(template).expect("the template is constant");
        let bar = ProgressBar::no_length().with_style(style);
        Self {
            bar: bar.with_finish(ProgressFinish::AndClear),
            next_log_line: None,
            stage: Mutex::default(),
        }
    }

    /// For a job that may be left for days, with its output in a file.
    pub fn logging() -> Self {
        let Self { bar, stage, .. } = Self::new();
        Self { next_log_line: bar.is_hidden().then(|| FIRST_LOG_LINE.into()), bar, stage }
    }

    /// Makes the first Ctrl-C ask the campaign to stop, and the second end the program.
    pub fn catch_interrupts() {
        // Without a handler Ctrl-C ends the program at once, which results survive too.
        let _ = ctrlc::set_handler(|| {
            if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(1);
            }
        });
    }

    pub fn say(&self, message: impl std::fmt::Display) {
        // A closed standard error is no reason to stop a campaign.
        let write = || _ = writeln!(io::stderr(), "{message}");
        if self.bar.length().is_some() { self.bar.suspend(write) } else { write() }
    }

    fn rate(&self) -> String {
        format!("{} faults a second", HumanCount(self.bar.per_sec() as u64))
    }

    fn log_progress(&self) {
        let (done, planned) = (self.bar.position(), self.bar.length().unwrap_or_default());
        let Some(Ok(mut due)) = self.next_log_line.as_ref().map(Mutex::lock) else { return };
        let now = self.bar.elapsed();
        if now >= *due && !self.bar.message().is_empty() {
            *due = now + now.min(MOST_BETWEEN_LOG_LINES);
            let (done, planned) = (HumanCount(done), HumanCount(planned));
            self.say(format!("{done}/{planned} faults, {}", self.bar.message()));
        }
    }
}

impl Observer for Terminal {
    fn warning(&self, warning: &Diagnostic) {
        // A summary repeats the warnings that were given while its campaign was read.
        if WARNED.lock().is_ok_and(|mut warned| !warned.insert(warning.to_string())) {
            return;
        }
        self.say(warning);
    }

    fn status(&self, message: &str) {
        self.say(message);
    }

    fn preparing(&self, name: &str, done: u64, total: u64) {
        let Ok(mut stage) = self.stage.lock() else { return };
        stage.take_if(|stage| stage.name != name || done == total);
        if done < total {
            let begin = || Stage::begin(name, total, self.next_log_line.is_some());
            stage.get_or_insert_with(begin).advance_to(done);
        }
    }

    fn progress(&self, done: u64, planned: u64) {
        let is_first = self.bar.length().is_none();
        if self.bar.length() != Some(planned) {
            self.bar.set_length(planned);
        }
        self.bar.set_position(done);
        if is_first {
            // Faults that were resumed took no time.
            self.bar.reset_eta();
        }
    }

    fn estimate(&self, so_far: Option<Interval>) {
        let estimate = so_far.map(|Interval { estimate, low, high, .. }| {
            let [estimate, low, high] = [estimate, low, high].map(number);
            format!("; failure probability so far {estimate} ({low} to {high})")
        });
        self.bar.set_message(self.rate() + &estimate.unwrap_or_default());
        self.log_progress();
    }

    fn should_stop(&self) -> bool {
        IS_INTERRUPTED.load(Ordering::Relaxed)
    }
}
