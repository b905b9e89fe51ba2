//! A board that starts by itself, and the stream that it leaves in a file.

use std::io::{Read, Write};

use serialport::{SerialPort, TTYPort};

use super::cable::{self, Cable};
use super::{Board, Process, assert_native_records, counter};
use crate::support::{COUNTER, Sandbox, assert_same_lines};

/// All that a board sends from power-up, up to its status frame.
fn capture(sandbox: &Sandbox) -> Vec<u8> {
    let board = Board::start(sandbox, "harness");
    let (mut port, mut stream) = (cable::open(&board), Vec::new());
    for _ in 0..120_000 {
        let mut bytes = [0; 4096];
        let count = port.read(&mut bytes).unwrap_or(0);
        stream.extend(&bytes[..count]);
        if stream.windows(3).any(|start| start == [0xc0, 0x01, 0x81]) {
            return stream;
        }
    }
    panic!("the board does not end its campaign");
}

#[test]
fn a_board_streams_by_itself_and_its_capture_is_read_whatever_is_missing() {
    let sandbox = counter("--self-start --faults 3000 --seed 5");
    let (whole, native) = (capture(&sandbox), sandbox.exported("run harness", &[]));
    let read = |stream: &[u8]| {
        sandbox.write("capture", stream);
        sandbox.ends(0, "collect harness --from capture --out results --force", &[]).1
    };
    // A reset half way makes the board start again.
    for stream in [whole.clone(), [&whole[..7000], &whole].concat()] {
        assert!(!read(&stream).contains("warning"));
        assert_same_lines(&sandbox.sabot("export results", &[]), &native);
    }

    let holed = [&whole[500..4000], b"noise\xc0\xdb", &whole[6000..]].concat();
    assert!(read(&holed).contains("faults are missing from the capture"));
    assert_same_lines(&sandbox.sabot("export results", &[]), &native);

    assert!(read(&whole[..9000]).contains("the capture ends after"));
    let kept = assert_native_records(&sandbox);
    assert!((1000..2000).contains(&kept) && sandbox.json("run results", &[])["faults"] == kept);

    sandbox.write("capture", &whole);
    sandbox.tool("cp", &["-r", "harness", "fewer"]);
    for key in ["count", "max_faults"] {
        sandbox.edit("fewer/manifest.json", &format!("\"{key}\": 3000"), &format!("\"{key}\": 90"));
    }
    assert!(sandbox.ends(0, "collect fewer --from capture", &[]).1.contains("`--faults 3000`"));
    sandbox.write("capture", &whole[..9000]);

    sandbox.sabot("generate {} --out other", &[COUNTER]);
    sandbox.write("empty", "no frames here");
    for (line, cause) in [
        ("harness --from capture --seed 6", "another seed"),
        ("harness --from capture --margin 0.1%", "which is too few"),
        ("other --from capture", "has the design ID"),
        ("harness --from empty", "has no records"),
        ("harness --from .", "not a plain file"),
    ] {
        let (_, error) = sandbox.ends(1, &format!("collect {line}"), &[]);
        assert!(error.contains(cause), "{error}");
    }

    // A board whose input is not wired up streams on, whatever it is told.
    let (mut near, far) = TTYPort::pair().unwrap();
    let mut collector =
        Process::start(&sandbox, "collect harness --port {}", &[&far.name().unwrap()]);
    collector.wait_until(&sandbox, || {
        let _ = near.write_all(&whole[..400]);
        sandbox.read("log").contains("takes no commands")
    });

    // A host takes over with a seed of its own, and does so again after a reset.
    let board = Board::start(&sandbox, "harness");
    let cable = Cable::plug(&sandbox, &board);
    let line = "collect harness --port port --seed 6 --faults 999999999 --out results --force";
    std::fs::remove_dir_all(sandbox.path("results")).unwrap();
    let mut collector = Process::start(&sandbox, line, &[]);
    collector.wait_for_progress(&sandbox);
    let reset = Board::start(&sandbox, "harness");
    cable.move_to(&reset);
    collector.wait_for_progress(&sandbox);
    drop(collector);
    assert_native_records(&sandbox);
}

#[test]
fn lost_tallies_of_an_exhaustive_campaign_are_made_up_site_by_site() {
    let sandbox = counter("--self-start=tally --exhaustive --cycles 300 --observe 200");
    let whole = capture(&sandbox);
    sandbox.write("whole", &whole);
    sandbox.write("holed", [&whole[..200], &whole[500..]].concat());
    let native = sandbox.json("run harness", &[]);
    assert_eq!(sandbox.json("collect harness --check --from whole", &[]), native);
    let mut filled = sandbox.json("collect harness --check --from holed", &[]);
    let warnings = std::mem::replace(&mut filled["warnings"], native["warnings"].clone());
    assert!(warnings.to_string().contains("faults are missing from the capture"), "{warnings}");
    assert_eq!(filled, native);
    sandbox.write("short", &whole[..500]);
    assert!(sandbox.ends(1, "collect harness --from short", &[]).1.contains("too few"));
}
