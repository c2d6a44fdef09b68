//! The problems are what the scores take them for.

use mftree_bench::problems::{self, Axis, Instance, Noise};
use mftree_bench::random::Random;
use mftree_bench::statistics::mean;

/// The optimum, the value at [`probe`] and the cost at fidelity 0.4, and the noise, from the
/// implementation on which the peers ran.
#[allow(clippy::approx_constant)]
const PEERS_FACTS: [(&str, [f64; 4]); 13] = [
    ("currin", [1.379872204e+01, 1.298269924e+01, 2.600000000e-01, 7.071067812e-01]),
    ("hartmann3", [3.862779787e+00, 9.857048662e-03, 1.108000000e-01, 1.000000000e-01]),
    ("hartmann6", [3.322368011e+00, 1.075699184e+00, 1.108000000e-01, 2.236067977e-01]),
    ("branin", [-3.978873577e-01, -2.874817312e+01, 1.140000000e-01, 2.236067977e-01]),
    ("forrester", [6.020740056e+00, 4.210903714e+00, 1.108000000e-01, 2.000000000e-01]),
    ("drift3", [3.862779787e+00, 1.417165398e-02, 1.108000000e-01, 1.000000000e-01]),
    ("decoy3", [3.862779787e+00, 2.959013587e-01, 1.108000000e-01, 1.000000000e-01]),
    ("rosenbrock4", [0.000000000e+00, -1.870902512e+03, 1.108000000e-01, 5.000000000e-01]),
    ("garland", [9.977723912e-01, 6.882310677e-01, 1.108000000e-01, 5.000000000e-02]),
    ("borehole8", [3.095755877e+02, 4.724293289e+01, 3.529822128e-01, 2.236067977e+00]),
    ("chain20", [0.000000000e+00, -5.291550744e+01, 1.108000000e-01, 1.000000000e-01]),
    ("noiseless6", [3.322368011e+00, 1.075699184e+00, 1.108000000e-01, 0.000000000e+00]),
    ("sampled2", [-3.978873577e-01, -2.880747411e+01, 4.060000000e-01, 3.000000000e-01]),
];

fn probe(dim: usize) -> Vec<f64> {
    (0..dim).map(|axis| (0.3 + 0.37 * axis as f64).fract()).collect()
}

#[test]
fn classic_problems_are_those_that_the_peers_ran() {
    for (name, facts) in PEERS_FACTS {
        let problem = problems::named(name).unwrap().unwarped();
        let instance = Instance::new(&problem, 0);
        let value = instance.value(&instance.at(&probe(instance.axes.len())), 0.4);
        for (ours, theirs) in
            [instance.best, value, problem.cost.at(0.4), problem.sigma].into_iter().zip(facts)
        {
            assert!((ours - theirs).abs() <= 1e-7 * theirs.abs().max(1.0), "{name}: {ours} is not {theirs}");
        }
    }
}

#[test]
fn each_optimum_is_inside_its_warped_space() {
    for problem in problems::all() {
        for instance in (0..20).map(|seed| Instance::new(&problem, seed)) {
            let optimum = instance.optimum();
            assert!(instance.contains(&optimum), "{}", problem.name);
            assert!(instance.regret(Some(&optimum)) < 1e-6, "{}", problem.name);
        }
    }
}

#[test]
fn no_point_near_or_far_beats_the_optimum() {
    let mut random = Random::new("test", 0);
    for problem in problems::all() {
        for instance in (0..3).map(|seed| Instance::new(&problem, seed)) {
            let optimum = instance.optimum();
            for reach in [1.0, 0.1, 0.001].repeat(500) {
                let mut point = instance.random_point(&mut random);
                for ((value, centre), axis) in point.iter_mut().zip(&optimum).zip(&instance.axes) {
                    *value = centre + reach * (*value - centre);
                    *value = if matches!(axis, Axis::Real(..)) { *value } else { value.round() };
                }
                let value = instance.value(&point, 1.0);
                assert!(value.is_nan() || value <= instance.best + 1e-7, "{} at {point:?}", problem.name);
            }
        }
    }
}

#[test]
fn a_seed_fixes_the_instance_and_seeds_differ() {
    for problem in problems::suite("wide").unwrap() {
        let optimum = |seed| Instance::new(&problem, seed).optimum();
        assert_eq!(optimum(1), optimum(1), "{}", problem.name);
        assert_ne!(optimum(1), optimum(2), "{}", problem.name);
    }
}

#[test]
fn noise_has_the_stated_size() {
    for (name, fidelity, factor) in
        [("hartmann3", 0.0, 1.0), ("sampled2", 1.0, 1.0), ("sampled2", 0.0, 10.0), ("seeded5", 1.0, 1.0)]
    {
        let problem = problems::named(name).unwrap();
        let mut instance = Instance::new(&problem, 0);
        let point = instance.optimum();
        let exact = instance.value(&point, fidelity);
        let squares = (0..10_000).map(|seed| (instance.observe(&point, fidelity, seed) - exact).powi(2));
        let measured = mean(squares).sqrt() / problem.sigma;
        assert!((measured / factor - 1.0).abs() < 0.03, "{name}: {measured}");
    }
}

#[test]
fn a_flaky_problem_fails_one_time_in_ten() {
    let problem = problems::all().into_iter().find(|problem| problem.noise == Noise::Flaky).unwrap();
    let mut instance = Instance::new(&problem, 0);
    let point = instance.optimum();
    let failures = mean((0..10_000).map(|seed| f64::from(instance.observe(&point, 1.0, seed).is_nan())));
    assert!((0.09..0.11).contains(&failures), "{failures}");
}

#[test]
fn an_answer_that_fails_is_as_bad_as_none() {
    let mut random = Random::new("test", 0);
    for name in ["failing4", "penalty3", "controller4"] {
        let problem = problems::named(name).unwrap();
        let instance = Instance::new(&problem, 0);
        let mut points = (0..1000).map(|_| instance.random_point(&mut random));
        let failing = points.find(|point| !problems::succeeded(instance.value(point, 1.0))).unwrap();
        assert_eq!(instance.regret(Some(&failing)), instance.regret(None));
        assert!((0.5..1e3).contains(&instance.regret(None)), "{name}");
    }
}
