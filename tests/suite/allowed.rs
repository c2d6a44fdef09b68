//! Constraints that are known in advance.

use mftree::{Config, ErrorKind, HeapPool, Journal, Linear, Outcome, Parameter, Search, Strategy};

use crate::floats::Real;
use crate::harness::{OURS, ask, bowl, config, cube, drive, narrow, refusal, run, with_search};

in_both_floats!(
    seven_ordered_radii_are_searched_without_a_point_out_of_order,
    seven_ordered_radii_told_as_free_failures_get_an_answer,
    linear_constraints_hold_on_every_kind_of_parameter,
    a_guess_opens_a_region_too_small_to_find,
    a_guess_on_the_boundary_is_allowed,
    a_point_that_is_not_allowed_is_refused,
    constraints_that_nothing_meets_are_refused,
    a_journal_replays_a_search_with_a_callback,
);

/// Each radius is at most the next, which allows one part in 5,040 of the box.
fn ordering<F: Real>() -> Vec<Vec<F>> {
    let row = |first| (0..7).map(|index| f64::from(index == first) - f64::from(index == first + 1)).collect();
    (0..6).map(row).map(|row: Vec<f64>| narrow(&row)).collect()
}

fn radii(x: &[f64]) -> f64 {
    x.iter().zip(1..).map(|(radius, rank)| (radius - f64::from(rank) / 8.0).powi(2)).sum()
}

fn seven_ordered_radii_are_searched_without_a_point_out_of_order<F: Real>() {
    let (rows, parameters) = (ordering::<F>(), cube(7));
    let linear: Vec<_> = rows.iter().map(|row| Linear::at_most(row, F::zero())).collect();
    for strategy in OURS {
        let plain = Config::minimize(&parameters).strategy(strategy).budget(F::of(40.0)).noiseless();
        for config in [plain.linear(&linear), plain.allowed(&|x: &[F]| x.is_sorted())] {
            let run = run(&config, 7, |x, _| radii(x));
            assert!(run.trace.iter().all(|one| one.x.is_sorted()), "{strategy:?}");
            // The mean over the allowed points is 0.15.
            assert!(run.trace.len() == 40 && radii(run.x()) < 0.05, "{strategy:?}: {:?}", run.best);
        }
    }
}

fn seven_ordered_radii_told_as_free_failures_get_an_answer<F: Real>() {
    for strategy in OURS {
        with_search(&config::<F>(&cube(7), strategy, 20.0, 1), |search| {
            while search.best().is_err() {
                let (query, x) = ask(search, 7).unwrap_or_else(|| panic!("{strategy:?} gave up"));
                let free = Outcome::failed().cost(F::zero());
                search
                    .tell(query.ticket, if x.is_sorted() { F::of(radii(&x)).into() } else { free })
                    .unwrap();
            }
            assert!(search.best().unwrap().x.is_sorted());
        });
    }
}

fn linear_constraints_hold_on_every_kind_of_parameter<F: Real>() {
    let parameters = [
        Parameter::log(F::of(1e-3), F::of(100.0)),
        Parameter::integer(0, 50),
        Parameter::fixed(F::of(2.0)),
        Parameter::real(F::zero(), F::of(1e3)),
        Parameter::log_integer(1, 500),
        Parameter::categorical(3),
    ];
    let [slab, count] =
        [[1.0, 2.0, 5.0, 0.1, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0, 1.0, 0.0]].map(|row| narrow(&row));
    let linear = [Linear::between(&slab, F::of(60.0), F::of(60.5)), Linear::at_most(&count, F::of(20.0))];
    for strategy in OURS {
        let run = run(&config(&parameters, strategy, 6.0, 2).linear(&linear), 6, |x, _| x[3] - x[4] + x[5]);
        for one in &run.trace {
            let sum = one.x[0] + 2.0 * one.x[1] + 10.0 + 0.1 * one.x[3];
            assert!(
                (59.9999..=60.5001).contains(&sum) && one.x[1] + one.x[4] <= 20.0,
                "{strategy:?}: {one:?}"
            );
        }
        assert!(run.trace.iter().any(|one| one.x != run.trace[0].x) && run.best.is_ok());
    }
}

fn a_guess_opens_a_region_too_small_to_find<F: Real>() {
    let (parameters, guess) = (cube::<F>(4), narrow::<F>(&[0.3; 4]));
    let is_near = |x: &[F]| x.iter().zip(&guess).all(|(&one, &other)| (one - other).abs() < F::of(1e-3));
    let config = config(&parameters, Strategy::Lean, 10.0, 1);
    let mut pool = HeapPool::for_config(&config.allowed(&|_| true)).unwrap();
    let error = Search::allowing(&config, &mut pool, &is_near).err().unwrap();
    assert!(error.kind() == ErrorKind::NothingAllowed && error.to_string().contains("give a guess"));
    let mut search = Search::allowing(&config.guess(&guess), &mut pool, &is_near).unwrap();
    let run = drive(&mut search, 4, 999, |x, _| bowl(x));
    assert!(run.trace.iter().all(|one| is_near(&narrow(&one.x))) && bowl(run.x()) < bowl(&[0.3; 4]));
}

fn a_guess_on_the_boundary_is_allowed<F: Real>() {
    let (parameters, row) = ([Parameter::real(F::of(0.1), F::of(7.3)); 2], [F::one(); 2]);
    for tenths in 3..20 {
        let guess = narrow(&[f64::from(tenths) / 10.0, 1.7]);
        let linear = [Linear::at_most(&row, guess[0] + guess[1])];
        let config = config(&parameters, Strategy::Lean, 4.0, 1).linear(&linear).guess(&guess);
        let run = run(&config, 2, |x, _| -x[0] - x[1]);
        assert_eq!((narrow(&run.trace[0].x), run.progress.failures), (guess.clone(), 0));
    }
}

fn a_point_that_is_not_allowed_is_refused<F: Real>() {
    let (parameters, row, corner) = (cube::<F>(2), [F::one(); 2], [F::one(); 2]);
    let linear = [Linear::at_most(&row, F::one())];
    let config = config(&parameters, Strategy::Lean, 4.0, 1).linear(&linear);
    assert_eq!(refusal(&config.guess(&corner)), "guess breaks linear constraint 0");
    assert_eq!(refusal(&config.strategy(Strategy::Mfpoo)), "this strategy takes no constraints");
    with_search(&config, |search| {
        assert_eq!((search.allows(&corner), search.allows(&[F::of(0.5); 2])), (Ok(false), Ok(true)));
        assert_eq!(search.add_earlier(&corner, F::one(), F::zero()).unwrap_err().kind(), ErrorKind::Point);
        assert!(search.best().is_err());
    });
}

fn constraints_that_nothing_meets_are_refused<F: Real>() {
    let (parameters, one) = (cube::<F>(2), F::one());
    let (sum, gap, unset) = ([one; 2], [one, -one], [F::nan(), one]);
    for (bad, cause) in [
        (Linear::at_least(&sum, F::of(2.5)), "no point within the bounds meets linear constraint 0"),
        (Linear::between(&sum, one, F::zero()), "cross"),
        (Linear::between(&sum, one, one), "equality"),
        (Linear::at_most(&sum[..1], one), "must have 2 coefficients"),
        (Linear::at_most(&unset, one), "not a number"),
    ] {
        assert!(
            refusal(&config(&parameters, Strategy::Lean, 4.0, 1).linear(&[bad])).contains(cause),
            "{cause}"
        );
    }
    let together = [Linear::at_least(&sum, F::of(1.8)), Linear::at_least(&gap, F::of(0.5))];
    let config = config(&parameters, Strategy::Lean, 4.0, 1).linear(&together);
    let error = Search::new(&config, &mut vec![0; 1 << 16]).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::NothingAllowed);
}

fn a_journal_replays_a_search_with_a_callback<F: Real>() {
    let path =
        format!("{}/allowed-{}-{}.csv", env!("CARGO_TARGET_TMPDIR"), size_of::<F>(), std::process::id());
    let parameters = cube::<F>(3);
    let config = config(&parameters, Strategy::Lean, 5.0, 1).allowed(&|x: &[F]| x.is_sorted());
    let mut journal = Journal::open(&path).unwrap();
    let mut trace = drive(&mut journal.search(&config).unwrap(), 3, 8, |x, _| bowl(x)).trace;
    let mut resumed = journal.search(&config).unwrap();
    assert!(!resumed.journal_status().unwrap().adopted);
    trace.extend(drive(&mut resumed, 3, 8, |x, _| bowl(x)).trace);
    assert_eq!(trace, with_search(&config, |search| drive(search, 3, 16, |x, _| bowl(x))).trace);
    drop(journal);
    std::fs::remove_file(path).unwrap();
}
