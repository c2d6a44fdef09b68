//! Each gradient against finite differences, and the posterior against its definition.

use std::vec;
use std::vec::Vec;

use super::*;
use crate::base::random::Random;
use crate::model::normal::Normal;

const AXES: [Axis; 3] = [Axis::CONTINUOUS, Axis::CONTINUOUS, Axis::CONTINUOUS];
const SAMPLES: usize = 27;
const TOP: usize = 2;

/// Lends a process over noisy samples on three levels, with one axis of categories and one point on two levels.
fn with_process<T>(anchor: Anchor, action: impl FnOnce(&mut GaussianProcess<'_>, &mut [f64]) -> T) -> T {
    let mut memory = vec![f64::NAN; GaussianProcess::size(3, SAMPLES + 1)];
    let mut process = GaussianProcess::view(&mut memory, 3, SAMPLES + 1).unwrap();
    process.clear(&[AXES[0], AXES[1], Axis::lattice(3, true)]);
    let (mut random, mut point) = (Random::new(1), [0.0; 3]);
    for index in 0..SAMPLES as u32 {
        if index != 1 {
            point = [
                2.0 * random.uniform::<f64>() - 1.0,
                2.0 * random.uniform::<f64>() - 1.0,
                random.below(3).into(),
            ];
        }
        // The middle level has most, so its scale is the one that is fixed.
        let level = [0, 1, 2, 1][index as usize % 4];
        let value = f64::from(1 + level) * (libm::sin(3.0 * point[0]) - point[1] * point[1] + 0.3 * point[2]);
        let (count, time) = (f64::from(1 + index % 3), -random.uniform::<f64>());
        let value = value + 0.05 * random.normal::<f64>();
        process.push(&point, Sample { value, count, time, level, shares_seeds: (level < 2).into() });
    }
    let noises = [Noise::About { deviation: 0.05, error: 0.3 }, Noise::Unknown, Noise::Absent];
    let levels: Vec<_> = [0.0, 0.6, 1.0]
        .into_iter()
        .zip(noises)
        .map(|(fidelity, noise)| Level { fidelity, noise, is_seeded: anchor != Anchor::Best })
        .collect();
    process.prepare(&levels, anchor);
    action(&mut process, &mut vec![f64::NAN; GaussianProcess::workspace(SAMPLES)])
}

#[track_caller]
fn assert_gradient(x: &[f64], gradient: &[f64], mut function: impl FnMut(&[f64]) -> f64) {
    for (index, &exact) in gradient.iter().enumerate() {
        let mut moved = |step: f64| {
            let mut x = x.to_vec();
            x[index] += step;
            function(&x)
        };
        let estimate = (moved(1e-5) - moved(-1e-5)) / 2e-5;
        assert!((estimate - exact).abs() < 1e-4 * (1.0 + exact.abs()), "{index}: {estimate} and {exact}");
    }
}

#[test]
fn the_log_posterior_has_the_gradient_of_its_finite_differences() {
    for (seed, anchor) in [Anchor::Best, Anchor::Edge(0.2), Anchor::Median].into_iter().enumerate() {
        with_process(anchor, |process, workspace| {
            let mut random = Random::new(seed as u64);
            // Some scores are high enough that the parts which start switched off matter too.
            let lift = |place| if place < 8 || place == 10 { 1.8 } else { -0.5 };
            let scores: Vec<f64> =
                (0..priors::count(3)).map(|place| lift(place) + random.uniform::<f64>()).collect();
            let (mut gradient, mut unused) = (scores.clone(), scores.clone());
            process.log_posterior(&scores, &mut gradient, workspace);
            assert_gradient(&scores, &gradient, |scores| {
                process.log_posterior(scores, &mut unused, workspace)
            });
        });
    }
}

#[test]
fn a_function_of_the_posterior_has_the_gradient_of_its_finite_differences() {
    for reference in [None, Some(&[0.4, 0.1, 2.0][..])] {
        with_process(Anchor::Best, |process, workspace| {
            process.condition(&[0.0; GaussianProcess::hyperparameters(3)], workspace);
            process.refer_to(reference, TOP);
            let (point, mut gradient) = ([0.3, -0.2, 1.0], [0.0; 3]);
            let improvement = process.predict(&point, TOP).log_improvement();
            process.add_gradient(&improvement, &mut gradient);
            assert_gradient(&point, &gradient[..2], |point| {
                process.predict(point, TOP).log_improvement().value
            });
        });
    }
}

#[test]
fn a_fantasy_keeps_the_mean_and_explains_what_was_promised() {
    with_process(Anchor::Best, |process, workspace| {
        let mut hyperparameters = [0.0; GaussianProcess::hyperparameters(3)];
        process.fit(&mut hyperparameters, 30, workspace);
        process.condition(&hyperparameters, workspace);
        let (reference, target, probe) = ([0.4, 0.1, 2.0], [0.9, -0.8, 1.0], [0.8, -0.9, 1.0]);
        let difference = |process: &mut GaussianProcess<'_>| -> Normal {
            process.refer_to(Some(&reference), TOP);
            process.predict(&target, TOP)
        };
        let before = difference(process);
        assert!((before.mean - (process.mean(&target, TOP) - process.mean(&reference, TOP))).abs() < 1e-8);
        let explained = process.explained(&probe, Sample::at(1));
        process.fantasize(&probe, Sample::at(1), f64::INFINITY);
        let after = difference(process);
        assert!((after.mean - before.mean).abs() < 1e-8 && explained > 0.01 * before.variance);
        assert!((before.variance - after.variance - explained).abs() < 1e-6 * before.variance);
    });
}
