//! Memories against the flip-flops that they stand for, in random circuits.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use sabot::{Campaign, Job, Model, RunOptions, Sampling, TraceOptions, VectorPath};

use crate::support::{Sandbox, run};

const INPUTS: usize = 4;
const COUNTER_BITS: usize = 7;
const OBSERVED: usize = 3;

/// Writes a netlist. Each new cell reads nets that are there already, so that there is no loop.
struct Writer {
    random: Xoshiro256PlusPlus,
    nets: Vec<String>,
    body: String,
    wires: usize,
    any_clocking: bool,
}

impl Writer {
    fn net(&mut self) -> String {
        // The latest nets are the memories' outputs, on which addresses should often depend.
        let first = if self.random.random() { self.nets.len().saturating_sub(8) } else { 0 };
        self.nets[first..].choose(&mut self.random).unwrap().clone()
    }

    fn bus(&mut self, width: usize) -> Vec<String> {
        (0..width).map(|_| self.net()).collect()
    }

    fn wires(&mut self, width: usize) -> Vec<String> {
        let wires: Vec<_> = (self.wires..self.wires + width).map(|own| format!("w{own}")).collect();
        self.wires += width;
        self.body += &format!("wire {};\n", wires.join(", "));
        wires
    }

    fn lut(&mut self, table: u16, inputs: [String; 4]) -> String {
        let ([a, b, c, d], out) = (inputs, self.wires(1).remove(0));
        self.body += &format!(
            "SB_LUT4 #(.LUT_INIT(16'd{table})) l{out} (.I0({a}), .I1({b}), .I2({c}), .I3({d}), .O({out}));\n"
        );
        out
    }

    fn gate(&mut self, table: u16) -> String {
        let inputs = std::array::from_fn(|_| self.net());
        self.lut(table, inputs)
    }

    /// A net that is seldom 1, as often as not.
    fn enable(&mut self) -> String {
        let table = *[0x8888, 0x0080, 0x0400, 0xaaaa, 0xffff].choose(&mut self.random).unwrap();
        self.gate(table)
    }

    fn clock(&mut self) -> String {
        if !self.any_clocking || self.random.random() {
            return "clk".into();
        }
        let (table, other) =
            (*[0x8888, 0xeeee, 0x5555].choose(&mut self.random).unwrap(), self.net());
        self.lut(table, ["clk".into(), other, "1'b0".into(), "1'b0".into()])
    }

    fn bits(&mut self, count: usize) -> String {
        let digits: String =
            (0..count).map(|_| if self.random.random() { '1' } else { '0' }).collect();
        format!("{count}'b{digits}")
    }

    fn rtl_memory(&mut self, number: usize) {
        let width = *[1, 3, 8, 32, 37].choose(&mut self.random).unwrap();
        let (size, offset) = (self.random.random_range(2..20), self.random.random_range(0..3));
        let address_bits = self.random.random_range(2..6);
        let (readers, writers) = (self.random.random_range(1..4), self.random.random_range(0..4));
        let (mut clocks, mut addresses, mut enables) = (Vec::new(), Vec::new(), Vec::new());
        for port in 0..writers {
            clocks.push(self.clock());
            // Ports with one address collide all the time.
            if port > 0 && self.random.random_ratio(1, 3) {
                addresses.extend_from_within(..address_bits);
            } else {
                addresses.extend(self.bus(address_bits));
            }
            let byte = self.random.random_range(1..=width.min(12)).max(width / 4);
            let bytes: Vec<_> = (0..usize::div_ceil(width, byte)).map(|_| self.enable()).collect();
            enables.extend((0..width).map(|bit| bytes[bit / byte].clone()));
        }
        let [values, read_at] = [writers * width, readers * address_bits].map(|own| self.bus(own));
        let (data, initial) = (self.wires(readers * width), self.bits(size * width));
        let edges = if self.any_clocking { self.bits(4) } else { "4'b1111".into() };
        let pins =
            [("WR_CLK", clocks), ("WR_ADDR", addresses), ("WR_EN", enables), ("WR_DATA", values)];
        let pins = pins.into_iter().filter(|_| writers > 0);
        let pins = connections(pins.chain([("RD_ADDR", read_at), ("RD_DATA", data.clone())]));
        self.body += &format!(
            "\\$mem_v2 #(.SIZE({size}), .OFFSET({offset}), .WIDTH({width}), .ABITS({address_bits}), \
             .RD_PORTS({readers}), .WR_PORTS({writers}), .WR_CLK_ENABLE(4'b1111), \
             .WR_CLK_POLARITY({edges}), .INIT({initial})) ram{number} ({pins});\n"
        );
        self.offer(&data);
    }

    /// Its two ports have widths of their own, and its read is synchronous.
    fn block_ram(&mut self, number: usize) {
        let [read_mode, write_mode] = [(); 2].map(|()| self.random.random_range(0..4));
        let mut address = || {
            let (low, high) = (self.bus(2), self.bus(3));
            [low, vec!["1'b0".into(); 6], high].concat()
        };
        let mut pins = vec![("RADDR", address()), ("WADDR", address())];
        pins.extend(["RCLK", "WCLK"].map(|pin| (pin, vec![self.clock()])));
        pins.extend(["RE", "WE"].map(|pin| (pin, vec![self.enable()])));
        pins.extend(["WDATA", "MASK"].map(|pin| (pin, self.bus(16))));
        let (data, initial) = (self.wires(16), self.bits(256));
        let pins = connections(pins.into_iter().chain([("RDATA", data.clone())]));
        self.body += &format!(
            "SB_RAM40_4K #(.READ_MODE({read_mode}), .WRITE_MODE({write_mode}), .INIT_0({initial})) \
             ram{number} ({pins});\n"
        );
        self.offer(&[3, 5, 11, 0, 8].map(|pin| data[pin].clone()));
    }

    /// Lets later cells read some of `data`, and the parity of some more.
    fn offer(&mut self, data: &[String]) {
        for _ in 0..3 {
            let inputs = std::array::from_fn(|_| data.choose(&mut self.random).unwrap().clone());
            let parity = self.lut(0x6996, inputs);
            self.nets.extend([data.choose(&mut self.random).unwrap().clone(), parity]);
        }
    }

    fn flip_flop(&mut self, out: &str, enable: &str, data: &str) {
        self.body += &format!("SB_DFFE f{out} (.C(clk), .E({enable}), .D({data}), .Q({out}));\n");
    }

    /// It stops at its top bit, which is `done`, and an upset may stop it sooner.
    fn counter(&mut self, bits: &[String]) {
        let stopped = self.wires(1).remove(0);
        let disturbed = self.gate(0x8000);
        let stays = self.lut(0xaaaa, [stopped.clone(), disturbed, "1'b0".into(), "1'b0".into()]);
        self.flip_flop(&stopped, "1'b1", &stays);
        let inputs = [stopped, bits[bits.len() - 1].clone(), "1'b0".into(), "1'b0".into()];
        let mut carry = self.lut(0x1111, inputs);
        for bit in bits {
            let inputs = || [carry.clone(), bit.clone(), "1'b0".into(), "1'b0".into()];
            let (sum, next) = (self.lut(0x6666, inputs()), self.lut(0x8888, inputs()));
            self.flip_flop(bit, "1'b1", &sum);
            carry = next;
        }
    }
}

fn connections<'a>(pins: impl Iterator<Item = (&'a str, Vec<String>)>) -> String {
    let connection = |(pin, mut bits): (&str, Vec<String>)| {
        bits.reverse();
        format!(".{pin}({{{}}})", bits.join(", "))
    };
    pins.map(connection).collect::<Vec<_>>().join(", ")
}

fn random_netlist(seed: u64, any_clocking: bool) -> String {
    let nets = (0..INPUTS).map(|bit| format!("in[{bit}]")).collect();
    let random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut writer = Writer { random, nets, body: String::new(), wires: 0, any_clocking };
    let (counter, registers) = (writer.wires(COUNTER_BITS), writer.wires(6));
    writer.nets.extend(registers.iter().chain(&counter).cloned());
    writer.counter(&counter);
    for number in 0..writer.random.random_range(1..4) {
        if writer.random.random_ratio(1, 8) {
            writer.block_ram(number);
        } else {
            writer.rtl_memory(number);
        }
    }
    for register in &registers {
        let table = writer.random.random();
        let (enable, data) = (writer.enable(), writer.gate(table));
        writer.flip_flop(register, &enable, &data);
    }
    // Outputs that are seldom open let faults live long.
    let outputs: Vec<_> = (0..OBSERVED).map(|_| writer.gate(0x0880)).collect();
    let (alarm, done) = (writer.gate(0x8000), &counter[COUNTER_BITS - 1]);
    format!(
        "module random (input clk, input [{INPUTS}-1:0] in, output [{OBSERVED}-1:0] out, \
         output alarm, output done);\n{}assign out = {{{}}};\nassign alarm = {alarm};\n\
         assign done = {done};\nendmodule\n",
        writer.body,
        outputs.join(", ")
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_record_is_that_of_the_expanded_form(
        seed: u64,
        any_clocking: bool,
        model in proptest::sample::select(&[
            Model::Seu, Model::Seu, Model::Seu, Model::Mbu, Model::Flip, Model::Stuck0,
            Model::Stuck1, Model::Lut,
        ][..]),
        [to_end, alarm, done, has_rate, is_held] in
            proptest::array::uniform5(proptest::bool::weighted(0.3)),
        faults in 50..6_000u64,
        threads in 1..3usize,
        path in proptest::sample::select(VectorPath::available()),
    ) {
        let netlist = random_netlist(seed, any_clocking);
        let sandbox = Sandbox::with(&[("random.v", &netlist)]);
        let mut campaign = Campaign::for_netlist([sandbox.path("random.v")]);
        (campaign.design.clock, campaign.workload.cycles) = (vec!["clk".into()], Some(100));
        if is_held {
            campaign.workload.hold.insert("in".into(), (seed % 16).to_string());
        }
        let outcomes = &mut campaign.outcomes;
        outcomes.done = done.then(|| "done".parse().unwrap());
        outcomes.alarm.extend(alarm.then(|| "alarm".parse().unwrap()));
        outcomes.watch = to_end && !done;
        let settings = &mut campaign.faults;
        (settings.model, settings.seed) = (model, seed >> 1);
        settings.set_sampling(Sampling::Count(faults));
        match model {
            _ if has_rate => settings.rate = "3/run".parse().ok(),
            Model::Stuck0 => settings.duration = "1,9,permanent".parse().ok(),
            Model::Lut => settings.scrub = 30.try_into().ok(),
            Model::Mbu => settings.size = "1,2,9".parse().ok(),
            _ => {}
        }
        let with_limit = |bits| {
            let mut campaign = campaign.clone();
            campaign.design.expand_memories = Some(bits);
            campaign
        };
        let (arrays, expanded) = (with_limit(0), with_limit(u64::MAX));
        // An alarm that is always on is refused.
        let refusal = Job::prepare(&expanded, &()).err().map(|error| error.message().to_owned());
        prop_assume!(!refusal.is_some_and(|own| own.contains("active all through")));

        let mut options = RunOptions::default();
        (options.threads, options.vector_path) = (threads.try_into().ok(), Some(path));
        let (job, _, found) = run(&arrays, options);
        let (oracle, _, expected) = run(&expanded, RunOptions::default());
        let names = |job: &Job| job.sites().iter().map(|site| site.name.clone()).collect::<Vec<_>>();
        prop_assert_eq!(names(&job), names(&oracle));
        prop_assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(&expected) {
            prop_assert_eq!(found, expected, "{}", netlist);
        }

        // The trace is a third simulator, which must find the way out that the record tells of.
        let shown = expected.iter().find(|record| record.first_mismatch().is_some());
        if let Some(record) = shown.filter(|_| model == Model::Seu && !has_rate && !done) {
            let site = &job.sites()[record.fault.site as usize].name;
            let options = TraceOptions::new(site, record.fault.cycle);
            let [found, expected] =
                [&job, &oracle].map(|job| job.trace(&options, || Ok(std::io::sink())).unwrap());
            prop_assert!(found.reaches.is_some());
            prop_assert_eq!(found.reaches, expected.reaches);
        }
    }
}
