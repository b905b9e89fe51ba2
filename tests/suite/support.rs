//! What the tests share.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use assert_cmd::assert::OutputAssertExt;
use sabot::{Campaign, Destination, Job, Record, Results, RunOptions, Summary};
use serde_json::Value;
use tempfile::TempDir;

pub const COUNTER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/netlists/counter8/campaign.toml");

/// The path of an example's folder.
pub fn example(name: &str) -> String {
    format!("{}/netlists/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The path of a file in `tests/designs/`.
pub fn design(name: &str) -> String {
    format!("{}/tests/designs/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The path of a file in `tests/samples/`.
pub fn sample(name: &str) -> String {
    format!("{}/tests/samples/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The path of a file in the folder that `SABOT_SHARED` names. A test that calls this is marked
/// `#[ignore = "needs SABOT_SHARED"]`, and `tests/run` includes those when that is set.
pub fn shared(file: &str) -> String {
    let folder = std::env::var_os("SABOT_SHARED").expect("this test needs SABOT_SHARED");
    let path = Path::new(&folder).join(file);
    path.canonicalize().expect(file).to_str().unwrap().to_owned()
}

/// A row of CSV, by its columns' headings.
pub type Row = BTreeMap<String, String>;

/// An empty folder to run commands in.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("sabot 'test' ").tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self::new();
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect(name)
    }

    pub fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Replaces text that must be there.
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old}");
        self.write(name, text.replace(old, new));
    }

    /// `sabot`, with the words of `line` as arguments. Each `{}` stands for the next of `values`.
    pub fn command(&self, line: &str, values: &[&str]) -> Command {
        let mut values = values.iter().copied();
        let mut command = Command::new(env!("CARGO_BIN_EXE_sabot"));
        command.args(
            line.split_whitespace().map(|w| if w == "{}" { values.next().unwrap() } else { w }),
        );
        command.current_dir(self.0.path()).env("PATH", self.search_path());
        command.env("SABOT_CACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/verilator"));
        command
    }

    /// Puts a shell script on the path of the `sabot` that this sandbox runs.
    pub fn stand_in(&self, program: &str, script: &str) {
        let name = format!("bin/{program}");
        self.write("script", format!("#!/bin/sh\n{script}\n"));
        std::fs::create_dir_all(self.path("bin")).unwrap();
        // A file that this process has had open for writing may be busy in another thread's child.
        self.tool("cp", &["script", &name]);
        std::fs::set_permissions(self.path(&name), PermissionsExt::from_mode(0o755)).unwrap();
    }

    /// A test's stand-ins come first, and what `tests/install` got from pip last.
    fn search_path(&self) -> std::ffi::OsString {
        let usual = std::env::var_os("PATH").unwrap_or_default();
        let from_pip = concat!(env!("CARGO_MANIFEST_DIR"), "/target/venv/bin").into();
        let folders = [self.path("bin")].into_iter().chain(std::env::split_paths(&usual));
        std::env::join_paths(folders.chain([from_pip])).unwrap()
    }

    /// Runs `sabot`, which must end with `status`. Returns its standard output and error.
    pub fn ends(&self, status: i32, line: &str, values: &[&str]) -> (String, String) {
        texts(self.command(line, values).assert().code(status).get_output())
    }

    pub fn sabot(&self, line: &str, values: &[&str]) -> String {
        self.ends(0, line, values).0
    }

    pub fn json(&self, line: &str, values: &[&str]) -> Value {
        serde_json::from_str(&self.sabot(&format!("{line} --json"), values)).unwrap()
    }

    /// Runs a campaign, and returns what `export` makes of its results.
    pub fn exported(&self, line: &str, values: &[&str]) -> String {
        self.sabot(&format!("{line} --out exported --force"), values);
        self.sabot("export exported", &[])
    }

    /// The rows of the CSV that `sabot` prints.
    pub fn rows(&self, line: &str) -> Vec<Row> {
        let printed = self.sabot(line, &[]);
        csv::Reader::from_reader(printed.as_bytes()).deserialize().map(Result::unwrap).collect()
    }

    /// Holds the harness in `folder` to all of Verilator's warnings.
    pub fn lint(&self, folder: &str) {
        let manifest = self.read_json(&format!("{folder}/manifest.json"));
        let files = manifest["files"].as_array().unwrap().iter();
        let files = files.map(|file| format!("{folder}/{}", file.as_str().unwrap()));
        let flags =
            "--lint-only -Wall --timing --top-module sabot_top".split(' ').map(String::from);
        self.tool("verilator", &flags.chain(files).collect::<Vec<_>>());
    }

    /// Runs another program, which must be installed. Returns whether it succeeded, and all
    /// that it printed.
    pub fn try_tool<S: AsRef<std::ffi::OsStr>>(
        &self,
        program: &str,
        arguments: &[S],
    ) -> (bool, String) {
        let output = Command::new(program)
            .args(arguments)
            .current_dir(self.0.path())
            .env("PATH", self.search_path())
            .output();
        let output =
            output.unwrap_or_else(|cause| panic!("{program}: {cause}; tests/run installs it"));
        let (stdout, stderr) = texts(&output);
        (output.status.success(), stdout + &stderr)
    }

    pub fn tool<S: AsRef<std::ffi::OsStr>>(&self, program: &str, arguments: &[S]) -> String {
        let (succeeded, printed) = self.try_tool(program, arguments);
        assert!(succeeded, "{program} failed:\n{printed}");
        printed
    }
}

fn texts(output: &Output) -> (String, String) {
    [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned()).into()
}

/// Runs `campaign` through the library, and reads its records back.
pub fn run(campaign: &Campaign, mut options: RunOptions) -> (Job, Summary, Vec<Record>) {
    let sandbox = Sandbox::new();
    options.results = Some(Destination::new(sandbox.path("results")));
    let job = Job::prepare(campaign, &()).unwrap();
    let summary = job.run(&options, &()).unwrap();
    let results = Results::open(sandbox.path("results")).unwrap();
    (job, summary, results.records().unwrap().map(Result::unwrap).collect())
}

/// Like `assert_eq!`, but shows only the first line that differs.
#[track_caller]
pub fn assert_same_lines(found: &str, expected: &str) {
    for (number, (found, expected)) in found.lines().zip(expected.lines()).enumerate() {
        assert_eq!(found, expected, "line {}", number + 1);
    }
    assert_eq!(found.lines().count(), expected.lines().count());
}
