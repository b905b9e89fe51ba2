//! Lowering, from a few cells to the circuit's text.

use crate::campaign::{Campaign, Model};
use crate::design::netlist::Design;
use crate::design::scope::Scope;
use crate::design::sites::Sites;

fn lowered(model: Model, cells: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("top.v");
    let ports = "input clk, input a, input b, input c, output y";
    std::fs::write(&file, format!("module top ({ports}); {cells} endmodule")).unwrap();
    let mut campaign = Campaign::for_netlist([file]);
    (campaign.faults.model, campaign.design.expand_memories) = (model, Some(0));
    campaign.design.clock = vec!["clk".into()];
    let (warnings, scope) = (&mut Vec::new(), Scope::new(&campaign).unwrap());
    let Design { netlist, .. } = Design::read(&campaign.design, model, warnings).unwrap();
    let Sites { list, saboteurs, .. } =
        Sites::find(&netlist, model, &scope, None, warnings).unwrap();
    super::lower(&netlist, &campaign, &scope, (list, &saboteurs), warnings).unwrap().0.to_string()
}

#[test]
fn an_enable_becomes_a_multiplexer_and_a_cycle_is_one_step() {
    let text = lowered(Model::Seu, "SB_DFFE f (.C(clk), .E(a), .D(b), .Q(y));");
    insta::assert_snapshot!(text, @"
    y = @f
    clk = high
    @f <= (a ? b : @f)
    steps: compare rising
    ");
}

#[test]
fn a_saboteur_is_on_a_flip_flops_output_and_not_on_its_stored_bit() {
    let text = lowered(Model::Flip, "xor g (d, a, y); SB_DFFE f (.C(clk), .E(b), .D(d), .Q(y));");
    insta::assert_snapshot!(text, @"
    y = fault(f, @f)
    d = fault(g, (a ^ y))
    clk = high
    @f <= (b ? d : @f)
    steps: compare rising
    ");
}

#[test]
fn an_asynchronous_clear_shows_at_once_and_holds_through_the_edge() {
    let text = lowered(Model::Seu, "SB_DFFR f (.C(clk), .R(a), .D(b), .Q(y));");
    insta::assert_snapshot!(text, @"
    y = (!a & @f)
    clk = high
    @f <= (!a & b)
    steps: compare rising
    ");
}

#[test]
fn a_falling_edge_gets_a_step_before_the_outputs_are_compared() {
    let text = lowered(Model::Seu, "SB_DFFN f (.C(clk), .D(a), .Q(y));");
    insta::assert_snapshot!(text, @"
    y = @f
    clk = high
    @f <= (falling ? a : @f)
    steps: falling, compare low
    ");
}

#[test]
fn a_gated_clocks_edge_is_found_from_its_last_level() {
    let text = lowered(Model::Seu, "and g (gated, clk, a); SB_DFF f (.C(gated), .D(b), .Q(y));");
    insta::assert_snapshot!(text, @"
    clk = high
    gated = (clk & a)
    y = @f
    @f <= ((gated & !@clock of f) ? b : @f)
    @clock of f <= gated
    steps: high, falling, compare low, rising
    ");
}

#[test]
fn write_ports_with_one_address_become_one_in_which_the_later_wins() {
    let text = lowered(
        Model::Seu,
        r"\$mem_v2 #(.SIZE(4), .WIDTH(1), .ABITS(2), .RD_PORTS(1), .WR_PORTS(2),
            .WR_CLK_ENABLE(2'b11), .WR_CLK_POLARITY(2'b11), .INIT(4'b0)) ram (
            .RD_ADDR({b, a}), .RD_DATA(y), .WR_CLK({clk, clk}), .WR_ADDR({a, b, a, b}),
            .WR_EN({c, b}), .WR_DATA({a, c}));",
    );
    insta::assert_snapshot!(text, @"
    ram.0 = !0
    ram.read0[0] = ram{b, a}[0]
    ram.0 = ram.read0[0]
    y = ram.0
    clk = high
    ram{a, b} <= {(c ? a : c)} where {(b | c)} if !0
    steps: compare rising
    ");
}
