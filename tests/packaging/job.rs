//! The main job, as a user of the crate writes it. It fails unless the answer is good.

use mftree::{Config, Error, Pool, Search};

fn distance(x: &[f64]) -> f64 {
    (x[0] - 1.0).powi(2) + (x[1] + 2.0).powi(2)
}

fn main() -> Result<(), Error> {
    let mut pool = Pool::<{ 256 * 1024 }>::new();
    let config = Config::minimize(&[-5.0..=5.0, -5.0..=5.0]).budget(100.0).cost(|z| 0.05 + z * z);
    let best = Search::new(&config, &mut pool)?.run(|x, z| distance(x) + 0.1 * (1.0 - z) * x[0])?;
    println!("f({:?}) = {}", best.x, best.value);
    assert!(distance(best.x) < 0.1);
    Ok(())
}
