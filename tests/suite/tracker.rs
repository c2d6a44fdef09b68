//! Replanning: many short runs, each from the answer of the last.

use mftree::{Ask, Config, Linear, Outcome, Output, Parameter, Query, Restart, Search, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    every_axis_follows_a_moving_optimum,
    the_step_shrinks_to_what_the_objective_needs,
    only_the_first_run_of_a_series_leaps_out_of_a_poor_basin,
    a_faithful_cheap_level_gets_most_of_the_budget_and_a_misleading_one_little,
    every_slice_has_a_confirmed_plan_that_never_gets_worse,
    noise_that_follows_the_seed_is_shared_and_measured,
    under_noise_very_many_cheap_samples_go_to_generations,
    generations_that_mislead_are_undone_and_then_seldom_tried,
    generations_keep_known_constraints,
    an_active_limit_is_kept_and_approached,
    known_constraints_are_never_broken,
    a_guess_that_fails_is_left_behind,
    one_query_is_in_flight_and_a_cancelled_one_does_no_harm,
    whole_parameters_are_refused,
);

const DIM: usize = 8;

/// Runs `ticks` times with an objective of the tick, the query and the point, and returns the last plan.
fn replan<F: Real>(
    search: &mut Search<'_, F>,
    dim: usize,
    ticks: u32,
    mut objective: impl FnMut(u32, &Query<F>, &[f64], &mut [F]) -> f64,
) -> Vec<f64> {
    let mut plan = vec![F::of(0.5); dim];
    for tick in 0..ticks {
        search.restart(&Restart::default().guess(&plan).guess_radius(F::of(0.1)).keep_noise()).unwrap();
        let evaluate =
            |x: &[F], query: &Query<F>, outputs: &mut [F]| F::of(objective(tick, query, &widen(x), outputs));
        search.run_with_outputs(evaluate, |_| std::ops::ControlFlow::Continue(())).unwrap();
        plan = search.best().unwrap().x.to_vec();
    }
    widen(&plan)
}

fn tracker<'a, F: Real>(parameters: &'a [Parameter<'a, F>]) -> Config<'a, F> {
    Config::minimize(parameters).strategy(Strategy::Track).budget(F::of(40.0)).max_pending(1)
}

fn every_axis_follows_a_moving_optimum<F: Real>() {
    let (parameters, goal) = (cube::<F>(20), |tick: u32| 0.6 + 0.0005 * f64::from(tick));
    for strategy in [Strategy::Track, Strategy::Lean] {
        let mut memory = vec![0; 1750 * size_of::<F>()];
        let mut search = Search::new(&tracker(&parameters).strategy(strategy), &mut memory).unwrap();
        let plan = replan(&mut search, 20, 200, |tick, _, x, _| {
            x.iter().map(|one| (one - goal(tick)).powi(2)).sum()
        });
        assert!(plan.iter().all(|one| (one - goal(199)).abs() < 0.05), "{strategy:?}: {plan:?}");
    }
}

fn the_step_shrinks_to_what_the_objective_needs<F: Real>() {
    let plan = with_search(&tracker(&cube::<F>(DIM)).budget(F::of(100.0)), |search| {
        replan(search, DIM, 30, |_, _, x, _| bowl(x))
    });
    assert!(bowl(&plan) < 1e-7, "{}", bowl(&plan));
}

fn only_the_first_run_of_a_series_leaps_out_of_a_poor_basin<F: Real>() {
    // The guess lies at the foot of a basin, and beyond its rim, three radii away, all is better.
    let distance = |x: &[f64]| x.iter().map(|one| (one - 0.5).abs()).fold(0.0, f64::max);
    let escapes = |from_tick: u32| {
        mean_over_seeds(20, |seed| {
            let plan =
                with_search(&tracker(&cube::<F>(2)).seed(seed), |search| {
                    replan(search, 2, 3, |tick, _, x, _| {
                        if tick >= from_tick && distance(x) > 0.3 { -1.0 } else { distance(x) }
                    })
                });
            f64::from(distance(&plan) > 0.3)
        })
    };
    assert!(escapes(0) > 0.9 && escapes(1) < 0.1, "{}, {}", escapes(0), escapes(1));
}

fn a_faithful_cheap_level_gets_most_of_the_budget_and_a_misleading_one_little<F: Real>() {
    let (parameters, costs) = (cube::<F>(DIM), narrow::<F>(&[0.25, 1.0]));
    let cheap_share = |bias: f64| {
        let mut cheap = 0.0;
        with_search(&tracker(&parameters).level_costs(&costs), |search| {
            replan(search, DIM, 50, |tick, query, x, _| {
                let is_cheap = query.level == 0;
                cheap += if is_cheap { 0.25 } else { 0.0 };
                let shift = 0.1 * (0.3 * f64::from(tick)).sin() + if is_cheap { bias } else { 0.0 };
                bowl(&x.iter().map(|one| one + shift).collect::<Vec<_>>())
            })
        });
        cheap / (50.0 * 40.0)
    };
    assert!(cheap_share(0.0) > 0.7 && cheap_share(0.3) < 0.15, "{}, {}", cheap_share(0.0), cheap_share(0.3));
}

fn every_slice_has_a_confirmed_plan_that_never_gets_worse<F: Real>() {
    let (parameters, guess) = (cube::<F>(DIM), vec![F::of(0.5); DIM]);
    with_search(&config(&parameters, Strategy::Track, 40.0, 1).guess(&guess), |search| {
        let mut last = f64::INFINITY;
        while search
            .run_for(|x, query| F::of(rough_bowl(&widen(x), query.fidelity.widen())), 1)
            .unwrap()
            .is_none()
        {
            let best = best(search).unwrap();
            assert!(
                best.confirmed && best.value <= last && best.value == F::of(bowl(&best.x)).widen(),
                "{best:?}"
            );
            last = best.value;
        }
        assert!(last < 0.1 * bowl(&widen(&guess)), "{last}");
    });
}

fn noise_that_follows_the_seed_is_shared_and_measured<F: Real>() {
    with_search(&tracker(&cube::<F>(DIM)), |search| {
        let plan = replan(search, DIM, 20, |_, query, x, _| bowl(x) + Dice(query.seed).normal());
        let error = best(search).unwrap().std_error;
        assert!(bowl(&plan) < 1e-3 && (0.4..2.0).contains(&error), "{}, {error}", bowl(&plan));
    });
}

/// Replans with twenty full evaluations or a thousand cheap ones, under noise that follows the seed. Returns the last
/// plan, and whether each tick had a generation: more queries on one seed than eight lines can make.
fn replan_with_many_cheap_samples<F: Real>(
    strategy: Strategy,
    linear: &[Linear<'_, F>],
    ticks: u32,
    objective: impl Fn(&[f64], usize) -> f64,
) -> (Vec<f64>, Vec<bool>) {
    let (parameters, costs) = (cube::<F>(DIM), narrow::<F>(&[0.02, 1.0]));
    let config = tracker(&parameters).strategy(strategy).linear(linear);
    let mut seeds = vec![Vec::new(); ticks as usize];
    let plan = with_search(&config.level_costs(&costs).budget(F::of(20.0)), |search| {
        replan(search, DIM, ticks, |tick, query, x, _| {
            seeds[tick as usize].push(query.seed);
            objective(x, query.level) + Dice(query.seed).normal()
        })
    });
    let has_generation =
        |seeds: &Vec<u64>| seeds.chunk_by(|one, next| one == next).any(|run| run.len() > 100);
    (plan, seeds.iter().map(has_generation).collect())
}

fn ripples(x: &[f64]) -> f64 {
    0.01 * x.iter().map(|one| (90.0 * one).sin()).sum::<f64>()
}

fn under_noise_very_many_cheap_samples_go_to_generations<F: Real>() {
    let (plan, generations) =
        replan_with_many_cheap_samples::<F>(Strategy::Track, &[], 4, |x, _| bowl(x) + ripples(x));
    assert!(generations == [true; 4] && bowl(&plan) < 0.2 * bowl(&[0.5; DIM]), "{generations:?}, {plan:?}");
}

fn generations_that_mislead_are_undone_and_then_seldom_tried<F: Real>() {
    for factor in [-1.0, f64::NAN] {
        let objective = |x: &[f64], level| if level == 0 { factor * bowl(x) } else { bowl(x) };
        let (plan, generations) = replan_with_many_cheap_samples::<F>(Strategy::Track, &[], 40, objective);
        let ticks: Vec<_> = (0..40).filter(|&tick| generations[tick]).collect();
        assert_eq!(ticks, [0, 1, 2, 3, 4, 5, 21, 37], "{factor}");
        assert!(bowl(&plan) < 0.2 * bowl(&[0.5; DIM]), "{factor}: {plan:?}");
    }
}

fn generations_keep_known_constraints<F: Real>() {
    let row = [F::one(); DIM];
    let linear = [Linear::at_most(&row, F::of(4.25))];
    for strategy in [Strategy::Track, Strategy::Lean] {
        let (plan, generations) = replan_with_many_cheap_samples(strategy, &linear, 3, |x, _| {
            assert!(x.iter().sum::<f64>() <= 4.250_01, "{x:?}");
            // The lean strategy would hand a plane to its climb.
            2.0 * ripples(x) - x.iter().sum::<f64>()
        });
        assert!(generations[0] && plan.iter().sum::<f64>() > 4.2, "{strategy:?}: {generations:?}, {plan:?}");
    }
}

fn an_active_limit_is_kept_and_approached<F: Real>() {
    let (parameters, outputs) = (cube::<F>(DIM), [Output::at_most(F::of(0.4))]);
    with_search(&tracker(&parameters).outputs(&outputs), |search| {
        let plan = replan(search, DIM, 60, |_, _, x, outputs| {
            outputs[0] = F::of(x[0]);
            bowl(x)
        });
        // The best feasible value is 0.0961, and the guess breaks the limit.
        assert!(search.best().unwrap().feasible && plan[0] <= 0.400_001 && bowl(&plan) < 0.11, "{plan:?}");
    });
}

fn known_constraints_are_never_broken<F: Real>() {
    let (parameters, row) = (cube::<F>(2), [F::one(), F::one()]);
    let linear = [Linear::at_most(&row, F::of(0.5))];
    let run = run(&tracker(&parameters).linear(&linear).budget(F::of(200.0)), 2, |x, _| bowl(x));
    assert!(run.trace.iter().all(|one| one.x[0] + one.x[1] <= 0.500_001));
    assert!(bowl(run.x()) < 0.15, "{:?}", run.x());
}

fn a_guess_that_fails_is_left_behind<F: Real>() {
    let (parameters, guess) = (cube::<F>(2), [F::of(0.1); 2]);
    let config = tracker(&parameters).guess(&guess).guess_radius(F::of(0.02)).budget(F::of(200.0));
    let run = run(&config, 2, |x, _| if x[0] < 0.4 { f64::NAN } else { bowl(x) });
    assert!(bowl(run.x()) < 1e-3, "{:?}", run.x());
}

fn one_query_is_in_flight_and_a_cancelled_one_does_no_harm<F: Real>() {
    with_search(&tracker(&cube::<F>(2)).max_pending(4), |search| {
        while let Some((query, x)) = ask(search, 2) {
            assert_eq!(search.ask(&mut [F::zero(); 2]), Ok(Ask::Wait));
            let outcome = if query.ticket % 3 == 0 { Outcome::cancelled() } else { F::of(bowl(&x)).into() };
            search.tell(query.ticket, outcome).unwrap();
        }
        assert!(best(search).unwrap().value < 1e-3 && search.progress().evaluations == 40);
    });
}

fn whole_parameters_are_refused<F: Real>() {
    let parameters = [Parameter::real(F::zero(), F::one()), Parameter::integer(1, 5)];
    assert!(refusal(&tracker(&parameters)).starts_with("parameter 1 is whole or categorical"));
}
