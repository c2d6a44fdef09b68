//! Tunes the two gains of a motor's speed controller, on a Cortex-M4F with 16 KiB of RAM.

#![no_std]
#![no_main]

use cortex_m_semihosting::{debug, hprintln};
use mftree::{Config, Error, Pool, Search, Strategy};

const FIRST_GAINS: [f32; 2] = [0.5, 0.5];

/// The simulated steps at a fidelity, which are also its cost.
fn steps(fidelity: f32) -> f32 {
    25.0 + 175.0 * fidelity
}

/// The squared error and effort over a second's step response, under a load that the seed draws.
fn simulate(gains: &[f32], fidelity: f32, seed: u64) -> f32 {
    let &[proportional, integral] = gains else { return f32::NAN };
    let count = steps(fidelity) as u32;
    let (duration, load) = (1.0 / count as f32, 0.2 + 0.2 * f32::from(seed as u8) / 255.0);
    let (mut speed, mut error_sum, mut loss) = (0.0, 0.0, 0.0);
    for _ in 0..count {
        let error = 1.0 - speed;
        error_sum += error * duration;
        let drive = proportional * error + integral * error_sum;
        speed += 4.0 * (drive - speed - load) * duration;
        loss += (error * error + 0.02 * drive * drive) * duration;
    }
    loss
}

/// Returns whether the tuned gains have less than half the loss of the first ones.
fn tune() -> Result<bool, Error> {
    let mut pool = Pool::<4096>::new();
    let config =
        Config::minimize(&[0.0..=10.0, 0.0..=20.0]).strategy(Strategy::Lean).cost(steps).budget(10_000.0);
    let mut search = Search::new(&config, &mut pool)?;
    // A controller would read its clock between the slices, and could take the best gains after any of them.
    while search.run_for(|gains, query| simulate(gains, query.fidelity, query.seed), 8)?.is_none() {}

    let best = search.best()?;
    let [before, after] = [&FIRST_GAINS, best.x].map(|gains| simulate(gains, 1.0, 128));
    hprintln!("gains {:.2?} lower the loss from {:.3} to {:.3}", best.x, before, after);
    Ok(after < before / 2.0)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    exit(tune().inspect_err(|error| hprintln!("{}", error)).unwrap_or(false))
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    exit(false)
}

fn exit(success: bool) -> ! {
    loop {
        debug::exit(if success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}
