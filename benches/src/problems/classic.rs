//! The thirteen problems on which the peers in `data/peers.csv` were run.
//!
//! On the paper's four, the cheapest fidelity peaks almost where the full one does. Each of the
//! hard nine punishes one such shortcut.

use std::f64::consts::{FRAC_PI_6, PI};

use super::shapes::{rosenbrock, squared};
use super::{Axis, Cost, Landscape, Noise, Problem};

const HARTMANN3_OPTIMUM: [f64; 3] = [0.114_589, 0.555_649, 0.852_547];
const HARTMANN6_OPTIMUM: [f64; 6] = [0.201_690, 0.150_011, 0.476_874, 0.275_332, 0.311_652, 0.657_301];
const BRANIN_BOX: [(f64, f64); 2] = [(-5.0, 10.0), (0.0, 15.0)];
const BRANIN_OPTIMUM: [f64; 2] = [PI, 2.275];
const BOREHOLE_BOX: [(f64, f64); 8] = [
    (0.05, 0.15),
    (100.0, 50_000.0),
    (63_070.0, 115_600.0),
    (990.0, 1110.0),
    (63.1, 116.0),
    (700.0, 820.0),
    (1120.0, 1680.0),
    (9855.0, 12_045.0),
];
const BOREHOLE_OPTIMUM: [f64; 8] = [0.15, 100.0, 115_600.0, 1110.0, 116.0, 700.0, 1120.0, 12_045.0];
const UNIT: (f64, f64) = (0.0, 1.0);

pub(super) fn paper() -> Vec<Problem> {
    let problems = [
        fixed("currin", currin, [UNIT; 2], [13.0 / 60.0, 0.5], 0.5f64.sqrt())
            .cost(Cost::Curve(|fidelity| 0.1 + fidelity * fidelity)),
        fixed("hartmann3", hartmann3, [UNIT; 3], HARTMANN3_OPTIMUM, 0.1),
        fixed("hartmann6", hartmann6, [UNIT; 6], HARTMANN6_OPTIMUM, 0.05f64.sqrt()),
        fixed("branin", branin, BRANIN_BOX, BRANIN_OPTIMUM, 0.05f64.sqrt())
            .cost(Cost::Curve(|fidelity| 0.05 + fidelity.powi(3))),
    ];
    problems.map(Problem::unwarped).into()
}

pub(super) fn hard() -> Vec<Problem> {
    let chain_optimum: [f64; 20] = std::array::from_fn(|index| chain_target(index, 1.0));
    vec![
        fixed("forrester", forrester, [UNIT], [0.757_248_76], 0.2),
        fixed("drift3", drift, [UNIT; 3], HARTMANN3_OPTIMUM, 0.1),
        fixed("decoy3", decoy, [UNIT; 3], HARTMANN3_OPTIMUM, 0.1),
        fixed("rosenbrock4", rosenbrock, [(-2.0, 2.0); 4], [1.0; 4], 0.5),
        fixed("garland", garland, [UNIT], [FRAC_PI_6], 0.05),
        fixed("borehole8", borehole, BOREHOLE_BOX, BOREHOLE_OPTIMUM, 5f64.sqrt())
            .cost(Cost::Curve(|fidelity| 0.1 + fidelity.powf(1.5))),
        fixed("chain20", chain, [(-1.0, 1.0); 20], chain_optimum, 0.1),
        fixed("noiseless6", hartmann6, [UNIT; 6], HARTMANN6_OPTIMUM, 0.0),
        fixed("sampled2", |point, _| branin(point, 1.0), BRANIN_BOX, BRANIN_OPTIMUM, 0.3)
            .cost(Cost::Curve(|fidelity| 0.01 + 0.99 * fidelity))
            .noise(Noise::Sampled),
    ]
}

/// A problem whose landscape is the same for every seed.
fn fixed<const DIM: usize>(
    name: &'static str,
    objective: fn(&[f64], f64) -> f64,
    bounds: [(f64, f64); DIM],
    optimum: [f64; DIM],
    sigma: f64,
) -> Problem {
    let axes = bounds.map(|(lower, upper)| Axis::Real(lower, upper));
    Problem::new(name, axes.into(), sigma, move |_| Landscape {
        objective: Box::new(objective),
        optimum: optimum.into(),
    })
}

/// Four Gaussian bumps, each given by its sharpness and its centre on every axis.
fn hartmann<const DIM: usize>(bumps: &[[[f64; DIM]; 2]; 4], point: &[f64], fidelity: f64) -> f64 {
    let bump = |([sharpness, centre], height): (&[[f64; DIM]; 2], f64)| {
        let terms = (0..DIM).map(|axis| sharpness[axis] * (point[axis] - centre[axis]).powi(2));
        (height - 0.1 * (1.0 - fidelity)) * (-terms.sum::<f64>()).exp()
    };
    bumps.iter().zip([1.0, 1.2, 3.0, 3.2]).map(bump).sum()
}

fn hartmann3(point: &[f64], fidelity: f64) -> f64 {
    const BUMPS: [[[f64; 3]; 2]; 4] = [
        [[3.0, 10.0, 30.0], [0.3689, 0.1170, 0.2673]],
        [[0.1, 10.0, 35.0], [0.4699, 0.4387, 0.7470]],
        [[3.0, 10.0, 30.0], [0.1091, 0.8732, 0.5547]],
        [[0.1, 10.0, 35.0], [0.0381, 0.5743, 0.8828]],
    ];
    hartmann(&BUMPS, point, fidelity)
}

fn hartmann6(point: &[f64], fidelity: f64) -> f64 {
    const BUMPS: [[[f64; 6]; 2]; 4] = [
        [[10.0, 3.0, 17.0, 3.5, 1.7, 8.0], [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886]],
        [[0.05, 10.0, 17.0, 0.1, 8.0, 14.0], [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991]],
        [[3.0, 3.5, 1.7, 10.0, 17.0, 8.0], [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650]],
        [[17.0, 8.0, 0.05, 10.0, 0.1, 14.0], [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381]],
    ];
    hartmann(&BUMPS, point, fidelity)
}

fn currin(point: &[f64], fidelity: f64) -> f64 {
    let cubic = |coefficients: [f64; 4]| {
        coefficients.into_iter().fold(0.0, |sum, coefficient| sum * point[0] + coefficient)
    };
    let damping = 1.0 - 0.1 * (1.0 - fidelity) * (-0.5 / point[1].abs()).exp();
    damping * cubic([2300.0, 1900.0, 2092.0, 60.0]) / cubic([100.0, 500.0, 4.0, 20.0])
}

fn branin(point: &[f64], fidelity: f64) -> f64 {
    let (along, roughness) = (point[0], 1.0 - fidelity);
    let curvature = 5.1 / (4.0 * PI * PI) - 0.01 * roughness;
    let slope = 5.0 / PI - 0.1 * roughness;
    let wave = 10.0 * (1.0 - 1.0 / (8.0 * PI) - 0.05 * roughness) * along.cos();
    -((point[1] - curvature * along * along + slope * along - 6.0).powi(2) + wave + 10.0)
}

/// The cheap optimum is in another basin.
fn forrester(point: &[f64], fidelity: f64) -> f64 {
    let full = (6.0 * point[0] - 2.0).powi(2) * (12.0 * point[0] - 4.0).sin();
    let cheap = 0.5 * full + 10.0 * point[0] - 10.0;
    -(fidelity * full + (1.0 - fidelity) * cheap)
}

/// The optimum moves as the fidelity falls.
fn drift(point: &[f64], fidelity: f64) -> f64 {
    hartmann3(&[0, 1, 2].map(|axis| point[axis] + 0.1 * (1.0 - fidelity)), 1.0)
}

/// The cheapest fidelity is unrelated to the full one.
fn decoy(point: &[f64], fidelity: f64) -> f64 {
    let unrelated = hartmann3(&[point[2], point[0], 1.0 - point[1]], 1.0);
    fidelity * hartmann3(point, 1.0) + (1.0 - fidelity) * unrelated
}

/// A row of cusps of nearly equal height.
fn garland(point: &[f64], fidelity: f64) -> f64 {
    let dip = (60.0 * point[0] + 0.5 * (1.0 - fidelity)).sin().abs().sqrt();
    point[0] * (1.0 - point[0]) * (4.0 - dip)
}

/// Water flow through a borehole, which is highest in a corner of the box.
fn borehole(point: &[f64], fidelity: f64) -> f64 {
    let [radius, reach, upper_transmissivity, upper_head] = [0, 1, 2, 3].map(|axis| point[axis]);
    let [lower_transmissivity, lower_head, length, conductivity] = [4, 5, 6, 7].map(|axis| point[axis]);
    let log_ratio = (reach / radius).ln();
    let resistance = upper_transmissivity
        * (2.0 * length / (log_ratio * radius * radius * conductivity) + 1.0 / lower_transmissivity);
    let drive = upper_transmissivity * (upper_head - lower_head) / log_ratio;
    drive * (fidelity * 2.0 * PI / (1.0 + resistance) + (1.0 - fidelity) * 5.0 / (1.5 + resistance))
}

fn chain_target(index: usize, fidelity: f64) -> f64 {
    0.6 * (0.7 * index as f64 + 0.2 * (1.0 - fidelity)).sin()
}

/// Twenty controls, each coupled to the next.
fn chain(point: &[f64], fidelity: f64) -> f64 {
    let errors: [f64; 20] = std::array::from_fn(|index| point[index] - chain_target(index, fidelity));
    let coupling: f64 = errors.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    -squared(&errors) - 2.0 * coupling
}
