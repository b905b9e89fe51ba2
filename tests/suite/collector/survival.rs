//! Whatever happens to the line, the board or the collector, the records are the native engine's.

use std::time::Duration;

use super::cable::Cable;
use super::{Board, ENDLESS, Process, assert_native_records, counter};
use crate::support::{COUNTER, assert_same_lines};

#[test]
fn noise_a_stall_a_reset_an_unplug_and_a_kill_lose_nothing() {
    let sandbox = counter(ENDLESS);
    let board = Board::start(&sandbox, "harness");
    let cable = Cable::plug(&sandbox, &board);
    let line = "collect harness --port port --out results --save-raw raw --resume";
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
    let log = sandbox.read("log");
    assert!(
        log.contains("is back") && log.contains("faults a second; failure probability so far 0."),
        "{log}"
    );

    drop(collector);
    let all = assert_native_records(&sandbox) + 1000;
    sandbox.sabot(&format!("{line} --faults {all}"), &[]);
    assert_eq!(assert_native_records(&sandbox), all);

    // Each lost frame was asked for again, so the raw stream has every record too.
    let replay = format!("collect harness --from raw --faults {all} --out replayed");
    let (_, warnings) = sandbox.ends(0, &replay, &[]);
    assert!(!warnings.contains("missing"), "{warnings}");
    assert_same_lines(
        &sandbox.sabot("export replayed", &[]),
        &sandbox.sabot("export results", &[]),
    );
}

#[test]
fn an_exhaustive_campaign_survives_noise_as_records_and_as_tallies() {
    let sandbox = counter("--exhaustive --cycles 80");
    let board = Board::start(&sandbox, "harness");
    let cable = Cable::plug(&sandbox, &board);
    let records = sandbox.exported("collect harness --port port", &[]);
    assert_same_lines(&records, &sandbox.exported("run harness", &[]));
    let (before, native) = (cable.spoilt()[1], sandbox.json("run harness", &[]));
    assert!(before > 10, "{before}");
    // Tallies are so few bytes that one campaign may get through untouched.
    while cable.spoilt()[1] < before + 5 {
        assert_eq!(sandbox.json("collect harness --port port --tally", &[]), native);
    }
}

#[test]
fn a_board_serves_any_seed_and_count_but_not_another_design() {
    let sandbox = counter("--faults 100");
    sandbox.sabot("generate {} --cycles 50 --out other", &[COUNTER]);
    let board = Board::start(&sandbox, "harness");

    let (_, error) = sandbox.ends(1, "collect other --out results --port {}", &[&board.port]);
    let id = sandbox.read_json("harness/manifest.json")["design_id"].clone();
    assert!(error.contains(&format!("has the design ID {}", id.as_str().unwrap())), "{error}");
    assert!(!sandbox.path("results").exists());

    for flags in ["", "--margin 2% --seed 9", "--faults 777"] {
        let line = format!("collect harness {flags} --out results --force --port {{}}");
        let collected = sandbox.json(&line, &[&board.port]);
        assert_eq!(collected, sandbox.json(&format!("run harness {flags}"), &[]));
        assert_eq!(collected, sandbox.json("run results", &[]));
    }
}

#[test]
fn a_board_that_stays_away_ends_the_campaign_with_its_results_kept() {
    let sandbox = counter(ENDLESS);
    let board = Board::start(&sandbox, "harness");
    // Through a link, since the board's own path may go to another board once it has gone.
    std::os::unix::fs::symlink(&board.port, sandbox.path("port")).unwrap();
    let line = "collect harness --port port --out results --wait 1";
    let mut collector = Process::start(&sandbox, line, &[]);
    collector.wait_for_progress(&sandbox);
    std::fs::remove_file(sandbox.path("port")).unwrap();
    drop(board);
    assert_eq!(collector.0.wait().unwrap().code(), Some(1));
    let log = sandbox.read("log");
    assert!(log.contains("error: lost the serial port") && log.contains("`--resume`"), "{log}");
    assert!(assert_native_records(&sandbox) >= 512);
}

#[test]
fn a_check_finds_a_board_that_gives_wrong_outcomes() {
    let sandbox = counter("--faults 3000");
    let collect = |status, flags: &str| {
        let board = Board::start(&sandbox, "harness");
        sandbox.ends(status, &format!("collect harness --port {{}} {flags}"), &[&board.port]).1
    };
    assert!(collect(0, "--check").contains("the native engine agrees on the"));

    // The same edit as in the test of `verify`, which spares a build.
    let enable = ".enable_i(columns_i[4]),\n    .fault_i(rows_i[1])";
    sandbox.edit("harness/sabot_faulty.v", enable, ".enable_i(1'b0), .fault_i(rows_i[1])");
    collect(0, "");
    let error = collect(1, "--check");
    assert!(error.contains("site `lb05`") && error.contains("the harness gives masked"), "{error}");
    let error = collect(1, "--check --tally");
    assert!(error.contains("differs from the native engine at faults 0 to 255"), "{error}");
}
