//! Maximises the six-dimensional Hartmann function, with noise and a cheap, biased version.

use std::ops::ControlFlow;

use mftree::{Config, Error, HeapPool, Query, Search};
use rand_core::{Rng, SeedableRng};

const MAXIMUM: f64 = 3.322_368;
const HEIGHTS: [f64; 4] = [1.0, 1.2, 3.0, 3.2];
const WIDTHS: [[f64; 6]; 4] = [
    [10.0, 3.0, 17.0, 3.5, 1.7, 8.0],
    [0.05, 10.0, 17.0, 0.1, 8.0, 14.0],
    [3.0, 3.5, 1.7, 10.0, 17.0, 8.0],
    [17.0, 8.0, 0.05, 10.0, 0.1, 14.0],
];
const CENTRES: [[f64; 6]; 4] = [
    [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
    [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
    [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650],
    [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
];

fn hartmann(x: &[f64], fidelity: f64) -> f64 {
    let distance =
        |peak: usize| (0..6).map(|i| WIDTHS[peak][i] * (x[i] - CENTRES[peak][i]).powi(2)).sum::<f64>();
    (0..4).map(|peak| (HEIGHTS[peak] - 0.1 * (1.0 - fidelity)) * (-distance(peak)).exp()).sum()
}

/// Nearly normal, with variance 0.05.
fn noise(seed: u64) -> f64 {
    let mut random = rand_xoshiro::SplitMix64::seed_from_u64(seed);
    (0..12).map(|_| f64::from(random.next_u32()) / 2f64.powi(32) - 0.5).sum::<f64>() * 0.05f64.sqrt()
}

fn main() -> Result<(), Error> {
    let bounds = vec![0.0..=1.0; 6];
    let config = Config::maximize(&bounds).budget(200.0).cost(|z: f64| 0.05 + 0.95 * z.powi(3)).seed(1);
    let mut pool = HeapPool::for_config(&config)?;
    let mut search = Search::new(&config, &mut pool)?;

    let (mut spending, mut next_line) = ([(0, 0.0); 5], 25.0);
    let simulate = |x: &[f64], query: &Query<f64>| {
        let (count, cost) = &mut spending[(query.fidelity * 4.0) as usize];
        (*count, *cost) = (*count + 1, *cost + query.cost);
        hartmann(x, query.fidelity) + noise(query.seed)
    };
    search.run_with(simulate, |search| {
        let spent = search.progress().spent;
        if let (true, Ok(best)) = (spent >= next_line, search.best()) {
            println!("spent {spent:5.1} of 200: best {:.3}", best.value);
            next_line += 25.0;
        }
        ControlFlow::Continue(())
    })?;

    let best = search.best()?;
    println!("\nanswer       {:.3?}", best.x);
    println!("value        {:.3} +- {:.3}", best.value, best.std_error);
    println!("true regret  {:.4}\n\nfidelity     evaluations   cost", MAXIMUM - hartmann(best.x, 1.0));
    for (band, (count, cost)) in
        ["0 to 0.25", "0.25 to 0.5", "0.5 to 0.75", "0.75 to 1", "1"].iter().zip(spending)
    {
        println!("{band:12} {count:11} {cost:6.1}");
    }
    Ok(())
}
