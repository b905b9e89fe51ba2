//! Shows a slow stage before the first fault, such as the reading of a design.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A stage that ends sooner is not shown, on a terminal or in a log.
const SHOWN_AFTER: Duration = Duration::from_millis(500);
const LOGGED_AFTER: Duration = Duration::from_secs(3);
const REDRAWN_EVERY: Duration = Duration::from_millis(200);

/// It is shown until it is dropped. A thread shows it, since some stages report nothing.
pub struct Stage {
    pub name: String,
    bar: ProgressBar,
    clock: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Stage {
    /// Where there is no terminal, it writes a line now and then if it `is_logged`.
    pub fn begin(name: &str, total: u64, is_logged: bool) -> Self {
        let template = match total {
            1 => "{msg}, {elapsed}",
            _ => "{msg} {wide_bar} {percent}%, {eta} left",
        };
        let style = ProgressStyle::with_template(template).expect("the template is constant");
        let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden());
        let bar = bar.with_style(style).with_message(name.to_owned());
        let (end, ended) = mpsc::channel();
        let shown = bar.clone();
        let show = move || {
            let goes_on_for = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            let target = ProgressDrawTarget::stderr();
            if target.is_hidden() {
                while is_logged && goes_on_for(shown.elapsed().max(LOGGED_AFTER)) {
                    log(&shown, total);
                }
            } else if goes_on_for(SHOWN_AFTER) {
                shown.set_draw_target(target);
                while goes_on_for(REDRAWN_EVERY) {
                    shown.tick();
                }
            }
        };
        let clock = thread::Builder::new().spawn(show).ok().map(|thread| (end, thread));
        Self { name: name.to_owned(), bar, clock }
    }

    pub fn advance_to(&self, done: u64) {
        self.bar.set_position(done);
    }
}

fn log(bar: &ProgressBar, total: u64) {
    let share =
        if total > 1 { format!(", {}%", 100 * bar.position() / total) } else { String::new() };
    // A closed standard error is no reason to stop a campaign.
    _ = writeln!(io::stderr(), "{}, {} s so far{share}", bar.message(), bar.elapsed().as_secs());
}

impl Drop for Stage {
    fn drop(&mut self) {
        if let Some((end, thread)) = self.clock.take() {
            drop(end);
            _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}
