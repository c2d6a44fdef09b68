//! What each stage of the lean strategy is for, and its small memory.

mod answers;
mod constraints;

use mftree::{Config, Search, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    a_cheap_fidelity_with_another_optimum_is_given_up,
    a_displaced_optimum_is_corrected,
    a_noiseless_optimum_is_followed_up_the_levels,
    nearly_free_queries_do_not_hold_up_the_run,
    a_narrow_peak_beats_a_broad_one,
    a_curved_valley_is_followed,
    an_optimum_beside_failures_is_approached,
    twenty_dimensions_work_in_eight_kibibytes,
    blocks_of_axes_take_turns_in_the_least_memory,
    a_radius_keeps_the_search_near_the_guess,
    later_rounds_keep_improving,
);

/// The mean value at the answers, of an objective whose minimum is 0. It gets noise of deviation 0.02.
fn mean_regret<F: Real>(dim: usize, budget: f64, objective: impl Fn(&[f64], f64) -> f64) -> f64 {
    mean_over_seeds(8, |seed| {
        let mut dice = Dice(seed);
        let noisy = |x: &[f64], fidelity| objective(x, fidelity) + 0.02 * dice.normal();
        objective(run(&config::<F>(&cube(dim), Strategy::Lean, budget, seed), dim, noisy).x(), 1.0)
    })
}

/// A dip of depth 1 round the point whose coordinates are all `centre`.
fn dip(x: &[f64], centre: f64, width: f64) -> f64 {
    -(-x.iter().map(|value| ((value - centre) / width).powi(2)).sum::<f64>()).exp()
}

fn a_cheap_fidelity_with_another_optimum_is_given_up<F: Real>() {
    let regret =
        mean_regret::<F>(2, 60.0, |x, z| 1.0 + z * dip(x, 0.8, 0.25) + (1.0 - z) * dip(x, 0.2, 0.25));
    assert!(regret < 0.02, "{regret}");
}

fn displaced_bowl(x: &[f64], fidelity: f64) -> f64 {
    bowl(&x.iter().map(|value| value + 0.1 * (1.0 - fidelity)).collect::<Vec<_>>())
}

fn a_displaced_optimum_is_corrected<F: Real>() {
    // The cheapest optimum has a regret of 0.16.
    let regret = mean_regret::<F>(4, 100.0, |x, z| 4.0 * displaced_bowl(x, z));
    assert!(regret < 0.01, "{regret}");
}

/// A run on levels of these costs, the last of which is 1. The cheapest has a regret of 0.03.
fn run_on_levels<F: Real>(costs: &[f64], noise: f64) -> Run<F> {
    let (parameters, costs, mut dice) = (cube::<F>(3), narrow::<F>(costs), Dice(1));
    let config =
        Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(15.0)).level_costs(&costs);
    run(&config, 3, |x, z| displaced_bowl(x, z) + noise * dice.normal())
}

fn a_noiseless_optimum_is_followed_up_the_levels<F: Real>() {
    let run = run_on_levels::<F>(&[0.008, 0.1, 1.0], 0.0);
    assert!(bowl(run.x()) < 0.003, "{:?}", run.best);
}

fn nearly_free_queries_do_not_hold_up_the_run<F: Real>() {
    let run = run_on_levels::<F>(&[1e-6, 1.0], 0.002);
    assert!(run.trace.len() < 10_000 && bowl(run.x()) < 0.01, "{} queries: {:?}", run.trace.len(), run.best);
}

fn a_narrow_peak_beats_a_broad_one<F: Real>() {
    let regret = mean_regret::<F>(3, 100.0, |x, _| 1.0 + dip(x, 0.85, 0.15).min(0.7 * dip(x, 0.3, 0.4)));
    assert!(regret < 0.05, "{regret}");
}

fn a_curved_valley_is_followed<F: Real>() {
    let valley = |x: &[f64], _| 1000.0 * (x[1] - x[0] * x[0]).powi(2) + 4.0 * (x[0] - 0.9).powi(2);
    let regret = mean_regret::<F>(2, 60.0, valley);
    assert!(regret < 0.01, "{regret}");
}

fn an_optimum_beside_failures_is_approached<F: Real>() {
    // The best point that works lies on the wall, 0.1 from the bowl's own.
    let walled = |x: &[f64], _| if x[0] > 0.61 { f64::NAN } else { 10.0 * bowl(x) - 0.1 };
    let regret = mean_regret::<F>(3, 60.0, walled);
    assert!(regret < 0.1, "{regret}");
}

/// The regret of a run on the noisy bowl in this much memory, or in the least.
fn regret_in<F: Real>(dim: usize, budget: f64, bytes: Option<usize>) -> f64 {
    let parameters = cube::<F>(dim);
    let config = config(&parameters, Strategy::Lean, budget, 1);
    let fits = |&bytes: &usize| Search::new(&config, &mut vec![0; bytes]).is_ok();
    let mut memory = vec![0xff; bytes.or_else(|| (0..1 << 16).step_by(64).find(fits)).unwrap()];
    bowl(drive(&mut Search::new(&config, &mut memory).unwrap(), dim, usize::MAX, noisy_bowl(1)).x())
}

fn twenty_dimensions_work_in_eight_kibibytes<F: Real>() {
    let regret = regret_in::<F>(20, 100.0, Some(2048 * size_of::<F>()));
    assert!(regret < 0.02, "{regret}");
}

fn blocks_of_axes_take_turns_in_the_least_memory<F: Real>() {
    // The centre of the box has a regret of 1.75.
    let regret = regret_in::<F>(40, 300.0, None);
    assert!(regret < 0.2, "{regret}");
}

fn a_radius_keeps_the_search_near_the_guess<F: Real>() {
    let (parameters, guess) = (cube::<F>(3), narrow::<F>(&[0.75, 0.3, 0.55]));
    let config = Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(40.0));
    let run = run(&config.guess(&guess).guess_radius(F::of(0.1)), 3, |x, _| bowl(x));
    assert!(run.trace.iter().take(20).all(|evaluation| bowl(&evaluation.x) < 0.05));
    assert!(bowl(run.x()) < 1e-4, "{:?}", run.x());
}

fn later_rounds_keep_improving<F: Real>() {
    let regret_after = |evaluations| {
        mean_over_seeds(6, |seed| {
            let parameters = cube::<F>(2);
            let config =
                Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(1e15)).seed(seed);
            with_search(&config, |search| bowl(drive(search, 2, evaluations, noisy_bowl(seed)).x()))
        })
    };
    let (early, late) = (regret_after(200), regret_after(20_000));
    assert!(early < 0.003 && late < early / 5.0, "{early}, then {late}");
}
