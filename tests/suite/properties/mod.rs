//! What holds for any config, memory size, order of calls and objective.

mod answers;
mod constraints;
mod player;
mod problem;
mod rules;
mod scenario;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::floats::Real;
use player::{Manner, PLAIN, play};
use scenario::{Scenario, scenarios};

in_both_floats!(any_calls_keep_the_rules, a_refused_call_changes_nothing, a_change_of_units_changes_nothing);

fn for_all_scenarios(check: impl Fn(&Scenario)) {
    let defaults = ProptestConfig::default();
    let rng_seed = if defaults.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { defaults.rng_seed };
    let mut runner = TestRunner::new(ProptestConfig {
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 300,
        ..defaults
    });
    let outcome = runner.run(&scenarios(), |scenario| {
        check(&scenario);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

fn any_calls_keep_the_rules<F: Real>() {
    for_all_scenarios(|scenario| drop(play::<F>(scenario, PLAIN)));
}

#[track_caller]
fn assert_same_log(plain: &[Vec<f64>], other: &[Vec<f64>]) {
    let parting = plain.iter().zip(other).position(|(left, right)| left != right);
    assert!(plain == other, "they part at query {parting:?}");
}

fn a_refused_call_changes_nothing<F: Real>() {
    for_all_scenarios(|scenario| {
        let (log, calls) = play::<F>(scenario, Manner { with_refused_calls: true, ..PLAIN });
        assert_same_log(&play::<F>(&Scenario { calls, ..scenario.clone() }, PLAIN).0, &log);
    });
}

fn a_change_of_units_changes_nothing<F: Real>() {
    for_all_scenarios(|scenario| {
        let (tiny, sign) = (0.5f64.powi(20), if scenario.seed & 2 == 0 { 1.0 } else { -1.0 });
        let (cost_unit, value_unit, length_unit) =
            if scenario.seed & 1 == 0 { (4096.0, sign * tiny, 1024.0) } else { (tiny, sign * 1024.0, tiny) };
        let other = Manner { cost_unit, value_unit, length_unit, ..PLAIN };
        assert_same_log(&play::<F>(scenario, PLAIN).0, &play::<F>(scenario, other).0);
    });
}
