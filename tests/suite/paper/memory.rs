//! The size of a node, and what happens when the pool is full.

use mftree::{Search, Strategy};

use super::support::{config, cube, finish, hill, mean_over_seeds, noisy_hill};
use crate::floats::Real;

in_both_floats!(a_node_is_small_in_any_dimension, full_pool_keeps_improving, the_least_memory_finds_the_hill);

fn a_node_is_small_in_any_dimension<F: Real>() {
    for dim in [1, 6, 50] {
        let bounds = cube::<F>(dim);
        let bytes = |nodes| config(&bounds, Strategy::Mfhoo, 1e6).capacity(nodes).memory_size().unwrap();
        assert_eq!(bytes(30_000) - bytes(20_000), 10_000 * if size_of::<F>() == 4 { 16 } else { 28 });
    }
}

/// At full fidelity, so that the budget is the number of evaluations.
fn regret_within<F: Real>(bytes: Option<usize>, budget: f64) -> f64 {
    let bounds = cube::<F>(3);
    mean_over_seeds(20, |seed| {
        let config = config(&bounds, Strategy::Poo, budget).seed(seed);
        let mut memory = vec![0xa5; bytes.unwrap_or(config.min_memory_size().unwrap())];
        let run = finish(&mut Search::new(&config, &mut memory[..]).unwrap(), 3, 1, noisy_hill(0.3, seed));
        assert!(run.saturated);
        -hill(&run.x)
    })
}

fn full_pool_keeps_improving<F: Real>() {
    let [early, late] =
        [300.0, 30_000.0].map(|budget| regret_within::<F>(Some(1024 * size_of::<F>()), budget));
    assert!(late < 0.5 * early, "the regret went from {early} to {late}");
}

fn the_least_memory_finds_the_hill<F: Real>() {
    let regret = regret_within::<F>(None, 50.0);
    assert!(regret < -0.5 * hill(&[0.5; 3]), "the regret is {regret}");
}
