//! Landscapes, fidelities and limits that the search must cope with.

use std::ops::ControlFlow;

use mftree::{Config, Output, Parameter, Strategy};

use super::answers::terraces;
use super::mean_regret_over;
use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    an_offset_or_a_scale_of_the_cheap_values_costs_little,
    a_cheap_level_in_other_units_still_helps,
    a_rough_cheap_level_does_not_spoil_a_smooth_objective,
    two_cheap_levels_may_have_unrelated_errors,
    cheap_levels_that_mislead_alike_are_found_out,
    an_inverted_cheap_level_is_found_out_on_a_small_budget,
    poor_earlier_evaluations_do_not_hide_a_good_answer,
    earlier_full_evaluations_are_paired_with_cheap_ones,
    sampling_noise_does_not_push_weak_parameters_to_their_bounds,
    a_drift_of_all_values_does_not_move_the_answer,
    a_sum_of_squares_is_fitted_along_its_valley,
    a_guess_in_a_very_wide_box_is_refined,
    a_plateau_round_the_guess_is_left,
    a_flat_category_does_not_hide_the_other,
    a_higher_peak_behind_a_broader_one_is_mostly_found,
    thirty_noisy_parameters_are_all_improved,
    a_limit_that_cheap_levels_understate_is_met,
    a_limit_on_an_output_that_spans_decades_is_met_closely,
    noise_from_the_seeds_moves_the_budget_to_dearer_levels,
    with_measured_costs_the_first_full_evaluation_is_of_a_good_point,
);

fn an_offset_or_a_scale_of_the_cheap_values_costs_little<F: Real>() {
    let plain = mean_regret_over::<F>(16, 4, |x, _| bowl(x));
    for (offset, scale) in [(-250.0, 1.0), (1e3, 10.0)] {
        let regret =
            mean_regret_over::<F>(16, 4, |x, z| offset * (1.0 - z) + f64::powf(scale, 1.0 - z) * bowl(x));
        assert!(regret < 3.0 * plain + 1e-4, "{offset}, {scale}: {regret} against {plain}");
    }
}

/// The median value at the answers, for an exact bowl above one cheap level.
fn median_regret_above<F: Real>(cheap: impl Fn(&[f64]) -> f64) -> f64 {
    let (parameters, costs) = (cube::<F>(4), narrow::<F>(&[0.1, 1.0]));
    let mut regrets = [0, 1, 2, 3, 4, 5, 6].map(|seed| {
        let config = Config::minimize(&parameters).budget(F::of(20.0)).level_costs(&costs).seed(seed);
        bowl(run(&config, 4, |x, fidelity| if fidelity < 1.0 { cheap(x) } else { bowl(x) }).x())
    });
    regrets.sort_by(f64::total_cmp);
    regrets[3]
}

fn a_cheap_level_in_other_units_still_helps<F: Real>() {
    for unit in [1e-6, 1e-2, 1e3, 1e6] {
        let regret = median_regret_above::<F>(|x| unit * bowl(x));
        assert!(regret < 5e-4, "{unit}: {regret}");
    }
}

fn a_rough_cheap_level_does_not_spoil_a_smooth_objective<F: Real>() {
    // The middle of the box has 0.17.
    let regret = median_regret_above::<F>(|x| 0.3 * (1e4 * x[0] + 7e3 * x[1] + 3e3 * x[2]).sin());
    assert!(regret < 0.02, "{regret}");
}

fn two_cheap_levels_may_have_unrelated_errors<F: Real>() {
    let (parameters, costs) = (cube::<F>(3), narrow::<F>(&[0.02, 0.2, 1.0]));
    let error = |x: &[f64], fidelity: f64| match fidelity {
        0.0 => 0.3 * (5.0 * x[0] + 3.0 * x[1]).sin(),
        1.0 => 0.0,
        _ => 0.09 * (5.0 * x[2] - 4.0 * x[0]).cos(),
    };
    let regret = mean_over_seeds(24, |seed| {
        let config = Config::minimize(&parameters).budget(F::of(15.0)).level_costs(&costs).seed(seed);
        bowl(run(&config, 3, |x, fidelity| bowl(x) + error(x, fidelity)).x())
    });
    assert!(regret < 0.02, "{regret}");
}

fn cheap_levels_that_mislead_alike_are_found_out<F: Real>() {
    let (parameters, costs) = (cube::<F>(2), narrow::<F>(&[0.02, 0.2, 1.0]));
    let value = |x: &[f64], z: f64| if z < 1.0 { (9.0 * x[1]).sin() * (7.0 * x[0]).cos() } else { bowl(x) };
    let regret = mean_over_seeds(20, |seed| {
        let config = Config::minimize(&parameters).budget(F::of(30.0)).level_costs(&costs).seed(seed);
        let mut noise = Dice(seed);
        bowl(run(&config, 2, |x, z| value(x, z) + 0.02 * noise.normal()).x())
    });
    assert!(regret < 0.035, "{regret}");
}

fn an_inverted_cheap_level_is_found_out_on_a_small_budget<F: Real>() {
    // The cheap level is best in the corner where the bowl has 1.3. The middle of the box has 0.08.
    let (parameters, costs) = (cube::<F>(3), narrow::<F>(&[0.1, 1.0]));
    let regret = mean_over_seeds(12, |seed| {
        let config = Config::minimize(&parameters).budget(F::of(10.0)).level_costs(&costs).seed(seed);
        let mut noise = Dice(seed);
        let objective = |x: &[f64], z: f64| if z < 1.0 { -bowl(x) } else { bowl(x) } + 0.005 * noise.normal();
        bowl(run(&config, 3, objective).x())
    });
    assert!(regret < 0.04, "{regret}");
}

fn earlier_full_evaluations_are_paired_with_cheap_ones<F: Real>() {
    with_search(&config(&cube::<F>(2), Strategy::Auto, 20.0, 1), |search| {
        let earlier = [[0.125, 0.75], [0.875, 0.25]];
        for x in earlier {
            search.add_earlier(&narrow(&x), F::one(), F::of(bowl(&x))).unwrap();
        }
        let mut cheap = Vec::new();
        drive(search, 2, 60, |x, fidelity| {
            cheap.extend((fidelity == 0.0).then_some([x[0], x[1]]));
            bowl(x)
        });
        assert!(earlier.iter().all(|x| cheap.contains(x)), "{cheap:?}");
    });
}

fn poor_earlier_evaluations_do_not_hide_a_good_answer<F: Real>() {
    // They all lie on the plain round the well, so a value from the well looks like an outlier among them.
    let (parameters, well) = (cube::<F>(3), |x: &[f64]| 1.0 - (-8.0 * bowl(x)).exp());
    for seed in 0..6 {
        with_search(&config(&parameters, Strategy::Auto, 10.0, seed), |search| {
            let (mut dice, mut noise) = (Dice(seed), Dice(!seed));
            let mut noisy = |x: &[f64], _| well(x) + 0.02 * noise.normal();
            let points = std::iter::repeat_with(|| [(); 3].map(|()| dice.uniform()));
            for x in points.filter(|x| well(x) > 0.97).take(40) {
                search.add_earlier(&narrow(&x), F::one(), F::of(noisy(&x, 1.0))).unwrap();
            }
            let regret = well(drive(search, 3, 1000, noisy).x());
            assert!(regret < 0.05, "seed {seed}: {regret}");
        });
    }
}

fn sampling_noise_does_not_push_weak_parameters_to_their_bounds<F: Real>() {
    let parameters = cube::<F>(5);
    let at_bounds = mean_over_seeds(8, |seed| {
        with_search(&config(&parameters, Strategy::Auto, 20.0, seed), |search| {
            while let Some((query, x)) = ask(search, 5) {
                let value = bowl(&x[..2]) + 0.05 * bowl(&x[2..]) + 0.05 * Dice(query.seed).normal();
                search.tell(query.ticket, F::of(value)).unwrap();
            }
            best(search).unwrap().x.iter().filter(|unit| !(0.01..0.99).contains(*unit)).count() as f64
        })
    });
    assert!(at_bounds < 0.3, "{at_bounds}");
}

fn a_drift_of_all_values_does_not_move_the_answer<F: Real>() {
    let regret = mean_over_seeds(3, |seed| {
        let (mut noisy, mut spent) = (noisy_bowl(seed), 0.0);
        let warming = |x: &[f64], z| {
            spent += cubic_cost(z);
            noisy(x, z) + 0.003 * spent
        };
        bowl(run(&config::<F>(&cube(3), Strategy::Auto, 80.0, seed), 3, warming).x())
    });
    assert!(regret < 0.002, "{regret}");
}

fn a_sum_of_squares_is_fitted_along_its_valley<F: Real>() {
    // A decay is fitted to its own curve, by an Euler scheme whose step follows the fidelity.
    let curve = |x: &[f64], steps: f64, time: f64| x[0] * (1.0 + x[1] / steps).powf(-steps * time) + x[2];
    let misfit = |x: &[f64], z: f64| {
        let residual = |time| curve(x, 2.0 * 32f64.powf(z), time) - curve(&[40.0, 0.4, 6.0], 64.0, time);
        (0..12).map(|time| residual(time.into()).powi(2)).sum::<f64>()
    };
    let parameters =
        [(1.0, 1e3), (0.01, 3.0), (0.1, 100.0)].map(|(low, high)| Parameter::log(F::of(low), F::of(high)));
    for seed in 0..2 {
        let best = run(&config(&parameters, Strategy::Auto, 80.0, seed).noiseless(), 3, misfit).best.unwrap();
        assert!((0.0..0.5).contains(&best.value), "{best:?}");
    }
}

fn a_guess_in_a_very_wide_box_is_refined<F: Real>() {
    let width = if size_of::<F>() == 8 { 1e8 } else { 100.0 };
    let (parameters, guess) = ([Parameter::real(F::of(-width), F::of(width)); 3], narrow(&[-2.0, 3.0, 1.0]));
    let config =
        Config::minimize(&parameters).budget(F::of(80.0)).guess(&guess).guess_radius(F::of(2.5 / width));
    let regret = bowl(run(&config, 3, |x, _| bowl(x)).x());
    assert!(regret < 1e-3, "{regret}");
}

fn a_plateau_round_the_guess_is_left<F: Real>() {
    let (parameters, guess) = (cube::<F>(2), narrow(&[0.9, 0.5]));
    for seed in 0..4 {
        let config = Config::minimize(&parameters).budget(F::of(80.0)).guess(&guess).seed(seed);
        assert_eq!(run(&config, 2, terraces).best.unwrap().value, 0.5, "{seed}");
    }
}

fn a_flat_category_does_not_hide_the_other<F: Real>() {
    let parameters = [Parameter::categorical(2), cube::<F>(1)[0], cube::<F>(1)[0]];
    for seed in 0..4 {
        let config = Config::minimize(&parameters).budget(F::of(50.0)).seed(seed);
        let best = run(&config, 3, |x, _| if x[0] == 1.0 { 12.0 * x[1] } else { 1.0 }).best.unwrap();
        assert!(best.value < 1.0, "{best:?}");
    }
}

fn a_higher_peak_behind_a_broader_one_is_mostly_found<F: Real>() {
    let dip = |x: &[f64], centre: f64, sharpness: f64| {
        -(-sharpness * x.iter().map(|value| (value - centre).powi(2)).sum::<f64>()).exp()
    };
    let found = mean_over_seeds(3, |seed| {
        let objective = |x: &[f64], _| dip(x, 0.3, 6.0).min(1.2 * dip(x, 0.8, 25.0));
        let best = run(&config::<F>(&cube(3), Strategy::Auto, 50.0, seed), 3, objective).best.unwrap();
        f64::from(best.value < -1.19)
    });
    assert!(found > 0.5, "{found}");
}

fn thirty_noisy_parameters_are_all_improved<F: Real>() {
    // The middle of the box has 1.3.
    let regret = bowl(run(&config::<F>(&cube(30), Strategy::Auto, 100.0, 1), 30, noisy_bowl(1)).x());
    assert!(regret < 0.03, "{regret}");
}

fn a_limit_that_cheap_levels_understate_is_met<F: Real>() {
    // The least mass is 1.8, and a twentieth of the box is feasible.
    let (parameters, outputs) = (cube::<F>(3), [Output::at_most(F::of(5.0)), Output::at_least(F::of(0.5))]);
    for seed in 0..3 {
        with_search(&config(&parameters, Strategy::Auto, 20.0, seed).outputs(&outputs), |search| {
            let part = |x: &[F], query: &mftree::Query<F>, outputs: &mut [F]| {
                let (x, share) = (widen(x), 0.7 + 0.3 * query.fidelity.widen());
                let stress = x.iter().map(|size| 1.0 / size.max(0.01)).sum::<f64>();
                outputs.copy_from_slice(&narrow(&[share * stress, x[0]]));
                F::of(x.iter().sum())
            };
            search.run_with_outputs(part, |_| ControlFlow::Continue(())).unwrap();
            let answer = search.best().unwrap();
            assert!(answer.feasible && (1.799..1.84).contains(&answer.value.widen()), "{answer:?}");
        });
    }
}

fn a_limit_on_an_output_that_spans_decades_is_met_closely<F: Real>() {
    // The running time grows twentyfold with the fidelity, and the best sum within the limit is 1.5.
    let (parameters, outputs) = (cube::<F>(3), [Output::at_most(F::of(f64::exp(4.5)))]);
    for seed in 0..3 {
        with_search(&config(&parameters, Strategy::Auto, 20.0, seed).outputs(&outputs), |search| {
            let job = |x: &[F], query: &mftree::Query<F>, outputs: &mut [F]| {
                let sum = widen(x).iter().sum::<f64>();
                outputs[0] = F::of(f64::exp(3.0 * (sum + query.fidelity.widen() - 1.0)));
                F::of(-sum)
            };
            search.run_with_outputs(job, |_| ControlFlow::Continue(())).unwrap();
            let answer = search.best().unwrap();
            assert!(answer.feasible && answer.value.widen() < -1.45, "{answer:?}");
        });
    }
}

fn noise_from_the_seeds_moves_the_budget_to_dearer_levels<F: Real>() {
    let parameters = cube::<F>(3);
    let spent_on_cheapest = |is_seeded: bool| {
        mean_over_seeds(4, |seed| {
            with_search(&config(&parameters, Strategy::Auto, 20.0, seed), |search| {
                let (mut dice, mut spent) = (Dice(seed), 0.0);
                while let Some((query, x)) = ask(search, 3) {
                    let noise = if is_seeded { Dice(query.seed).normal() } else { dice.normal() };
                    search.tell(query.ticket, F::of(bowl(&x) + 0.05 * noise)).unwrap();
                    spent += if query.fidelity == F::zero() { query.cost.widen() } else { 0.0 };
                }
                spent
            })
        })
    };
    let [seeded, independent] = [true, false].map(spent_on_cheapest);
    assert!(seeded < 0.7 * independent, "{seeded} against {independent}");
}

fn with_measured_costs_the_first_full_evaluation_is_of_a_good_point<F: Real>() {
    // The corners of the box have up to 1.5, and one of them is the cheapest to run.
    let parameters = cube::<F>(3);
    for seed in 0..6 {
        let config = Config::minimize(&parameters).budget(F::of(8.0)).measured_cost().seed(seed);
        with_search(&config, |search| {
            let first = std::iter::from_fn(|| {
                let (query, x) = ask(search, 3)?;
                let value = bowl(&x) + 0.02 * Dice(query.seed).normal();
                let cost = cubic_cost(query.fidelity.widen()) * (0.5 + x[0]);
                search.tell(query.ticket, mftree::Outcome::value(F::of(value)).cost(F::of(cost))).unwrap();
                Some((query.fidelity, bowl(&x)))
            })
            .find(|&(fidelity, _)| fidelity == F::one());
            assert!(first.unwrap().1 < 0.2, "seed {seed}: {first:?}");
        });
    }
}
