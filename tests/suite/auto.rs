//! What each part of the default strategy is for.

mod answers;
mod noise;
mod reading;
mod search;
mod small;

use mftree::{Config, Outcome, Parameter, Query, Search, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    a_decoy_at_the_cheapest_fidelity_is_seen_through,
    a_shifted_optimum_is_followed_to_full_fidelity,
    a_large_offset_between_fidelities_does_no_harm,
    values_of_many_magnitudes_do_not_swamp_the_fit,
    without_noise_it_converges_closely,
    cheap_queries_share_seeds_but_never_with_a_repeat,
    thousands_of_earlier_evaluations_lead_to_the_optimum,
    free_failures_do_not_stall_it,
    it_becomes_lean_in_little_memory_or_many_dimensions,
    a_stated_noise_sets_the_error_bar,
    without_noise_a_cancelled_point_is_asked_for_again,
    a_dear_level_that_is_far_off_and_noisy_leaves_a_good_answer,
    a_dear_level_is_kept_in_spite_of_an_offset_or_a_wild_full_value,
    a_cliff_of_the_cheapest_level_alone_is_crossed,
    noise_that_seeds_share_does_not_blur_the_optimum,
    points_that_are_measured_to_be_cheap_are_preferred,
    a_raised_budget_ends_on_a_new_confirmation,
);

/// The mean value at the answers, of an objective whose minimum is 0. It gets noise of deviation 0.02.
fn mean_regret<F: Real>(dim: usize, objective: impl Fn(&[f64], f64) -> f64) -> f64 {
    mean_regret_over::<F>(4, dim, objective)
}

fn mean_regret_over<F: Real>(seeds: u64, dim: usize, objective: impl Fn(&[f64], f64) -> f64) -> f64 {
    mean_over_seeds(seeds, |seed| {
        let mut dice = Dice(seed);
        let noisy = |x: &[f64], fidelity| objective(x, fidelity) + 0.02 * dice.normal();
        objective(run(&config::<F>(&cube(dim), Strategy::Auto, 30.0, seed), dim, noisy).x(), 1.0)
    })
}

fn a_decoy_at_the_cheapest_fidelity_is_seen_through<F: Real>() {
    let dip = |x: &[f64]| 1.0 - (-12.0 * bowl(x)).exp();
    let regret = mean_regret::<F>(2, |x, z| z * dip(x) + (1.0 - z) * dip(&[1.0 - x[0], 1.0 - x[1]]));
    assert!(regret < 0.01, "{regret}");
}

fn a_shifted_optimum_is_followed_to_full_fidelity<F: Real>() {
    // The cheapest optimum has a regret of 0.12.
    let regret = mean_regret::<F>(3, |x, z| 4.0 * rough_bowl(x, 1.0 - 5.0 * (1.0 - z)));
    assert!(regret < 0.004, "{regret}");
}

fn a_large_offset_between_fidelities_does_no_harm<F: Real>() {
    for offset in [-3.0, 3.0] {
        let regret = mean_regret::<F>(2, |x, z| bowl(x) + offset * (1.0 - z));
        assert!(regret < 0.003, "{offset}: {regret}");
    }
}

fn values_of_many_magnitudes_do_not_swamp_the_fit<F: Real>() {
    let regret = mean_regret::<F>(2, |x, _| (15.0 * bowl(x)).exp_m1());
    assert!(regret < 0.005, "{regret}");
}

fn without_noise_it_converges_closely<F: Real>() {
    let parameters = cube::<F>(3);
    let config = Config::minimize(&parameters).budget(F::of(60.0));
    let regret = bowl(run(&config, 3, |x, _| bowl(x).ln_1p()).x());
    assert!(regret < 1e-5, "{regret}");
}

fn cheap_queries_share_seeds_but_never_with_a_repeat<F: Real>() {
    with_search(&config::<F>(&cube(2), Strategy::Auto, 40.0, 1), |search| {
        let (mut objective, mut asked, mut shared) = (noisy_bowl(1), Vec::new(), 0);
        while let Some((query, x)) = ask(search, 2) {
            let fidelity = query.fidelity.widen();
            search.tell(query.ticket, F::of(objective(&x, fidelity))).unwrap();
            let is_shared = asked.iter().any(|&(seed, _, _)| seed == query.seed);
            assert!(!is_shared || fidelity < 1.0);
            shared += usize::from(is_shared);
            let evaluation = (query.seed, fidelity, x);
            assert!(!asked.contains(&evaluation), "{evaluation:?}");
            asked.push(evaluation);
        }
        assert!(shared > asked.len() / 2, "{shared} of {}", asked.len());
    });
}

fn thousands_of_earlier_evaluations_lead_to_the_optimum<F: Real>() {
    with_search(&config::<F>(&cube(3), Strategy::Auto, 1.0, 1), |search| {
        let (mut dice, mut objective) = (Dice(7), noisy_bowl(1));
        for _ in 0..3000 {
            let x = [(); 3].map(|()| dice.uniform());
            search.add_earlier(&narrow(&x), F::one(), F::of(objective(&x, 1.0))).unwrap();
        }
        let answer = best(search).unwrap();
        assert!(bowl(&answer.x) < 0.01, "{answer:?}");
    });
}

fn free_failures_do_not_stall_it<F: Real>() {
    with_search(&config::<F>(&cube(2), Strategy::Auto, 20.0, 1), |search| {
        let mut objective = noisy_bowl(1);
        while let Some((query, x)) = ask(search, 2) {
            let outcome = match bowl(&x) < 0.04 {
                true => mftree::Outcome::value(F::of(objective(&x, query.fidelity.widen()))),
                false => mftree::Outcome::failed().cost(F::zero()),
            };
            search.tell(query.ticket, outcome).unwrap();
        }
        let answer = best(search).unwrap();
        assert!(answer.confirmed && bowl(&answer.x) < 0.01, "{answer:?}");
    });
}

fn it_becomes_lean_in_little_memory_or_many_dimensions<F: Real>() {
    let running = |dim: usize, bytes: usize| {
        let parameters: Vec<Parameter<'_, F>> = cube(dim);
        let config = config(&parameters, Strategy::Auto, 10.0, 1);
        Search::new(&config, &mut vec![0; bytes]).unwrap().progress().strategy
    };
    assert_eq!(running(6, 1 << 20), Strategy::Auto);
    assert_eq!(running(6, 1 << 16), Strategy::Lean);
    assert_eq!(running(64, 1 << 22), Strategy::Auto);
    assert_eq!(running(65, 1 << 22), Strategy::Lean);
}

fn a_stated_noise_sets_the_error_bar<F: Real>() {
    let parameters = cube::<F>(2);
    for (scale, noise) in [(100.0, 2.0), (0.01, 0.0002)] {
        let (config, mut objective) = (config(&parameters, Strategy::Auto, 20.0, 1), noisy_bowl(1));
        let best = run(&config.noise(F::of(noise)), 2, |x, z| scale * objective(x, z)).best.unwrap();
        assert!(bowl(&best.x) < 0.005 && (0.05 * noise..noise).contains(&best.std_error), "{best:?}");
    }
}

fn without_noise_a_cancelled_point_is_asked_for_again<F: Real>() {
    let parameters = [Parameter::integer(0, 5)];
    with_search(&Config::<F>::minimize(&parameters).budget(F::of(20.0)).noiseless(), |search| {
        let (query, x) = ask(search, 1).unwrap();
        search.tell(query.ticket, Outcome::cancelled()).unwrap();
        assert_eq!(drive(search, 1, 20, |other, _| (other[0] - x[0]).abs()).x(), x);
    });
}

/// Lends a search with a budget of 20 full evaluations, and a cheap level that costs a quarter.
fn with_dear_level<F: Real, T>(seed: u64, action: impl FnOnce(&mut Search<'_, F>) -> T) -> T {
    let (parameters, costs) = (cube::<F>(3), narrow(&[0.25, 1.0]));
    with_search(&Config::minimize(&parameters).level_costs(&costs).budget(F::of(20.0)).seed(seed), action)
}

/// The noisy bowl, whose cheap level is nothing but noise, far from the true values.
fn useless_below(seed: u64) -> impl FnMut(&[f64], f64) -> f64 {
    let (mut noisy, mut dice) = (noisy_bowl(seed), Dice(!seed));
    move |x, z| if z < 1.0 { 10.0 + dice.normal() } else { noisy(x, z) }
}

fn cheap_count<F>(run: &Run<F>) -> usize {
    run.trace.iter().filter(|evaluation| evaluation.fidelity < 1.0).count()
}

fn a_dear_level_that_is_far_off_and_noisy_leaves_a_good_answer<F: Real>() {
    for seed in 0..3 {
        let run = with_dear_level::<F, _>(seed, |search| drive(search, 3, usize::MAX, useless_below(seed)));
        assert!(run.trace.len() - cheap_count(&run) >= 9, "{seed}: {}", cheap_count(&run));
        assert!(bowl(run.x()) < 0.05 && run.best.unwrap().confirmed, "{seed}");
    }
}

fn a_dear_level_is_kept_in_spite_of_an_offset_or_a_wild_full_value<F: Real>() {
    for (offset, wild) in [(0.0, 0.0), (10.0, 0.0), (-10.0, 0.0), (0.0, -50.0), (0.0, 1e6)] {
        let (mut noisy, mut first) = (noisy_bowl(1), wild);
        let objective =
            |x: &[f64], z: f64| noisy(x, z) + if z < 1.0 { offset } else { std::mem::take(&mut first) };
        let run = with_dear_level::<F, _>(1, |search| drive(search, 3, usize::MAX, objective));
        assert!(cheap_count(&run) > 12 && bowl(run.x()) < 0.02, "{offset}, {wild}: {:?}", run.best);
    }
}

fn a_cliff_of_the_cheapest_level_alone_is_crossed<F: Real>() {
    // The best point before the cliff has a regret of 0.04, so most runs must cross it.
    let regret = mean_regret_over::<F>(16, 3, |x, z| bowl(x) + f64::from(z == 0.0 && x[0] > 0.51));
    assert!(regret < 0.02, "{regret}");
}

/// Runs to the end on an objective that sees the query and reports its cost. Returns the queries and the answer.
fn reported<F: Real>(
    config: &Config<'_, F>,
    dim: usize,
    mut objective: impl FnMut(&[f64], &Query<F>) -> Outcome<F>,
) -> (Vec<Evaluation>, Vec<f64>) {
    with_search(config, |search| {
        let mut trace = Vec::new();
        while let Some((query, x)) = ask(search, dim) {
            search.tell(query.ticket, objective(&x, &query)).unwrap();
            trace.push(Evaluation { x, fidelity: query.fidelity.widen() });
        }
        (trace, best(search).unwrap().x)
    })
}

fn noise_that_seeds_share_does_not_blur_the_optimum<F: Real>() {
    let regret = mean_over_seeds(6, |seed| {
        let mut dice = Dice(seed);
        let noisy = |x: &[f64], query: &Query<F>| {
            Outcome::value(F::of(bowl(x) + 0.3 * Dice(query.seed).normal() + 0.01 * dice.normal()))
        };
        bowl(&reported(&config::<F>(&cube(3), Strategy::Auto, 20.0, seed), 3, noisy).1)
    });
    assert!(regret < 0.002, "{regret}");
}

fn points_that_are_measured_to_be_cheap_are_preferred<F: Real>() {
    // The last parameter changes nothing but the cost, and by as much in either direction.
    let mean_position = |slope: f64| {
        mean_over_seeds(4, |seed| {
            let (parameters, mut noisy) = (cube::<F>(3), noisy_bowl(seed));
            let config =
                Config::minimize(&parameters).levels(1).measured_cost().budget(F::of(30.0)).seed(seed);
            let (trace, _) = reported(&config, 3, |x, _| {
                Outcome::value(F::of(noisy(&x[..2], 1.0))).cost(F::of((slope * (x[2] - 0.5)).exp()))
            });
            trace.iter().map(|evaluation| evaluation.x[2]).sum::<f64>() / trace.len() as f64
        })
    };
    let (rising, falling) = (mean_position(3.0), mean_position(-3.0));
    assert!(falling - rising > 0.12, "{rising} and {falling}");
}

fn a_raised_budget_ends_on_a_new_confirmation<F: Real>() {
    with_search(&config::<F>(&cube(2), Strategy::Auto, 5.0, 1), |search| {
        let first = drive(search, 2, usize::MAX, noisy_bowl(1));
        search.set_budget(F::of(25.0)).unwrap();
        let second = drive(search, 2, usize::MAX, noisy_bowl(2));
        assert_eq!(second.trace.last().unwrap().fidelity, 1.0);
        assert!(second.x() != first.x() && second.best.unwrap().confirmed);
    });
}
