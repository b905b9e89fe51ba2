//! Running the programs of a build.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::base::diagnostic::{FileContext, Result, error};
use crate::fpga::board::Step;
use crate::results::observer::Observer;

/// Where in a harness's folder the tools write.
pub(super) const FOLDER: &str = "build";
const LINES_SHOWN: usize = 10;

/// A step whose program is installed.
pub(super) struct Tool {
    step: Step,
    program: PathBuf,
}

/// The path of the first of these programs that is installed.
pub(super) fn find(programs: &[&str], how_to_install: &str) -> Result<PathBuf> {
    let found = programs.iter().find_map(|name| std::path::absolute(which::which(name).ok()?).ok());
    found.ok_or_else(|| {
        error!("the program `{}` is not installed", programs[0]).help(how_to_install)
    })
}

impl Tool {
    pub fn find(step: Step) -> Result<Self> {
        Ok(Self { program: find(step.programs, step.how_to_install)?, step })
    }

    pub fn packs(&self) -> bool {
        self.step.packs
    }

    /// Runs it in a harness's folder, with all that it prints going to its log.
    pub fn run(&self, folder: &Path, observer: &dyn Observer) -> Result<()> {
        let (name, path) = (self.step.programs[0], self.log_path(folder));
        observer.status(&format!("running {name}"));
        let log = File::create(&path).cannot("create", &path)?;
        let mut command = Command::new(&self.program);
        command.args(&self.step.arguments).current_dir(folder).stdin(Stdio::null());
        command.stdout(log.try_clone().cannot("create", &path)?).stderr(log);
        let status = command.status().cannot("run", &self.program)?;
        if status.success() {
            return Ok(());
        }
        let log = self.log(folder);
        let mut lines: Vec<_> =
            log.lines().filter(|line| line.contains("ERROR")).take(LINES_SHOWN).collect();
        if lines.is_empty() {
            lines = log.lines().rev().take(LINES_SHOWN).collect();
            lines.reverse();
        }
        Err(error!("`{name}` failed ({status})").help(format!(
            "it said:\n{}\nthe rest is in {}",
            lines.join("\n"),
            path.display()
        )))
    }

    /// What it printed when it last ran.
    pub fn log(&self, folder: &Path) -> String {
        String::from_utf8_lossy(&std::fs::read(self.log_path(folder)).unwrap_or_default()).into()
    }

    fn log_path(&self, folder: &Path) -> PathBuf {
        folder.join(FOLDER).join(format!("{}.log", self.step.programs[0]))
    }
}
