//! Settings that are out of range.

use mftree::Config;

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(each_bad_setting_is_named);

fn each_bad_setting_is_named<F: Real>() {
    let parameters = cube::<F>(2);
    let base = Config::minimize(&parameters).budget(F::of(10.0));
    let (inside, outside, short) = (narrow::<F>(&[0.5, 0.5]), narrow::<F>(&[0.5, 1.1]), narrow::<F>(&[0.5]));
    let cases = [
        (base.noise(F::of(-1.0)), "noise must be above 0 and below 1e29"),
        (base.noise(F::max_value()), "noise must be above 0 and below 1e29"),
        (base.nu(F::zero()), "nu must be above 0 and below 1e29"),
        (base.rho(F::one()), "rho must be above 0 and below 1"),
        (base.rho_max(F::zero()), "rho_max must be above 0 and below 1"),
        (base.target(F::nan()), "target must be finite"),
        (base.capacity(0), "capacity must be at least 1"),
        (base.max_pending(0), "max_pending must be from 1 to 65536"),
        (base.max_pending(65_537), "max_pending must be from 1 to 65536"),
        (base.min_fidelity(F::of(1.5)), "min_fidelity must be from 0 to 1"),
        (base.min_fidelity(F::of(-0.1)), "min_fidelity must be from 0 to 1"),
        (base.levels(0), "levels must be from 1 to 256"),
        (base.levels(257).measured_cost(), "levels must be from 1 to 256"),
        (base.levels(3), "levels need level_costs, cost or measured_cost"),
        (base.level_costs(&inside).cost(cubic_cost), "give cost or level_costs, not both"),
        (
            base.level_costs(&inside).min_fidelity(F::of(0.1)),
            "min_fidelity is for a continuous range, not for levels",
        ),
        (base.guess(&outside), "guess[1] is out of bounds"),
        (base.guess(&short), "guess has 1 values, for 2 parameters"),
        (base.guess_radius(F::of(0.1)), "guess_radius needs a guess, and must be above 0 and at most 1"),
        (
            base.guess(&inside).guess_radius(F::of(2.0)),
            "guess_radius needs a guess, and must be above 0 and at most 1",
        ),
        (base.cost(cubic_cost).bias(|z| z), "bias at fidelity 0.01 is negative, above 1e29, or rising"),
        (base.cost(cubic_cost).bias(|z| -z), "bias at fidelity 0.01 is negative, above 1e29, or rising"),
    ];
    for (config, text) in cases {
        assert_eq!(refusal(&config), text);
    }
}
