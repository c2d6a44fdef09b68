//! Costs in odd units, that are free, flat, wrong or measured.

use mftree::{Ask, Config, ErrorKind, Outcome, Search, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    a_run_ends_whatever_tiny_costs_are_reported,
    the_unit_of_the_costs_does_not_matter,
    a_free_fidelity_is_left_out,
    bad_costs_are_named_by_fidelity,
    a_flat_cost_uses_only_full_fidelity,
    a_stepped_cost_uses_the_top_of_each_step,
    the_least_fidelity_is_kept,
    levels_are_named_in_the_query,
    a_measured_cost_of_zero_counts_and_nan_is_refused,
    measured_costs_are_learnt,
    a_query_can_be_capped_in_cost,
);

fn the_unit_of_the_costs_does_not_matter<F: Real>() {
    let parameters = cube::<F>(3);
    for strategy in ALL {
        let search = |unit: f64| {
            let cost = |z: F| F::of(unit * (1.0 + 23.0 * z.widen()));
            run(&config(&parameters, strategy, 20.0 * 24.0 * unit, 1).cost_with(&cost), 3, noisy_bowl(1))
        };
        let plain = search(1.0);
        for unit in [3600.0, 1e-6] {
            let other = search(unit);
            if size_of::<F>() == 8 {
                assert_same_search(&plain, &other, 1e-9, &format!("{strategy:?} in {unit}"));
            } else {
                // Rounding may tip one decision, after which the runs part.
                assert_eq!(plain.trace[..10], other.trace[..10], "{strategy:?} in {unit}");
                assert!(
                    plain.trace.len().abs_diff(other.trace.len()) <= plain.trace.len() / 4,
                    "{strategy:?} in {unit}"
                );
            }
        }
    }
}

fn a_free_fidelity_is_left_out<F: Real>() {
    let parameters = cube::<F>(2);
    let curves: [fn(F) -> F; 2] = [|z| z, |z| z * z * z];
    for strategy in MULTI {
        for (cost, least) in curves.into_iter().zip([0.01, 0.1]) {
            let run = run(&config(&parameters, strategy, 10.0, 1).cost(cost), 2, noisy_bowl(1));
            assert!(run.trace.iter().all(|evaluation| evaluation.fidelity >= least - 1e-6), "{strategy:?}");
            assert!(bowl(run.x()) < 0.01 || !OURS.contains(&strategy), "{strategy:?}: {:?}", run.best);
        }
    }
}

fn bad_costs_are_named_by_fidelity<F: Real>() {
    let parameters = cube::<F>(2);
    let base = config(&parameters, Strategy::Auto, 10.0, 0);
    let refused = |cost| refusal(&base.cost(cost));
    assert_eq!(refused(|z| z - F::of(0.005)), "cost at fidelity 0 is -0.005, and must be positive");
    assert_eq!(
        refused(|z| if z == F::of(0.5) { F::nan() } else { z }),
        "cost at fidelity 0.5 is not a finite number"
    );
    assert_eq!(refused(|z| F::of(2.0) - z), "cost falls between fidelity 0.99 and 1");
    assert_eq!(refused(|_| F::zero()), "cost at fidelity 1 is 0, and must be positive");
    let levels =
        |costs: &[f64]| refusal(&Config::minimize(&parameters).budget(F::one()).level_costs(&narrow(costs)));
    assert_eq!(levels(&[0.0, 1.0]), "cost at fidelity 0 is 0, and must be positive");
    assert_eq!(levels(&[1.0, 3.0, 2.0]), "cost falls between fidelity 0.5 and 1");
}

fn a_flat_cost_uses_only_full_fidelity<F: Real>() {
    let parameters = cube::<F>(2);
    for strategy in ALL {
        let unpriced = Config::minimize(&parameters).strategy(strategy).budget(F::of(25.0));
        for config in [unpriced, unpriced.cost(|_| F::one())] {
            let trace = run(&config, 2, noisy_bowl(1)).trace;
            assert!(
                trace.len() == 25 && trace.iter().all(|evaluation| evaluation.fidelity == 1.0),
                "{strategy:?}"
            );
        }
    }
}

fn a_stepped_cost_uses_the_top_of_each_step<F: Real>() {
    let parameters = cube::<F>(2);
    let cost = |z: F| {
        F::of(if z.widen() < 0.305 {
            0.1
        } else if z.widen() < 0.705 {
            0.4
        } else {
            1.0
        })
    };
    for strategy in MULTI {
        for evaluation in run(&config(&parameters, strategy, 20.0, 1).cost(cost), 2, noisy_bowl(1)).trace {
            assert!(
                [30.0, 70.0, 100.0].contains(&(100.0 * evaluation.fidelity).round()),
                "{strategy:?}: {evaluation:?}"
            );
        }
    }
}

fn the_least_fidelity_is_kept<F: Real>() {
    for strategy in MULTI {
        let trace =
            run(&config(&cube(2), strategy, 20.0, 1).min_fidelity(F::of(0.25)), 2, noisy_bowl(1)).trace;
        let least = trace.iter().map(|evaluation| evaluation.fidelity).fold(1.0, f64::min);
        assert!((0.25..0.7).contains(&least), "{strategy:?}: {least}");
    }
}

fn levels_are_named_in_the_query<F: Real>() {
    let (parameters, costs) = (cube::<F>(2), narrow::<F>(&[2.0, 25.0, 240.0]));
    for strategy in ALL {
        let config =
            Config::minimize(&parameters).strategy(strategy).budget(F::of(3600.0)).level_costs(&costs);
        with_search(&config, |search| {
            let mut used = [false; 3];
            while let Some((query, x)) = ask(search, 2) {
                assert_eq!(
                    (query.cost, query.fidelity),
                    (costs[query.level], F::of(query.level as f64 / 2.0))
                );
                used[query.level] = true;
                search.tell(query.ticket, F::of(rough_bowl(&x, query.fidelity.widen()))).unwrap();
            }
            assert_eq!((used[0] || used[1], used[2]), (MULTI.contains(&strategy), true), "{strategy:?}");
        });
    }
}

fn a_measured_cost_of_zero_counts_and_nan_is_refused<F: Real>() {
    for strategy in MULTI {
        with_search(&config::<F>(&cube(2), strategy, 0.2, 1).measured_cost(), |search| {
            let mut count = 0;
            while let Some((query, x)) = ask(search, 2) {
                let outcome = Outcome::value(F::of(bowl(&x)));
                for cost in [f64::NAN, -1.0, f64::INFINITY] {
                    assert_eq!(
                        search.tell(query.ticket, outcome.cost(F::of(cost))).unwrap_err().kind(),
                        ErrorKind::Cost
                    );
                }
                search.tell(query.ticket, outcome.cost(F::zero())).unwrap();
                assert!((search.progress().last_cost.widen() - 0.05e-3).abs() < 1e-9);
                count += 1;
            }
            assert!((2999..=3002).contains(&count), "{strategy:?}: {count}");
        });
    }
}

fn measured_costs_are_learnt<F: Real>() {
    let parameters = cube::<F>(2);
    let true_cost = |z: f64| 40.0 + 600.0 * z;
    for strategy in MULTI {
        let unpriced =
            Config::minimize(&parameters).strategy(strategy).budget(F::of(30_000.0)).measured_cost();
        for config in [unpriced, unpriced.levels(3), unpriced.cost(|z| F::one() + z)] {
            with_search(&config, |search| {
                let (mut objective, mut last_miss) = (noisy_bowl(1), 0.0);
                while let Some((query, x)) = ask(search, 2) {
                    let (fidelity, cost) = (query.fidelity.widen(), true_cost(query.fidelity.widen()));
                    last_miss = cost - query.cost.widen();
                    search
                        .tell(query.ticket, Outcome::value(F::of(objective(&x, fidelity))).cost(F::of(cost)))
                        .unwrap();
                }
                let (spent, best) = (search.progress().spent.widen(), best(search).unwrap());
                assert!(spent > 28_000.0 && spent <= 30_000.01 + last_miss.max(0.0), "{strategy:?}: {spent}");
                if OURS.contains(&strategy) {
                    assert!(
                        last_miss.abs() < 100.0 && best.confirmed && bowl(&best.x) < 0.005,
                        "{strategy:?}: {last_miss}, {best:?}"
                    );
                }
            });
        }
    }
}

fn a_query_can_be_capped_in_cost<F: Real>() {
    let within =
        |search: &mut Search<'_, F>, limit: f64| search.ask_within(F::of(limit), &mut [F::zero(); 2]);
    for strategy in MULTI {
        with_search(&config::<F>(&cube(2), strategy, 30.0, 1), |search| {
            let text = within(search, 0.01).unwrap_err().to_string();
            assert_eq!(text, "max_cost 0.01 is below the cheapest evaluation, which costs 0.05");
            assert_eq!(within(search, f64::NAN).unwrap_err().kind(), ErrorKind::Unaffordable);
            let mut dice = Dice(1);
            for _ in 0..80 {
                let Ask::Query(query) = within(search, 0.1).unwrap() else {
                    panic!("{strategy:?} has budget left")
                };
                assert!(query.cost <= F::of(0.1));
                search.tell(query.ticket, F::of(dice.normal())).unwrap();
            }
            assert!(drive(search, 2, 10_000, noisy_bowl(1)).best.unwrap().confirmed, "{strategy:?}");
        });
    }
}

fn a_run_ends_whatever_tiny_costs_are_reported<F: Real>() {
    let parameters = cube::<F>(2);
    let declared = Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(4.0));
    for tiny in [F::min_positive_value() * F::epsilon(), F::min_positive_value(), F::of(1e-25)] {
        // The second reports what was reserved, after two tiny costs.
        for (config, tiny_reports) in [(declared, u64::MAX), (declared.measured_cost(), 2)] {
            with_search(&config, |search| {
                let objective = |x: &[F], query: &mftree::Query<F>| {
                    Outcome::value(x[0]).cost(if query.ticket <= tiny_reports { tiny } else { query.cost })
                };
                assert!(search.run_for(objective, 10_000).unwrap().is_some(), "{tiny:?}");
            });
        }
    }
}
