//! Several queries in flight, and several searches at once.

use mftree::{Ask, ErrorKind, Outcome, Strategy};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    twenty_asks_give_twenty_useful_queries,
    reversed_and_cancelled_results_keep_the_quality,
    a_full_table_of_queries_waits_and_can_be_listed,
    a_ticket_is_told_once,
    a_cancelled_query_is_refunded_unless_it_has_a_cost,
    searches_on_two_threads_are_independent,
    a_search_inside_an_objective_is_independent,
);

fn twenty_asks_give_twenty_useful_queries<F: Real>() {
    for strategy in ALL {
        with_search(&config::<F>(&cube(3), strategy, 100.0, 1), |search| {
            let mut points: Vec<_> = (0..20).map(|_| ask(search, 3).expect("a query").1).collect();
            points.sort_by(|left, right| left.partial_cmp(right).unwrap());
            points.dedup();
            // A few may be repeats, or one point at two fidelities, which measure the noise and the bias.
            assert!(points.len() >= 16, "{strategy:?}: {} points", points.len());
        });
    }
}

fn reversed_and_cancelled_results_keep_the_quality<F: Real>() {
    for strategy in ALL {
        let regret = mean_over_seeds(6, |seed| {
            with_search(&config::<F>(&cube(3), strategy, 60.0, seed), |search| {
                let (mut objective, mut paid) = (noisy_bowl(seed), 0.0);
                let mut lost = ask(search, 3);
                loop {
                    let batch: Vec<_> = (0..6).map_while(|_| ask(search, 3)).collect();
                    for (query, x) in batch.iter().rev() {
                        search.tell(query.ticket, F::of(objective(x, query.fidelity.widen()))).unwrap();
                        paid += query.cost.widen();
                    }
                    if batch.is_empty() {
                        let Some((query, _)) = lost.take() else { break };
                        search.tell(query.ticket, Outcome::cancelled()).unwrap();
                    }
                }
                let progress = search.progress();
                assert!(
                    (progress.spent.widen() - paid).abs() < 1e-4 && (58.0..60.0001).contains(&paid),
                    "{strategy:?}: {paid}"
                );
                assert_eq!((progress.reserved, progress.pending), (F::zero(), 0));
                bowl(&best(search).unwrap().x)
            })
        });
        assert!(regret < 0.003 || !OURS.contains(&strategy), "{strategy:?}: {regret}");
    }
}

fn a_full_table_of_queries_waits_and_can_be_listed<F: Real>() {
    for strategy in ALL {
        with_search(&config::<F>(&cube(2), strategy, 100.0, 1).max_pending(3), |search| {
            let mut asked: Vec<_> = (0..3).map(|_| ask(search, 2).unwrap()).collect();
            let mut x = [F::zero(); 2];
            assert_eq!(search.ask(&mut x), Ok(Ask::Wait));
            search.tell(asked.remove(0).0.ticket, F::one()).unwrap();
            let mut listed: Vec<_> =
                (0..2).map(|index| (search.pending(index, &mut x).unwrap(), widen(&x))).collect();
            listed.sort_by_key(|(query, _)| query.ticket);
            assert_eq!(listed, asked);
            assert_eq!(
                search.pending(2, &mut x).unwrap_err().to_string(),
                "index is 2, and 2 queries are in flight"
            );
            assert!((search.progress().reserved - (asked[0].0.cost + asked[1].0.cost)).abs() < F::of(1e-6));
        });
    }
}

fn a_ticket_is_told_once<F: Real>() {
    with_search(&config::<F>(&cube(2), Strategy::Auto, 10.0, 1), |search| {
        let ticket = ask(search, 2).unwrap().0.ticket;
        search.tell(ticket, F::one()).unwrap();
        let before = search.progress();
        for unknown in [ticket, 0, ticket + 1] {
            assert_eq!(search.tell(unknown, F::zero()).unwrap_err().kind(), ErrorKind::Ticket);
        }
        assert_eq!(search.progress(), before);
    });
}

fn a_cancelled_query_is_refunded_unless_it_has_a_cost<F: Real>() {
    with_search(&config::<F>(&cube(2), Strategy::Auto, 10.0, 1), |search| {
        for (outcome, spent) in [(Outcome::cancelled(), 0.0), (Outcome::cancelled().cost(F::of(0.25)), 0.25)]
        {
            let ticket = ask(search, 2).unwrap().0.ticket;
            search.tell(ticket, outcome).unwrap();
            let progress = search.progress();
            assert_eq!((progress.spent.widen(), progress.evaluations, progress.failures), (spent, 0, 0));
        }
    });
}

fn plain_run<F: Real>(seed: u64, mut meanwhile: impl FnMut()) -> Vec<Evaluation> {
    let mut objective = noisy_bowl(seed);
    let interleaved = |x: &[f64], z| {
        meanwhile();
        objective(x, z)
    };
    run(&config::<F>(&cube(2), Strategy::Auto, 3.0, seed), 2, interleaved).trace
}

fn searches_on_two_threads_are_independent<F: Real>() {
    let threads = [1, 2].map(|seed| std::thread::spawn(move || plain_run::<F>(seed, std::thread::yield_now)));
    assert_eq!(threads.map(|thread| thread.join().unwrap()), [1, 2].map(|seed| plain_run::<F>(seed, || ())));
}

fn a_search_inside_an_objective_is_independent<F: Real>() {
    let inner = plain_run::<F>(2, || ());
    assert_eq!(plain_run::<F>(1, || assert_eq!(plain_run::<F>(2, || ()), inner)), plain_run::<F>(1, || ()));
}
