//! Outcomes mode, in which the host supplies each fault from its own copy of the stream.

use std::time::Duration;

use super::cable::Cable;
use super::{Board, ENDLESS, Process, counter};
use crate::support::{Sandbox, assert_same_lines, design};

const FAST: &str = "--start checkpoint --lanes 2";

/// Holds the outcomes in `results` against the native engine's, and says how many there are.
fn assert_native_outcomes(sandbox: &Sandbox, results: &str) -> usize {
    let found = sandbox.sabot("export {}", &[results]);
    let count = found.lines().count() - 1;
    let sampling = sandbox.read_json(&format!("{results}/results.json"))["plan"]["sampling"].take();
    let flags = if sampling == "exhaustive" { String::new() } else { format!("--faults {count}") };
    let native = sandbox.exported(&format!("run {results} {flags}"), &[]);
    let without_mismatch = |(number, row): (usize, &str)| {
        let mut fields: Vec<_> = row.split(',').collect();
        if number > 0 {
            fields[4..6].fill("");
        }
        fields.join(",") + "\n"
    };
    assert_same_lines(
        &found,
        &native.lines().enumerate().map(without_mismatch).collect::<String>(),
    );
    count
}

#[test]
fn outcomes_keep_the_blame_and_the_failure_map_in_two_bits_a_fault() {
    let sandbox = counter("--faults 5001");
    let board = Board::start(&sandbox, "harness");
    let line = "collect harness --outcomes --check --out results --save-raw raw --port {}";
    let native = sandbox.json("run harness --out native", &[]);
    assert_eq!(sandbox.json(line, &[&board.port]), native);
    assert!(native["leading_sites"][0].is_object());
    assert_eq!(assert_native_outcomes(&sandbox, "results"), 5001);
    assert!(sandbox.path("raw").metadata().unwrap().len() < 5001 * 3 / 8);
    assert_eq!(sandbox.json("collect harness --from raw", &[]), native);

    let mttf = |source: &str| sandbox.json("mttf {} --rate 1/s --period 25ns", &[source]);
    let (found, whole) = (mttf("results"), mttf("native"));
    assert!(found["mttf"].is_object() && found["mttf"] == whole["mttf"], "{found}");
    sandbox.write("outcomes.csv", sandbox.sabot("export results", &[]));
    for (source, has_times) in [("native", true), ("results", false), ("outcomes.csv", false)] {
        sandbox.sabot("report {} --out page.html --force", &[source]);
        let page = sandbox.read("page.html");
        assert!(page.contains("lb13") && page.contains("Failure map"), "{source}");
        assert_eq!(page.contains("outputs in the first mismatch"), has_times, "{source}");
    }
    let results = sabot::Results::open(sandbox.path("results")).unwrap();
    assert!(results.records().is_err_and(|error| error.to_string().contains("only outcomes")));

    for shard in 0..3 {
        let line =
            format!("collect harness --outcomes --shard {shard}/3 --out {shard} --port {{}}");
        sandbox.sabot(&line, &[&board.port]);
    }
    assert_eq!(sandbox.json("merge 2 0 1 --out merged", &[]), native);
    assert_native_outcomes(&sandbox, "merged");
    let (_, error) =
        sandbox.ends(1, "collect harness --out results --resume --port {}", &[&board.port]);
    assert!(error.contains("was collected with `--outcomes`"), "{error}");
    let (_, error) = sandbox.ends(1, "collect harness --from raw --seed 2", &[]);
    assert!(error.contains("ran other faults") && error.contains("`--seed`"), "{error}");
}

#[test]
fn noise_a_stall_a_reset_an_unplug_and_a_kill_lose_no_outcome() {
    let sandbox = counter(&format!("{ENDLESS} {FAST}"));
    let board = Board::start(&sandbox, "harness");
    let cable = Cable::plug(&sandbox, &board);
    let line = "collect harness --outcomes --port port --out results --save-raw raw --resume";
    let mut collector = Process::start(&sandbox, line, &[]);
    collector.wait_until(&sandbox, || cable.spoilt()[0] > 1 && cable.spoilt()[1] > 30);

    collector.signal("STOP");
    cable.overflow_for(Duration::from_millis(700));
    collector.signal("CONT");
    collector.wait_for_progress(&sandbox);

    let reset = Board::start(&sandbox, "harness");
    cable.move_to(&reset);
    collector.wait_for_progress(&sandbox);

    drop(cable);
    collector.wait_until(&sandbox, || sandbox.read("log").contains("for it to come back"));
    let _cable = Cable::plug(&sandbox, &reset);
    collector.wait_for_progress(&sandbox);

    drop(collector);
    // The next command then starts in the middle of a byte.
    let stop = assert_native_outcomes(&sandbox, "results") + 1001;
    for all in [stop, stop + 1502] {
        sandbox.sabot(&format!("{line} --faults {all}"), &[]);
        assert_eq!(assert_native_outcomes(&sandbox, "results"), all);
    }
    let replay = format!("collect harness --from raw --faults {} --out replayed", stop + 1502);
    let (_, warnings) = sandbox.ends(0, &replay, &[]);
    assert!(!warnings.contains("missing"), "{warnings}");
    assert_native_outcomes(&sandbox, "replayed");

    // The fast form's tallies have several totals in a frame.
    let tallied = sandbox.json("collect harness --tally --faults 9001 --port port", &[]);
    let native = sandbox.json("run harness --faults 9001", &[]);
    assert_eq!(tallied["failure_probability"], native["failure_probability"]);
}

#[test]
fn a_board_that_starts_by_itself_leaves_a_capture_whose_gaps_are_filled() {
    let sandbox = counter(&format!("--exhaustive --cycles 333 --self-start=outcomes {FAST}"));
    let board = Board::start(&sandbox, "harness");
    let (mut port, mut stream, mut bytes) = (super::cable::open(&board), Vec::new(), [0; 4096]);
    // The campaign ends with a status frame.
    let is_over = |stream: &[u8]| stream.windows(3).any(|own| own == [0xc0, 0x01, 0x81]);
    let began = std::time::Instant::now();
    while !is_over(&stream) {
        assert!(began.elapsed().as_secs() < 120);
        let count = std::io::Read::read(&mut port, &mut bytes).unwrap_or(0);
        stream.extend(&bytes[..count]);
    }
    drop(port);
    stream[1000] ^= 4;
    sandbox.write("capture", stream);
    let (_, warnings) = sandbox.ends(0, "collect harness --from capture --out results", &[]);
    assert!(warnings.contains("1,024 faults are missing"), "{warnings}");
    assert_eq!(assert_native_outcomes(&sandbox, "results"), 35 * 333);
    let tallied = sandbox.json("collect harness --tally --port {}", &[&board.port]);
    assert_eq!(tallied, sandbox.json("run harness", &[]));
}

#[test]
fn the_check_covers_weighted_sites_in_rams_and_the_size_of_each_upset() {
    let sandbox = Sandbox::with(&[("w.csv", "site,weight\n*,1\npointers*,5")]);
    let flags =
        "--reset rst --cycles 60 --expand-memories 0 --model mbu --size 1,2,4 --weights w.csv";
    let line = format!("generate {{}} {flags} --faults 1500 {FAST} --out harness");
    sandbox.sabot(&line, &[&design("block_rams.v")]);
    let board = Board::start(&sandbox, "harness");
    let line = "collect harness --outcomes --out results --port {}";
    assert_eq!(sandbox.json(line, &[&board.port]), sandbox.json("run harness", &[]));
    assert_eq!(assert_native_outcomes(&sandbox, "results"), 1500);
}

#[test]
fn a_board_that_draws_a_wrong_fault_is_caught_by_the_check() {
    let sandbox = counter("--faults 600");
    // One site in one cycle is mistaken for another, which no frame's last fault need show.
    let rows = sandbox.exported("run harness", &[]);
    let cycle = rows.lines().nth(100).unwrap().split(',').nth(2).unwrap();
    let wrong = format!("assign cycle_o = cycle_draw == {cycle} ? 0 : cycle_draw;");
    sandbox.edit("harness/sabot_distributor.v", "assign cycle_o = cycle_draw;", &wrong);
    let board = Board::start(&sandbox, "harness");
    let (_, error) = sandbox.ends(1, "collect harness --outcomes --port {}", &[&board.port]);
    assert!(error.contains("ran other faults than the campaign's 0 to 255"), "{error}");
}

#[test]
fn a_campaign_that_needs_times_is_refused_before_it_is_built_or_run() {
    for flags in ["--watch", "--rate 0.01"] {
        let sandbox = counter(flags);
        for line in [
            "collect harness --port none --outcomes",
            "generate harness --self-start=outcomes --out other",
        ] {
            assert!(sandbox.ends(1, line, &[]).1.contains("have the board send records"));
        }
    }
}
