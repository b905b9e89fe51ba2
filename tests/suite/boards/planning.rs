//! What `generate` chooses for a board, what it says of that, and what it refuses.

use serde_json::{Value, json};

use crate::support::{COUNTER, Sandbox, shared};

/// A design with one RAM of so many words of 32 bits.
fn ram(words: u32) -> String {
    format!(
        "module m(input clk, we, input [{}:0] a, input [31:0] d, output reg [31:0] q);
           reg [31:0] words [0:{}];
           always @(posedge clk) begin if (we) words[a] <= d; q <= words[a]; end
         endmodule",
        words.ilog2() - 1,
        words - 1
    )
}

/// The form in the manifest, and what was said.
fn planned(sandbox: &Sandbox, design: &str, flags: &str) -> (Value, String) {
    let line = format!("generate {{}} {flags} --out harness --force");
    let (_, said) = sandbox.ends(0, &line, &[design]);
    (sandbox.read_json("harness/manifest.json")["form"].take(), said)
}

fn form(checkpoint_every: Option<u32>, lanes: u32) -> Value {
    json!({ "checkpoint_every": checkpoint_every, "lanes": lanes })
}

#[test]
fn the_fast_form_is_taken_unasked_only_on_a_board_with_room() {
    let sandbox = Sandbox::new();
    let chosen = |flags: &str| planned(&sandbox, COUNTER, &format!("--faults 100 {flags}"));
    let (found, said) = chosen("--board hx8k-breakout --clock-hz 39750000");
    assert_eq!(found, form(Some(1), 1));
    for words in [
        "a checkpoint in every cycle",
        "of the 7,680 logic cells",
        "1,100,000 as outcomes",
        "the native engine runs",
    ] {
        assert!(said.contains(words), "{said}");
    }
    let id = sandbox.read_json("harness/manifest.json")["design_id"].take();
    chosen("--board hx8k-breakout --clock-hz 39750000 --seed 5");
    assert_eq!(sandbox.read_json("harness/manifest.json")["design_id"], id);

    assert_eq!(chosen("").0, form(None, 1));
    assert_eq!(chosen("--board hx8k-breakout --start replay").0, form(None, 1));
    assert_eq!(chosen("--board hx8k-breakout --device hx1k").0, form(None, 1));
    assert_eq!(chosen("--board hx8k-breakout --model set --width 4.6ns").0, form(None, 1));
    assert_eq!(chosen("--board hx8k-breakout --lanes 3").0, form(Some(1), 3));
    // Runs that are watched to their ends are long, so lanes pay.
    assert_eq!(chosen("--board ulx3s --watch --cycles 20000").0, form(Some(1), 8));
}

#[test]
fn the_folder_of_a_harness_gives_the_same_form_again_without_its_board() {
    let sandbox = Sandbox::new();
    for flags in ["--cycles 50000", "--start replay --lanes 2", "--self-start=tally --lanes 2"] {
        let (first, _) =
            planned(&sandbox, COUNTER, &format!("--faults 100 --board hx8k-breakout {flags}"));
        assert_ne!(first, form(None, 1));
        sandbox.sabot("generate harness --out again --force", &[]);
        let id = |folder| sandbox.read_json(&format!("{folder}/manifest.json"))["design_id"].take();
        assert_eq!(id("again"), id("harness"), "{flags}");
    }
}

#[test]
fn checkpoints_are_as_dense_as_the_ram_allows() {
    let sandbox = Sandbox::with(&[("ram.v", &ram(256))]);
    // The counter stores 8 bits, and 30 blocks hold 14,336 words of those.
    let flags = "--faults 100 --lanes 1 --board hx8k-breakout --cycles";
    assert_eq!(planned(&sandbox, COUNTER, &format!("{flags} 14000")).0, form(Some(1), 1));
    assert_eq!(planned(&sandbox, COUNTER, &format!("{flags} 50000")).0, form(Some(4), 1));

    let flags = "--model seu --faults 100 --start checkpoint --lanes 1 --board";
    let [small, large] = ["hx8k-breakout", "ulx3s"].map(|board| {
        planned(&sandbox, "ram.v", &format!("{flags} {board}")).0["checkpoint_every"].as_u64()
    });
    assert!(small > large && large > Some(1), "{small:?} {large:?}");
}

#[test]
fn a_memory_of_any_size_takes_no_table_entry_for_each_bit() {
    let sandbox = Sandbox::with(&[("ram.v", &ram(16_384)), ("w.csv", "site,weight\n*,1\nq*,3")]);
    planned(&sandbox, "ram.v", "--model mbu --weights w.csv --faults 100 --cycles 50");
    let files = sandbox.path("harness").read_dir().unwrap();
    let largest = files.map(|file| file.unwrap().metadata().unwrap().len()).max().unwrap();
    assert!(largest < 50_000, "{largest}");
}

#[test]
fn what_cannot_fit_is_refused_before_anything_is_written() {
    let sandbox = Sandbox::with(&[("large.v", &ram(4096)), ("small.v", &ram(128))]);
    for (flags, needs, advice) in [
        ("large.v", "65 of 30 block RAMs", "smaller memories"),
        (
            "small.v --expand-memories 5000",
            "of 5,280 logic cells",
            "4,096 bits of memory become flip-flops",
        ),
        ("small.v --lanes 16", "of 30 block RAMs", "fewer `--lanes`"),
    ] {
        let line = format!("generate {flags} --model seu --board icebreaker --out harness");
        let (_, error) = sandbox.ends(1, &line, &[]);
        assert!(error.contains("does not fit the iCEBreaker's up5k"), "{error}");
        assert!(error.contains(needs) && error.contains(advice), "{error}");
        assert!(!sandbox.path("harness").exists());
    }
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn a_design_that_synthesis_halves_is_not_refused() {
    // nextpnr packs this harness into 5,031 logic cells, which both devices have.
    let (sandbox, b14) = (Sandbox::new(), shared("corpus/itc99/b14.bench"));
    let flags = "--model seu --faults 100 --start replay --board";
    planned(&sandbox, &b14, &format!("{flags} icebreaker"));
    let (_, said) = planned(&sandbox, &b14, &format!("{flags} hx8k-breakout"));
    assert!(said.contains("of the 7,680 logic cells") && !said.contains("not fit"), "{said}");
}

#[test]
fn the_form_has_keys_in_the_campaign_file_and_bad_values_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.sabot("init {}", &[&COUNTER.replace("campaign.toml", "counter8.v")]);
    for key in ["start", "checkpoint_every", "lanes"] {
        sandbox.edit("campaign.toml", &format!("# {key} = "), &format!("{key} = "));
    }
    assert_eq!(planned(&sandbox, "campaign.toml", "").0, form(Some(4), 2));
    assert_eq!(planned(&sandbox, "campaign.toml", "--start replay --lanes 3").0, form(None, 3));
    for (flags, cause) in [
        ("--lanes 65", "cannot have 65 lanes"),
        ("--checkpoint-every 12", "cannot be 12 cycles apart"),
        ("--start replay --checkpoint-every 2", "has no checkpoints"),
        ("--model set --width 1ns", "replays each run from reset"),
    ] {
        let (_, error) =
            sandbox.ends(1, &format!("generate campaign.toml {flags} --out other"), &[]);
        assert!(error.contains(cause), "{error}");
    }
    sandbox.ends(2, "generate campaign.toml --lanes 0 --out other", &[]);
}
