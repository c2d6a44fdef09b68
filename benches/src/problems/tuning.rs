//! Problems shaped like real jobs: model tuning, a controller and a meshed design. Rates and gains
//! are given as their decimal logarithms.

use super::Axis::{Category, Integer, Real};
use super::shapes::{bowl, squared};
use super::synthetic::{Rotation, offset};
use super::{Axis, Cost, Landscape, Problem};

pub(super) fn problems() -> Vec<Problem> {
    let network_axes = vec![Real(-6.0, 0.0), Real(-7.0, -1.0), Real(0.0, 0.8), Integer(1, 8), Real(0.0, 1.0)];
    let boosting_axes =
        vec![Real(-3.0, 0.0), Integer(10, 400), Integer(2, 13), Real(0.2, 1.0), Real(0.0, 1.0)];
    let pipeline_axes = [[Category(4), Category(3), Category(5)], [Real(-1.0, 1.0); 3]].concat();
    vec![
        shifted("network5", network_axes, 0.004, network).cost(Cost::Curve(|epochs| 0.03 + epochs)),
        shifted("svm3", vec![Real(-5.0, 5.0), Real(-5.0, 5.0), Category(3)], 0.005, svm)
            .cost(Cost::Curve(|size| (0.2 + 0.8 * size).powi(2))),
        shifted("boosting5", boosting_axes, 0.003, boosting).cost(Cost::Curve(|size| 0.07 + size)),
        shifted("pipeline6", pipeline_axes, 0.02, pipeline),
        shifted("controller4", vec![Real(-1.0, 3.0); 4], 0.03, controller)
            .cost(Cost::Levels(&[1.0, 4.0, 16.0])),
        shifted("integers10", vec![Integer(-10, 10); 10], 0.0, |offset, _| 0.01 * squared(offset))
            .cost(Cost::FLAT),
        shifted("lattice4", vec![Integer(0, 7); 4], 0.1, lattice),
        mesh(),
    ]
}

/// A loss of the offset from a random optimum. On a categorical axis the offset counts choices
/// onwards from the best one.
fn shifted(name: &'static str, axes: Vec<Axis>, sigma: f64, loss: fn(&[f64], f64) -> f64) -> Problem {
    Problem::new(name, axes.clone(), sigma, move |random| {
        let place = |axis: &Axis| match axis {
            Category(_) => axis.at(random.between(0.0, 1.0)),
            _ => axis.at(random.between(0.2, 0.8)),
        };
        let optimum: Vec<f64> = axes.iter().map(place).collect();
        let (axes, centre) = (axes.clone(), optimum.clone());
        let objective = move |point: &[f64], fidelity| {
            let mut offset = offset(point, &centre);
            for (part, axis) in offset.iter_mut().zip(&axes) {
                if let Category(count) = axis {
                    *part = part.rem_euclid(f64::from(*count));
                }
            }
            -loss(&offset, fidelity)
        };
        Landscape { objective: Box::new(objective), optimum }
    })
}

/// An error rate that levels off at that of guessing.
fn error_rate(least: f64, excess: f64) -> f64 {
    least + (0.9 - least) * (1.0 - (-excess).exp())
}

/// Learning curves: a short run favours a high rate, and a rate a little too high diverges.
/// The last parameter is idle.
fn network(offset: &[f64], epochs: f64) -> f64 {
    let [rate, decay, dropout, layers] = [0, 1, 2, 3].map(|axis| offset[axis]);
    if rate > 0.7 - 0.05 * layers {
        return 0.9;
    }
    let unfinished = 0.1 * (1.0 - epochs).powi(2) * (-rate + 0.1 * layers).exp();
    let decay_loss = if decay > 0.0 { 0.05 * decay * decay } else { -0.01 * decay.tanh() };
    let overfit = 0.3 * (dropout - 0.02 * layers).powi(2) + 0.003 * layers * layers;
    error_rate(0.08, 0.04 * rate * rate + decay_loss + overfit + unfinished)
}

/// A diagonal ridge between plateaus. One rival kernel is fair over a far wider region.
fn svm(offset: &[f64], size: f64) -> f64 {
    let (penalty, gamma) = (offset[0] - 0.7 * (1.0 - size), offset[1] + 0.3 * (1.0 - size));
    let excess = match offset[2] as u32 {
        0 => 0.03 * (penalty + gamma).powi(2) + 0.003 * penalty * penalty + 0.3 * gamma.max(0.0).powi(3),
        1 => 0.05 + 0.02 * (-penalty - 1.0).exp(),
        _ => 0.15 + 0.05 * squared(&[penalty - 1.0, gamma + 1.0]),
    };
    error_rate(0.05 + 0.1 * (1.0 - size).powi(2), excess)
}

/// The rate trades against the rounds, and little data favours shallow trees. The last parameter is idle.
fn boosting(offset: &[f64], size: f64) -> f64 {
    let (rounds, depth) = (offset[1] / 390.0, offset[2] + 3.0 * (1.0 - size));
    let progress = offset[0] + rounds + 0.05 * offset[2];
    let fit = if progress < 0.0 { 0.12 } else { 0.04 } * progress * progress;
    let rest =
        0.03 * rounds * rounds + 0.01 * ((1.0 + depth * depth).sqrt() - 1.0) + 0.05 * offset[3].powi(2);
    error_rate(0.12 + 0.06 * (1.0 - size), fit + rest)
}

/// Three choices in no order, the first of which moves the best settings.
fn pipeline(offset: &[f64], fidelity: f64) -> f64 {
    const HANDICAPS: [f64; 5] = [0.0, 0.4, 0.1, 0.6, 0.2];
    let handicap: f64 = offset[..3].iter().map(|&choice| HANDICAPS[choice as usize]).sum();
    let settings = [3, 4, 5].map(|axis| offset[axis] + 0.3 * (offset[0] * axis as f64).sin());
    handicap + (0.7 + 0.3 * fidelity) * bowl(&settings) + 0.1 * (1.0 - fidelity) * offset[3]
}

/// High gains are unstable, and sooner so with a long time step.
fn controller(offset: &[f64], fidelity: f64) -> f64 {
    if offset[0].max(offset[2]) > 0.15 + 0.35 * fidelity {
        return f64::NAN;
    }
    let joint = |gains: &[f64]| 0.3 * gains[0].powi(2) + (gains[1] - 0.5 * gains[0]).powi(2);
    offset.chunks(2).map(joint).sum::<f64>().ln_1p() + 0.2 * (1.0 - fidelity)
}

/// Few values on each axis, coupled, with a penalty on odd offsets.
fn lattice(offset: &[f64], fidelity: f64) -> f64 {
    let odd: f64 = offset.iter().map(|part| part.rem_euclid(2.0)).sum();
    0.03 * (squared(offset) + offset.iter().sum::<f64>().powi(2)) + 0.1 * fidelity * odd
}

/// A design with nine variables, two of them whole, on meshes that take 2, 25 and 240 minutes. The
/// coarse mesh displaces the optimum by a tenth of each range, and the middle one by a thirtieth.
pub fn mesh() -> Problem {
    let axes = [&[Real(0.0, 1.0); 7][..], &[Integer(0, 30); 2]].concat();
    let problem = Problem::new("mesh9", axes.clone(), 0.01, move |random| {
        let optimum: Vec<f64> = axes.iter().map(|axis| axis.at(random.between(0.2, 0.8))).collect();
        let spans: Vec<_> = axes.iter().map(|axis| (axis.bounds().1, random.sign())).collect();
        let (centre, rotation) = (optimum.clone(), Rotation::new(axes.len(), random));
        let objective = move |point: &[f64], fidelity: f64| {
            let displacement = [1.0 / 10.0, 1.0 / 30.0, 0.0][(2.0 * fidelity).round() as usize];
            let mut shares = offset(point, &centre);
            for (share, (span, sign)) in shares.iter_mut().zip(&spans) {
                *share = *share / span - sign * displacement;
            }
            let turned = rotation.apply(shares).into_iter().zip(0..);
            let terms = turned.map(|(part, axis)| (1.0 + 0.5 * f64::from(axis)) * part * part);
            -terms.sum::<f64>().ln_1p() - 2.0 * displacement
        };
        Landscape { objective: Box::new(objective), optimum }
    });
    problem.cost(Cost::Levels(&[2.0, 25.0, 240.0]))
}
