//! Each reader, its samples, and how to give it bytes. The fuzzer in `fuzz/` shares this file.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Parser;
use sabot::analysis::{Markov, Mttf, Predict, Report, Transients, Units};
use sabot::{
    Board, BoardSource, Campaign, CollectOptions, Destination, Diagnostic, Harness, Job, Observer,
    Result, Results, RunOptions, Sampling,
};
use serde_json::Value;
use tempfile::TempDir;

/// Their files are copied side by side into each trial's folder.
const SAMPLE_FOLDERS: [&str; 4] = ["tests/samples", "tests/designs", "analyses", "constraints"];
const CAMPAIGNS: &str = "ring.toml pulses.toml arrivals.toml clusters.toml tables.toml";

/// What becomes of the bytes, which are in the file `input`.
#[derive(Clone, Copy)]
pub enum Use {
    /// This campaign is run.
    In(&'static str),
    /// This analysis is made. A word that starts with `./` is a path.
    By(&'static str),
    Campaign,
    Board,
    /// They are an analysis's command line.
    Flags,
    /// They are `results.json`, a zero byte and the records.
    Results,
    Manifest,
    /// They are frames, each after its length, and without its version, design ID and CRC.
    Capture,
}

/// A name, the files that its samples are made from, and what reads it.
pub type Reader = (&'static str, &'static str, Use);

const NETLIST: Use = Use::In("design.files = 'input'");

pub const READERS: &[Reader] = &[
    ("verilog", "ring.v structure.v odd_names.v", NETLIST),
    ("blocks", "blocks.v", NETLIST),
    ("block_ram", "block_ram.v", NETLIST),
    ("edif", "ring.edf", NETLIST),
    ("blif", "ring.blif", NETLIST),
    ("bench", "ring.bench", NETLIST),
    ("json", "ring.json", NETLIST),
    (
        "liberty",
        "small.lib",
        Use::In("design.files = ['standard_cells.v', 'input']\nweights.area = true"),
    ),
    (
        "liberty_timing",
        "timed.lib",
        Use::In("design.files = ['timed.v', 'input']\nfaults = { model = 'set', width = '1ns' }"),
    ),
    ("sdf", "ring.sdf", Use::In("faults = { model = 'set', width = '1ns' }\ntiming.sdf = 'input'")),
    (
        "delays",
        "delays.csv",
        Use::In("faults = { model = 'set', width = '1ns' }\ntiming.delays = 'input'"),
    ),
    ("vectors", "vectors.csv", Use::In("workload.vectors = 'input'")),
    ("vcd", "ring.vcd", Use::In("workload.vectors = 'input'")),
    ("fst", "ring.fst", Use::In("workload.vectors = 'input'")),
    ("weights", "weights.csv", Use::In("weights.file = 'input'")),
    ("groups", "groups.csv", Use::In("faults = { model = 'mbu', groups = 'input' }")),
    ("faults", "faults.csv pulses.csv", Use::In("faults.list = 'input'")),
    ("campaign", CAMPAIGNS, Use::Campaign),
    ("board", "icebreaker.toml ulx3s.toml arty-a7.toml", Use::Board),
    ("sure", "triplex.mod sweep.mod", Use::By("markov ./input")),
    (
        "beam",
        "curve.csv dsp32c.csv fluxes.csv heavy-ions.csv in-orbit.csv",
        Use::By("predict ./input"),
    ),
    ("spectrum", "spectrum.csv", Use::By("predict ./curve.csv --spectrum ./input")),
    ("failure_map", "fmf.csv", Use::By("mttf ./input --rate 2/day --mission 10h")),
    ("injections", "injections.csv", Use::By("transients ./input --mix uniform:0..2ms")),
    ("programs", "programs.csv", Use::By("units ./input")),
    ("records", "records.csv", Use::By("report ./input")),
    ("flags", "flags.txt", Use::Flags),
    ("results", CAMPAIGNS, Use::Results),
    ("manifest", "tables.toml", Use::Manifest),
    ("capture", "tables.toml", Use::Capture),
];

/// One reader, with a folder of all else that it needs.
pub struct Trial {
    folder: TempDir,
    how: Use,
    /// Inputs that it must accept.
    pub samples: Vec<Vec<u8>>,
}

#[derive(Parser)]
#[command(no_binary_name = true)]
enum Analysis {
    Markov(Markov),
    Mttf(Mttf),
    Predict(Predict),
    Report(Report),
    Transients(Transients),
    Units(Units),
}

/// Showing a message can go wrong too.
struct Shown;

impl Observer for Shown {
    fn warning(&self, warning: &Diagnostic) {
        let shown = warning.to_string();
        assert!(shown.starts_with("warning") || shown.starts_with("note"), "{shown}");
    }
}

impl Trial {
    pub fn new(repository: &Path, &(_, files, how): &Reader) -> Self {
        let mut trial = Self { folder: tempfile::tempdir().unwrap(), how, samples: Vec::new() };
        for folder in SAMPLE_FOLDERS {
            for file in repository.join(folder).read_dir().unwrap().map(|file| file.unwrap()) {
                std::fs::copy(file.path(), trial.folder.path().join(file.file_name())).unwrap();
            }
        }
        trial.samples = files.split(' ').flat_map(|file| trial.samples_from(file)).collect();
        trial
    }

    fn samples_from(&self, file: &str) -> Vec<Vec<u8>> {
        let stored = || {
            let job = self.run(Campaign::load(self.path(file)).unwrap(), Some("results")).unwrap();
            (job, self.read("results/records.bin"))
        };
        match self.how {
            Use::Flags => {
                self.read(file).split_inclusive(|&byte| byte == b'\n').map(Vec::from).collect()
            }
            Use::Results => {
                let (_, records) = stored();
                // A checksum would keep nearly all changes from the decoder.
                let mut description = self.json("results/results.json");
                (description["records"], description["summary"]) = (Value::Null, Value::Null);
                vec![[description.to_string().into_bytes(), records].join(&0)]
            }
            Use::Manifest | Use::Capture => {
                let (job, records) = stored();
                job.generate(&self.destination("harness"), &()).unwrap();
                let frame = [&[7 + records.len() as u8, 0x82, 0, 0, 0, 0, 0, 0], &records[..]];
                self.write("capture", &self.framed(&frame.concat()));
                match self.how {
                    Use::Capture => vec![frame.concat()],
                    _ => vec![self.json("harness/manifest.json").to_string().into_bytes()],
                }
            }
            _ => vec![self.read(file)],
        }
    }

    /// Fails with the message that a user would see.
    pub fn feed(&self, bytes: &[u8]) -> std::result::Result<(), String> {
        self.write("input", bytes);
        let done = match self.how {
            Use::In(keys) => {
                let design = if keys.contains("design.") { "" } else { "design.files = 'ring.v'" };
                self.write("campaign.toml", format!("{design}\n{keys}").as_bytes());
                self.load_and_run("campaign.toml")
            }
            Use::Campaign => self.load_and_run("input"),
            Use::By(line) => return self.analyse(line),
            Use::Flags => return self.analyse(&String::from_utf8_lossy(bytes)),
            Use::Results => return self.read_results(bytes),
            Use::Board => self.generate_for_board(),
            Use::Manifest => {
                self.write("harness/manifest.json", bytes);
                self.collect()
            }
            Use::Capture => {
                self.write("capture", &self.framed(bytes));
                self.collect()
            }
        };
        done.map_err(|error| error.to_string())
    }

    fn load_and_run(&self, campaign: &str) -> Result<()> {
        self.run(Campaign::load(self.path(campaign))?, None).map(drop)
    }

    /// A campaign may rightly ask for hours of work, so it is cut short.
    fn run(&self, mut campaign: Campaign, results: Option<&str>) -> Result<Job> {
        let Campaign { design, workload, faults, outcomes, .. } = &mut campaign;
        let by_default = workload.vectors.is_none().then_some(8);
        workload.cycles = workload.cycles.map(|cycles| cycles.min(16)).or(by_default);
        design.reset_cycles = design.reset_cycles.min(16);
        outcomes.watchdog = outcomes.watchdog.min(64.try_into().ok());
        faults.max_count = faults.max_count.min(20);
        if let Sampling::Count(21..) = faults.sampling() {
            faults.set_sampling(Sampling::Count(20));
        }
        let mut options = RunOptions::default();
        options.threads = Some(NonZeroUsize::MIN);
        options.results = results.map(|name| self.destination(name));
        let job = Job::prepare(&campaign, &Shown)?;
        job.run(&options, &Shown).map(|_| job)
    }

    fn analyse(&self, line: &str) -> std::result::Result<(), String> {
        let words = line
            .split_whitespace()
            .map(|word| word.strip_prefix("./").map_or(word.into(), |name| self.path(name)));
        let findings = match Analysis::try_parse_from(words).map_err(|error| error.to_string())? {
            Analysis::Markov(options) => options.analyse(),
            Analysis::Mttf(options) => options.analyse(),
            Analysis::Predict(options) => options.analyse(),
            Analysis::Report(options) => options.analyse(),
            Analysis::Transients(options) => options.analyse(),
            Analysis::Units(options) => options.analyse(),
        };
        let findings = findings.map_err(|error| error.to_string())?;
        findings.warnings().iter().for_each(|warning| Shown.warning(warning));
        assert!(!findings.to_string().is_empty());
        findings.write_page(self.path("page.html"), true).map_err(|error| error.to_string())
    }

    fn read_results(&self, bytes: &[u8]) -> std::result::Result<(), String> {
        let mut parts = bytes.splitn(2, |&byte| byte == 0);
        for name in ["results/results.json", "results/records.bin"] {
            self.write(name, parts.next().unwrap_or_default());
        }
        let results = Results::open(self.path("results")).map_err(|error| error.to_string())?;
        results.export(std::io::sink()).map_err(|error| error.to_string())?;
        // Each of these suits only some models.
        for line in ["mttf ./results --rate 1/day --period 9ns", "transients ./results"] {
            let _ = self.analyse(line);
        }
        self.analyse("report ./results")
    }

    fn generate_for_board(&self) -> Result<()> {
        let board = Board::load(self.path("input"))?;
        let job = Job::prepare(&Campaign::for_netlist([self.path("ring.bench")]), &())?;
        job.generate_for(&board, &self.destination("harness"), &Shown).map(drop)
    }

    fn collect(&self) -> Result<()> {
        let options = CollectOptions::new(BoardSource::Capture(self.path("capture")));
        Harness::open(self.path("harness"))?.collect(&options, &Shown).map(drop)
    }

    /// Whole frames, as `docs/protocol.md` has them, and then the same bytes as noise.
    fn framed(&self, bytes: &[u8]) -> Vec<u8> {
        let design_id = Harness::open(self.path("harness")).unwrap().design_id();
        let design_id = u32::from_str_radix(&design_id, 16).unwrap().to_le_bytes();
        let (mut line, mut rest) = (vec![0xc0], bytes);
        while let Some((&length, after)) = rest.split_first() {
            let frame;
            (frame, rest) = after.split_at(after.len().min(length.into()));
            let (kind_and_tag, number_and_body) = frame.split_at(frame.len().min(2));
            let plain = [&[1], kind_and_tag, &design_id, number_and_body].concat();
            let mut crc = flate2::Crc::new();
            crc.update(&plain);
            for byte in plain.into_iter().chain(crc.sum().to_le_bytes()) {
                match byte {
                    0xc0 => line.extend([0xdb, 0xdc]),
                    0xdb => line.extend([0xdb, 0xdd]),
                    _ => line.push(byte),
                }
            }
            line.push(0xc0);
        }
        [&line, bytes].concat()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn destination(&self, name: &str) -> Destination {
        let mut destination = Destination::new(self.path(name));
        destination.overwrite = true;
        destination
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).expect(name)
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.path(name), bytes).unwrap();
    }
}
