//! `sabot markov` against the memo's model, closed forms and a simulation.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use super::{assert_covers, assert_near, assert_rounds_to, number};
use crate::support::{Sandbox, shared};

fn solve(model: &str, flags: &str) -> Value {
    Sandbox::with(&[("m.mod", model)]).json(&format!("markov m.mod --out page.html {flags}"), &[])["points"].take()
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn sift_fails_as_the_reference_says_within_close_bounds() {
    let path = shared("reference/sift.mod");
    let points = solve(&std::fs::read_to_string(path).unwrap(), "--time 1h,10h,100h");
    for (index, printed) in ["3.242e-9", "2.099e-6", "1.749e-3"].into_iter().enumerate() {
        let total = &points[index]["failure_probability"];
        assert_rounds_to(total, printed);
        assert_near(&total["low"], number(&total["high"]), 0.04);
        let deaths = points[index]["death_states"].as_array().unwrap();
        assert_eq!(
            deaths.iter().map(|death| death["state"].clone()).collect::<Vec<_>>(),
            [3, 5, 6, 9, 11, 12, 14]
        );
        assert_near(total, deaths.iter().map(|death| number(&death["probability"])).sum(), 1e-4);
    }
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn the_memos_appendix_c_runs_once_its_slip_is_mended() {
    let path = shared("papers/butler-1987-sift-transients.txt");
    let memo = std::fs::read_to_string(path).unwrap();
    let listing = memo
        .split_once("SURE Model")
        .unwrap()
        .1
        .split_once("REFERENCES")
        .unwrap()
        .0
        .replace("```", "");
    let sandbox = Sandbox::with(&[("c.mod", &listing)]);
    super::assert_says(sandbox.ends(1, "markov c.mod", &[]).1, "did you mean `MU_W`?");
    let points = solve(&listing.replace("MU W", "MU_W"), "");
    assert_eq!((points.as_array().unwrap().len(), &points[6]["value"]), (9, &1e-3.into()));
    // The listing has p_R to two figures.
    assert_near(&points[6]["failure_probability"], 2.099e-6, 3e-3);
    assert_near(&points[6]["shown"]["MU_R"], 263.96 / 3.6e6, 1e-4);
}

/// A duplex with repair has two eigenvalues, and the fast one has died out.
#[test]
fn loops_stay_accurate_at_rates_up_to_fifteen_orders_apart() {
    for (fault, repair, hours) in [(1e-4f64, 1e5f64, 10.0), (1e-4, 1e5, 1e12), (1e-9, 1e6, 1e5)] {
        let points =
            solve(&format!("TIME={hours}; 1,2=2*{fault}; 2,1=FAST {repair}; 2,3={fault};"), "");
        let sum = 3.0 * fault + repair;
        let fast = (sum + (sum * sum - 8.0 * fault * fault).sqrt()) / 2.0;
        let slow = 2.0 * fault * fault / fast;
        let expected = (-fast * (-slow * hours).exp_m1() - slow) / (fast - slow);
        assert_near(&points[0]["failure_probability"], expected, 1e-10);
    }
    let chain: String = (1..=20).map(|state| format!("{state},{} = 1E-4;", state + 1)).collect();
    let term = |events: i32| 1e-3f64.powi(events) / (1..=events).map(f64::from).product::<f64>();
    assert_near(
        &solve(&chain, "")[0]["failure_probability"],
        (20..30).map(term).sum::<f64>() * (-1e-3f64).exp(),
        1e-10,
    );
}

/// Each recovery takes one of two times, which have the stated mean and deviation.
#[test]
fn the_bounds_hold_for_recoveries_far_from_exponential() {
    const RUNS: u32 = 400_000;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut widths = Vec::new();
    for (short, long, chance) in
        [(0.05, 0.05, 0.5), (0.0, 0.1, 0.5), (0.0, 2.5, 0.02), (0.04, 1.04, 0.01f64)]
    {
        let deviation = (long - short) * (chance * (1.0 - chance)).sqrt();
        let model = format!(
            "TIME=20; 1,2=0.2; 2,3=1; 2,1=<0.05,{deviation},0.9>; 2,4=<0.01,0,0.1>; 4,5=0.1;"
        );
        let mut deaths = [0, 0];
        for _ in 0..RUNS {
            let mut time = 0.0;
            while time <= 20.0 {
                let [fault, rival, last] =
                    [0.2, 1.0, 0.1].map(|rate: f64| -(1.0 - random.random::<f64>()).ln() / rate);
                let returns = random.random_bool(0.9);
                let recovery = if !returns {
                    0.01
                } else if random.random_bool(chance) {
                    long
                } else {
                    short
                };
                time += fault + rival.min(recovery);
                if rival < recovery || !returns {
                    let death = usize::from(rival >= recovery);
                    deaths[death] += u32::from(time + last * death as f64 <= 20.0);
                    break;
                }
            }
        }
        let point = &solve(&model, "")[0];
        for (index, count) in deaths.into_iter().enumerate() {
            let (share, noise) = (
                f64::from(count) / f64::from(RUNS),
                4.0 * f64::from(count).sqrt() / f64::from(RUNS),
            );
            let bounds = &point["death_states"][index]["probability"];
            assert!(
                (number(&bounds["low"]) - noise..number(&bounds["high"]) + noise).contains(&share),
                "{share} and {bounds}"
            );
        }
        let total = &point["failure_probability"];
        widths.push(number(&total["high"]) - number(&total["low"]));
    }
    assert!(widths[0] < 0.1 && widths[0] < widths[1] && widths[1] < widths[2], "{widths:?}");
}

#[test]
fn the_bounds_hold_around_an_exact_solution_with_loops_of_recoveries() {
    for mean in [1e-6, 1e-3, 0.3] {
        let model = |recovery: &dyn Fn(f64) -> String| {
            let [back, on, round] = [0.25, 0.75, 1.0].map(recovery);
            format!("START=2; 1,2=0.01; 2,1={back}; 2,3={on}; 2,4=0.02; 3,2={round}; 3,5=0.03;")
        };
        let exact = solve(&model(&|share| format!("{share}/{mean}")), "");
        let bounded = solve(&model(&|share| format!("<{mean},{mean},{share}>")), "");
        assert_covers(&bounded[0]["failure_probability"], number(&exact[0]["failure_probability"]));
        assert_near(
            &bounded[0]["failure_probability"],
            number(&exact[0]["failure_probability"]),
            1e-9,
        );
    }
}

#[test]
fn the_notation_has_its_usual_meaning() {
    let model =
        "n = 1 to 2 by 0.5; k = 7; (* a (comment) *) A = -2**2 + 2^3^2 - 8/4/2 + [1 + k]*sqrt(4);
        IF n > 1 AND NOT n >= 2 THEN B = exp(ln(3)) ELSE B = 5; show a, B; 1,2 = n/100; RUN;";
    let points = solve(model, "--set K=1");
    let shown: Vec<_> =
        (0..3).map(|n| ["A", "B"].map(|name| number(&points[n]["shown"][name]).round())).collect();
    assert_eq!(shown, [[511.0, 5.0], [511.0, 3.0], [511.0, 5.0]]);
    assert_near(&points[1]["failure_probability"], 1.0 - (-0.15f64).exp(), 1e-12);
    let swept = solve("TIME = 1 TO* 100; POINTS = 3; 1,2 = 0.1;", "");
    assert_near(&swept[1]["failure_probability"], 1.0 - (-1f64).exp(), 1e-12);
}
