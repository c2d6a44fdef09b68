//! Small budgets, where a few values must show the noise, the penalties and the levels' offsets.

use mftree::{Config, Stop};

use crate::floats::Real;
use crate::harness::*;

in_both_floats!(
    a_target_that_noise_alone_reaches_is_not_claimed,
    a_target_is_claimed_although_the_cheap_level_always_fails,
    a_penalty_is_not_preferred_to_a_lone_good_value,
    a_repeated_penalty_does_not_hide_the_noise,
    an_exact_cheap_level_does_not_narrow_the_error_bar,
    a_point_that_failed_in_full_is_not_run_again,
    a_point_that_succeeded_among_failures_can_be_the_answer,
);

const SEEDS: u64 = 40;

/// The share of the runs in two dimensions that go wrong. The objective also gets a standard normal number.
fn share_wrong<F: Real>(
    costs: &[f64],
    set: impl for<'a> Fn(Config<'a, F>) -> Config<'a, F>,
    objective: impl Fn(&[f64], f64, f64) -> f64,
    is_wrong: impl Fn(&Run<F>, &Best) -> bool,
) -> f64 {
    let (parameters, costs) = (cube::<F>(2), narrow::<F>(costs));
    mean_over_seeds(SEEDS, |seed| {
        let (config, mut dice) = (Config::minimize(&parameters).level_costs(&costs).seed(seed), Dice(seed));
        let run = run(&set(config), 2, |x, z| objective(x, z, dice.normal()));
        f64::from(is_wrong(&run, run.best.as_ref().unwrap()))
    })
}

fn a_target_that_noise_alone_reaches_is_not_claimed<F: Real>() {
    let share = share_wrong::<F>(
        &[0.125, 1.0],
        |config| config.budget(F::of(12.0)).target(F::of(-0.03)),
        |x, z, noise| bowl(x) + 0.1 * noise - if z < 1.0 { 0.3 } else { 0.0 },
        |run, _| run.progress.stop == Some(Stop::Target),
    );
    assert!(share < 0.03, "{share}");
}

fn a_target_is_claimed_although_the_cheap_level_always_fails<F: Real>() {
    let share = share_wrong::<F>(
        &[0.125, 1.0],
        |config| config.budget(F::of(30.0)).target(F::of(0.5)),
        |x, z, noise| if z < 1.0 { f64::NAN } else { bowl(x) + 0.01 * noise },
        |run, _| run.progress.spent.widen() > 25.0,
    );
    assert_eq!(share, 0.0);
}

fn mostly_penalised(x: &[f64], _fidelity: f64, noise: f64) -> f64 {
    if x[0] < 0.6 { 1e6 } else { bowl(x) + 0.01 * noise }
}

fn a_penalty_is_not_preferred_to_a_lone_good_value<F: Real>() {
    let has_good = |run: &Run<F>| run.trace.iter().any(|made| made.fidelity == 1.0 && made.x[0] >= 0.6);
    let share = share_wrong::<F>(
        &[0.125, 1.0],
        |config| config.budget(F::of(6.0)),
        mostly_penalised,
        |run, best| best.value > 1e5 && has_good(run),
    );
    assert_eq!(share, 0.0);
}

fn a_repeated_penalty_does_not_hide_the_noise<F: Real>() {
    let share = share_wrong::<F>(
        &[1.0],
        |config| config.budget(F::of(12.0)),
        mostly_penalised,
        |_, best| best.value < 1e5 && best.std_error == 0.0,
    );
    assert_eq!(share, 0.0);
}

fn an_exact_cheap_level_does_not_narrow_the_error_bar<F: Real>() {
    let share = share_wrong::<F>(
        &[0.125, 1.0],
        |config| config.budget(F::of(25.0)).noise(F::of(0.1)),
        |x, z, noise| bowl(x) + if z < 1.0 { 0.07 * x[1] } else { 0.1 * noise },
        // Even if the whole budget went to the answer, its error would be this.
        |_, best| best.std_error < 0.1 / 5.0,
    );
    assert_eq!(share, 0.0);
}

fn fails_in_full(x: &[f64], fidelity: f64, noise: f64) -> f64 {
    if fidelity == 1.0 && x[0] < 0.75 { f64::NAN } else { bowl(x) + 0.03 * noise }
}

fn a_point_that_failed_in_full_is_not_run_again<F: Real>() {
    let share = share_wrong::<F>(
        &[0.125, 1.0],
        |config| config.budget(F::of(25.0)),
        fails_in_full,
        |run, _| {
            let failed = run.trace.iter().filter(|made| made.fidelity == 1.0 && made.x[0] < 0.75);
            failed.clone().any(|made| failed.clone().filter(|other| other == &made).count() > 1)
        },
    );
    assert_eq!(share, 0.0);
}

fn a_point_that_succeeded_among_failures_can_be_the_answer<F: Real>() {
    let parameters = cube::<F>(1);
    with_search(&Config::minimize(&parameters).budget(F::of(10.0)).noise(F::of(0.01)), |search| {
        // Values fall towards a region that fails, but for one point.
        for step in (0..40).filter(|&step| step != 30).chain([30]).chain([31; 8]) {
            let x = f64::from(step) / 40.0;
            let value = if step < 15 || step == 30 { -x } else { f64::NAN };
            search.add_earlier(&[F::of(x)], F::one(), F::of(value)).unwrap();
        }
        assert_eq!(best(search).unwrap().x, [0.75]);
    });
}
