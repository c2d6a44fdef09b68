//! MFPOO's instances: their rhos, their shares of the budget, what they share, and the final race.

use std::collections::{HashMap, HashSet};

use mftree::Strategy;

use super::support::{
    Evaluation, Noise, Run, config, cube, depth_of, hill, mean_over_seeds, noisy_hill, run,
};
use crate::floats::Real;

in_both_floats!(
    each_instance_has_its_scheduled_rho_and_an_equal_share,
    instances_share_evaluations,
    poo_shares_at_full_fidelity,
    the_race_gets_the_end_of_the_budget,
    a_lucky_sample_does_not_win_the_race,
    the_standard_error_is_honest,
);

const RHO_MAX: f64 = 0.95;

/// With nu = 1 and the bias 1 - z, a query at depth h has the fidelity 1 - rho^h, which gives away its
/// instance. The objective is pure noise, so that the trees stay shallow.
fn run_on_noise<F: Real>(strategy: Strategy, budget: f64) -> Run {
    let (bounds, mut noise) = (cube::<F>(1), Noise::new(1.0, 1));
    let known = config(&bounds, strategy, budget).noise(F::one()).nu(F::one()).bias(|z| F::one() - z);
    run(&known.rho_max(F::of(RHO_MAX)), 1, |_, _| noise.draw())
}

fn race_length(budget: f64) -> usize {
    (0.7 * budget.sqrt() + 0.25) as usize
}

fn before_the_race(run: &Run, budget: f64) -> &[Evaluation] {
    &run.evaluations[..run.evaluations.len() - race_length(budget)]
}

fn each_instance_has_its_scheduled_rho_and_an_equal_share<F: Real>() {
    for (budget, count) in [(20.0, 1), (100.0, 2), (400.0, 3), (1000.0, 4)] {
        let rhos: Vec<f64> =
            (0..count).map(|i| RHO_MAX.powf(f64::from(count) / f64::from(count - i))).collect();
        let run = run_on_noise::<F>(Strategy::Mfpoo, budget);
        let (mut spent, mut unexplained) = (vec![0.0; rhos.len()], 0.0);
        for evaluation in before_the_race(&run, budget) {
            let excess = |rho: f64| Some(evaluation.fidelity - (1.0 - rho.powi(depth_of(evaluation.x[0])?)));
            match rhos
                .iter()
                .position(|&rho| excess(rho).is_some_and(|excess| (-1e-6..0.010_001).contains(&excess)))
            {
                Some(instance) => spent[instance] += evaluation.cost,
                None => unexplained += evaluation.cost,
            }
        }
        // The trees' last queries take whatever fidelity their part of the budget still buys.
        assert!(unexplained < 1.0, "budget {budget}: {unexplained} went on other fidelities");
        let share = (budget - race_length(budget) as f64) / f64::from(count);
        assert!(
            spent.iter().all(|spent| (spent / share - 1.0).abs() < 0.05),
            "{spent:?} are not {share} each"
        );
    }
}

/// The share of evaluations that an earlier one could have stood in for, and the share that raised a
/// point's fidelity by more than the tolerance.
fn repeats(evaluations: &[Evaluation]) -> (f64, f64) {
    let (mut highest, mut needless, mut raised) = (HashMap::new(), 0.0, 0.0);
    for Evaluation { x, fidelity, .. } in evaluations {
        let before = highest.entry(x[0].to_bits()).or_insert(f64::NAN);
        needless += f64::from(*fidelity <= *before + 0.0101);
        raised += f64::from(*fidelity > *before + 0.0101);
        *before = before.max(*fidelity);
    }
    (needless / evaluations.len() as f64, raised / evaluations.len() as f64)
}

fn instances_share_evaluations<F: Real>() {
    let run = run_on_noise::<F>(Strategy::Mfpoo, 200.0);
    let (needless, raised) = repeats(before_the_race(&run, 200.0));
    // Bounded work for each call leaves a few.
    assert!(needless < 0.03, "{needless} of the evaluations could have been shared");
    assert!(
        raised > 0.04,
        "a cheap evaluation must not stand in for a dearer one, yet only {raised} were raised"
    );
}

fn poo_shares_at_full_fidelity<F: Real>() {
    let run = run_on_noise::<F>(Strategy::Poo, 1000.0);
    assert!(run.evaluations.iter().all(|evaluation| evaluation.fidelity == 1.0));
    let (needless, _) = repeats(before_the_race(&run, 1000.0));
    assert!(needless < 0.05, "{needless} of the evaluations could have been shared");
}

fn the_race_gets_the_end_of_the_budget<F: Real>() {
    for budget in [2.0, 20.0, 200.0, 1000.0] {
        let run = run_on_noise::<F>(Strategy::Mfpoo, budget);
        let (trees, race) = run.evaluations.split_at(before_the_race(&run, budget).len());
        assert!(trees.iter().all(|evaluation| evaluation.fidelity < 1.0));
        assert!(race.iter().all(|evaluation| evaluation.fidelity == 1.0));
        let spent: f64 = run.evaluations.iter().map(|evaluation| evaluation.cost).sum();
        assert!((budget - 0.1..=budget * 1.000_001).contains(&spent), "spent {spent} of {budget}");

        let candidates: HashSet<u64> = race.iter().map(|evaluation| evaluation.x[0].to_bits()).collect();
        assert!(candidates.len() > 1 || race.len() == 1);
        let trials: Vec<f64> =
            race.iter().filter(|trial| trial.x == run.x).map(|trial| trial.value).collect();
        let count = trials.len() as f64;
        assert!(run.confirmed && (run.value - trials.iter().sum::<f64>() / count).abs() < 1e-5);
        assert!((run.std_error - count.sqrt().recip()).abs() < 1e-5);
    }
}

fn a_lucky_sample_does_not_win_the_race<F: Real>() {
    let (bounds, mut objective, mut calls) = (cube::<F>(2), noisy_hill(0.02, 3), 0);
    let run = run(&config(&bounds, Strategy::Poo, 100.0).noise(F::of(0.02)), 2, |x, z| {
        calls += 1;
        objective(x, z) + if calls == 1 { 3.0 } else { 0.0 }
    });
    assert_ne!(run.x, run.evaluations[0].x);
    assert!((run.value - hill(&run.x)).abs() < 0.06, "{} for a true {}", run.value, hill(&run.x));
}

fn the_standard_error_is_honest<F: Real>() {
    let bounds = cube::<F>(3);
    for (strategy, noise_is_known) in
        [(Strategy::Mfpoo, true), (Strategy::Mfpoo, false), (Strategy::Poo, false)]
    {
        let (mut widths, mut squares) = (0.0, 0.0_f64);
        let coverage = mean_over_seeds(100, |seed| {
            let config = config(&bounds, strategy, 60.0).seed(seed);
            let config = if noise_is_known { config.noise(F::of(0.2)) } else { config };
            let run = run(&config, 3, noisy_hill(0.2, seed));
            widths += run.std_error;
            squares += (run.value - hill(&run.x)).powi(2);
            f64::from((run.value - hill(&run.x)).abs() <= 2.0 * run.std_error)
        });
        assert!(
            coverage >= 0.85 && widths / 100.0 < 2.0 * (squares / 100.0).sqrt(),
            "{strategy:?}: coverage {coverage}, widths {widths}"
        );
    }
}
