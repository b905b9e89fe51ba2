//! Inputs that must be refused, with the place and the cause.

use super::{assert_near, assert_says};
use crate::support::Sandbox;

/// The command, the file with `|` for its line ends, the line at fault, and a part of the message.
const CASES: &[(&str, &str, usize, &str)] = &[
    ("predict", "upsets,fluence", 1, "no rows"),
    ("predict", "upsets,fluence|3,0", 2, "more than 0"),
    ("predict", "upsets,fluence|3,1e7|-1,1e7", 3, "not a count"),
    ("predict", "upsets,fluence [ms]|3,1e7", 2, "not a fluence"),
    ("predict", "upsets,fluence [1e6/cm2]|3,1", 1, "unknown unit"),
    ("predict", "upsets,events,fluence|3,3,1", 1, "same column"),
    ("predict", "cross_section|1e-9|2e-9", 3, "more than one cross-section"),
    ("predict", "cross_section,errors,injected|1e-9,5,4", 2, "more than the upsets"),
    ("predict --flux sea-level", "cross_section [cm2/bit]|1e-14", 2, "how many there are"),
    ("predict", "failures,time|3,100", 2, "has no unit"),
    ("predict", "name,failures,days|a,3,100|Total,3,100", 3, "total of the others"),
    ("mttf", "fmf|0.5|1.5", 3, "more than 1"),
    ("mttf", "cycle,fmf|0,1|1,0|5,1", 4, "even step"),
    ("mttf", "ttf_s|0", 1, "no time"),
    ("mttf", "a,b|1,2", 1, "no `fmf` column"),
    ("report", "site,cycle,outcome|a,0,broken", 2, "not an outcome"),
    ("report", "site,cycle,outcome,first_mismatch|a,5,failure,4", 2, "out of range"),
    ("transients", "duration,last_error|1,2", 2, "has no unit"),
    ("transients", "duration_ms,first_error_ms,last_error_ms|1,5,2", 2, "no last error"),
    ("transients", "duration_ms;last_error_ms|3,162;2", 2, "thousands separator"),
    ("units", "errors,alu|10,3/2", 2, "more than 1"),
    ("units", "errors,alu|10,|20,1", 2, "no `alu`"),
    ("markov", "", 1, "no death state"),
    ("markov", "A = 1|1,2 = A;", 2, "expected `;`"),
    ("markov", "MU_P = 1;|1,2 = <MU_S, 1>;", 2, "did you mean `MU_P`"),
    ("markov", "1,2 = 1;|2,3 = -1;", 2, "rate is -1"),
    ("markov", "1,2 = SQRT(0 - 1);", 1, "no finite value"),
    ("markov", "1,2 = <1, 1, 0.5>;|1,3 = <1, 1, 0.4>;", 2, "add up to 0.9"),
    ("markov", "A = 1 TO 2;|B = 1 TO 2;|1,2 = A*B;", 2, "and so is `A`"),
    ("markov", "A = 1 TO 2 BY 0;|1,2 = A;", 1, "does not get from"),
    ("markov", "1,2 = 1;|(* open", 2, "no end"),
    ("markov", "1,2 = 1;|TIME = 0;", 2, "mission time"),
];

#[test]
fn bad_files_are_refused_at_the_line_at_fault() {
    let sandbox = Sandbox::new();
    for (command, text, line, cause) in CASES {
        sandbox.write("input", text.replace('|', "\n"));
        let (printed, error) = sandbox.ends(1, &format!("{command} input"), &[]);
        assert_eq!(printed, "");
        [&format!("input:{line}:"), *cause, "help: "]
            .iter()
            .for_each(|part| assert_says(&error, part));
    }
}

#[test]
fn too_little_gives_a_message() {
    let sandbox = Sandbox::with(&[("empty", ""), ("s.csv", "let,bin_flux [1/cm2/s]\n5,1\n")]);
    for command in ["predict", "mttf", "transients", "units", "report"] {
        assert_says(sandbox.ends(1, &format!("{command} empty"), &[]).1, "empty is empty");
        assert_says(
            sandbox.sabot(&format!("{command} --help"), &[]),
            &format!("Example:\n  sabot {command}"),
        );
    }
    for (status, command, text, message) in [
        (1, "units", "errors,a,b|1,1,0|2,0,1", "too few for 3 unknowns"),
        (1, "units", "errors,a|0,1|0,0|0,0.5", "nothing to share out"),
        (
            1,
            "units",
            "errors,a,b|1,0.3333,0.6667|2,0.6667,1/3|4,1,0|3,0,1",
            "`a`, `b`, `remainder`",
        ),
        (
            1,
            "predict --spectrum s.csv",
            "let,upsets,fluence|1,0,1e7|9,4,1e7",
            "no curve to integrate",
        ),
        (0, "units", "errors,a,who|1,0,me|3,1,me|2,0.4,", "`who` of input is not used"),
        (0, "transients", "duration_ms,last_error_ms,reconfigured_ms|1,,", "No fault had an error"),
        (0, "mttf --rate 1/cycle", "fmf|0", "it need never fail"),
        (
            0,
            "mttf --rate 1/cycle",
            "site,cycle,outcome|a,0,latent|a,0,masked",
            "fail  2 cycles  (95% interval",
        ),
        (0, "predict --flux 1/cm2/s", "cross_section|0", "nothing to bound it"),
        (0, "predict", "let,upsets,fluence|1,1,1|2,5,1|4,20,1|8,80,1", "where the curve saturates"),
        (0, "units", "errors,a|1000,0|1501,0.5|2000,1", "where Poisson counts would"),
        (0, "markov", "1,2 = 0;", "Failure within 10 h  0"),
        (0, "markov", "1,2 = <0,0>; 2,1 = <0,0>; 1,3 = 1;", "Failure within 10 h  0"),
        (2, "predict --flux 13", "upsets,fluence|1,1", "has no unit"),
    ] {
        sandbox.write("input", text.replace('|', "\n"));
        let (printed, error) =
            sandbox.ends(status, &format!("{command} input --out page.html"), &[]);
        assert_says(printed + &error, message);
    }
}

#[test]
fn a_spreadsheets_spelling_changes_nothing() {
    let sandbox = Sandbox::new();
    let text = "\u{feff}Beam test;;\r\n\r\nUpsets;Fluence (n/cm²);Errors per upset (%)\r\n1.200;2,5E+09;12,5\r\n;;\r\n";
    sandbox.write("beam.csv", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_near(
        &sandbox.json("predict beam.csv", &[])["cross_sections"][0]["predicted"],
        6e-8,
        1e-12,
    );
}
