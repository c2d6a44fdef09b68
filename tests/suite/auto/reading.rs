//! Reading the model.

use mftree::{Quantity, Search, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    importance_ranks_the_active_parameters_first,
    intervals_cover_fresh_points,
    agreement_tells_a_faithful_level_from_a_useless_one,
    reading_never_changes_the_search,
);

/// Lends a search that has run to its end, with noise of deviation 0.02.
fn after_a_run<F: Real, T>(
    dim: usize,
    seed: u64,
    objective: impl Fn(&[f64], f64) -> f64,
    read: impl FnOnce(&mut Search<'_, F>) -> T,
) -> T {
    with_search(&config::<F>(&cube(dim), Strategy::Auto, 20.0, seed), |search| {
        let mut dice = Dice(seed);
        drive(search, dim, usize::MAX, |x, z| objective(x, z) + 0.02 * dice.normal());
        read(search)
    })
}

fn importance_ranks_the_active_parameters_first<F: Real>() {
    for seed in 0..3 {
        let mut shares = [F::zero(); 6];
        let objective = |x: &[f64], _| 3.0 * bowl(&[x[1], x[4]]) + 0.7 * x[2];
        after_a_run::<F, _>(6, seed, objective, |search| {
            search.importance(Quantity::Objective, &mut shares).unwrap()
        });
        let shares = widen(&shares);
        assert!([1, 2, 4].iter().all(|&active| shares[active] > 0.05), "{shares:?}");
        assert!([0, 3, 5].iter().all(|&idle| shares[idle] < 0.02), "{shares:?}");
        assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-5);
    }
}

fn intervals_cover_fresh_points<F: Real>() {
    let objectives: [fn(&[f64], f64) -> f64; 4] = [
        |x, z| (6.0 * x[0]).sin() * x[1] + (4.0 * x[2]).cos() + 0.2 * (1.0 - z) * x[0],
        |x, z| 1.0 - (-5.0 * rough_bowl(x, z)).exp(),
        |x, z| (3.0 * rough_bowl(x, z)).exp(),
        |x, z| (x[0] - 0.4).abs() + (x[1] * x[2] + 0.1 * z).sqrt(),
    ];
    let covered = mean_over_seeds(12, |seed| {
        let (objective, mut dice) = (objectives[seed as usize % 4], Dice(!seed));
        after_a_run::<F, _>(3, seed, objective, |search| {
            mean_over_seeds(100, |_| {
                let x = [(); 3].map(|()| dice.uniform());
                let belief = search.predict(Quantity::Objective, &narrow(&x), F::one()).unwrap();
                f64::from((belief.mean.widen() - objective(&x, 1.0)).abs() <= 1.96 * belief.std_error.widen())
            })
        })
    });
    assert!((0.85..=0.99).contains(&covered), "{covered}");
}

fn agreement_tells_a_faithful_level_from_a_useless_one<F: Real>() {
    let agreement = |objective: fn(&[f64], f64) -> f64| {
        mean_over_seeds(30, |seed| {
            after_a_run::<F, _>(2, seed, objective, |search| {
                search.agreement(Quantity::Objective, F::zero()).unwrap().widen()
            })
        })
    };
    let faithful = agreement(|x, z| 5.0 * (1.0 - z) + bowl(x));
    let useless = agreement(|x, z| if z > 0.0 { bowl(x) } else { (9.0 * x[0]).sin() * (7.0 * x[1]).cos() });
    assert!(faithful > 0.99 && useless < 0.42, "{faithful} and {useless}");
    // Over the square, these two have a correlation of 0.96.
    let shifted = agreement(|x, z| bowl(&[x[0] + 0.1 * (1.0 - z), x[1]]));
    assert!((0.94..0.98).contains(&shifted), "{shifted}");
}

fn reading_never_changes_the_search<F: Real>() {
    let trace = |reads: bool| {
        with_search(&config::<F>(&cube(2), Strategy::Auto, 6.0, 1), |search| {
            let (mut objective, mut trace, mut predictions) = (noisy_bowl(1), Vec::new(), 0);
            while let [evaluation] = &drive(search, 2, 1, &mut objective).trace[..] {
                trace.push((evaluation.clone(), best(search).unwrap()));
                predictions += usize::from(
                    reads && search.predict(Quantity::Objective, &[F::one(); 2], F::one()).is_ok(),
                );
            }
            assert_eq!(predictions > 10, reads);
            trace
        })
    };
    assert_eq!(trace(true), trace(false));
}
