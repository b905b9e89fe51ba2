//! What the engine does to save memory must change no record.

use super::*;
use crate::{Campaign, Job, Model, Sampling};

/// Counts through a RAM, and writes back what it read from elsewhere, added to the input.
const WITH_RAM: &str = r"
module mixer (input clk, input [3:0] in, output out, output done);
  wire [9:0] count, next;
  wire [7:0] read, sum;
  assign next = count ^ {&count[8:0], &count[7:0], &count[6:0], &count[5:0], &count[4:0],
                         &count[3:0], &count[2:0], &count[1:0], count[0], 1'b1};
  assign sum = read ^ {in, in};
  assign out = read[0] & (&count[5:0]);
  assign done = count[9];
  SB_DFF counter[9:0] (.C(clk), .D(next), .Q(count));
  \$mem_v2 #(.SIZE(64), .WIDTH(8), .ABITS(6), .RD_PORTS(1), .WR_PORTS(1), .WR_CLK_ENABLE(1'b1),
    .WR_CLK_POLARITY(1'b1), .INIT(512'b0)) ram (.RD_ADDR(count[7:2]), .RD_DATA(read), .WR_CLK(clk),
    .WR_ADDR({read[1:0], count[3:0]}), .WR_EN({8{in[0] & in[1]}}), .WR_DATA(sum));
endmodule";

/// The records, with as many batches and bytes of checkpoints as are given.
fn records(job: &Job, max_batches: usize, checkpoint_bytes: u64) -> Vec<Record> {
    let (circuit, workload) = (&job.circuit, &job.workload);
    let golden = Golden::record_within(circuit, workload, checkpoint_bytes, &|_| Ok(())).unwrap();
    assert_eq!(golden.spacing == 1, checkpoint_bytes == u64::MAX);
    let mut engine = NativeEngine::new(circuit, workload, &job.plan, &golden, None).unwrap();
    engine.max_batches = max_batches;
    engine.run(job.plan.numbers(), &|_| ()).unwrap()
}

fn assert_same_in_little_memory(mut campaign: Campaign, cycles: u32, faults: u64) {
    campaign.workload.cycles = Some(cycles);
    campaign.faults.set_sampling(Sampling::Count(faults));
    let job = Job::prepare(&campaign, &()).unwrap();
    let expected = records(&job, usize::MAX, u64::MAX);
    assert!(expected.iter().any(|record| record.outcome != expected[0].outcome));
    assert!(records(&job, 1, u64::MAX) == expected, "with one batch");
    for checkpoints in [1, 3, u64::from(cycles) / 3] {
        assert!(records(&job, usize::MAX, 8 * checkpoints) == expected, "with {checkpoints}");
    }
}

#[test]
fn crowded_runs_and_scattered_ones_end_alike_in_little_memory() {
    let campaign = Campaign::load("netlists/counter8/campaign.toml").unwrap();
    assert_same_in_little_memory(campaign.clone(), 9, 50_000);
    assert_same_in_little_memory(campaign, 30_000, 5_000);
}

#[test]
fn runs_with_memories_end_alike_in_little_memory() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mixer.v");
    std::fs::write(&file, WITH_RAM).unwrap();
    let mut campaign = Campaign::for_netlist([file]);
    campaign.faults.model = Model::Seu;
    assert_same_in_little_memory(campaign.clone(), 600, 40);
    assert_same_in_little_memory(campaign.clone(), 600, 40_000);
    campaign.outcomes.done = "done".parse().ok();
    assert_same_in_little_memory(campaign, 600, 40_000);
}
