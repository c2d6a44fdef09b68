//! The suite to tune on. A name ends in the number of parameters.

use super::shapes::*;
use super::synthetic::Cheap::{Blind, Decoy, Drifting, Exact, Honest, Inverted, Useless, Wavy};
use super::synthetic::Shape::{Aligned, Bounded, Peaks, Rotated, Sparse};
use super::synthetic::synthetic;
use super::{Cost, Noise, Problem, tuning};

/// The cheapest evaluation costs a third of a full one.
const SHALLOW: Cost = Cost::Curve(|fidelity| 1.0 + 2.0 * fidelity);
const LINEAR: Cost = Cost::Curve(|fidelity| 0.025 + fidelity);
const EXPONENTIAL: Cost = Cost::Curve(|fidelity| 50f64.powf(fidelity));
const CONCAVE: Cost = Cost::Curve(|fidelity| 0.1 + fidelity.sqrt());
const TWO_LEVELS: Cost = Cost::Levels(&[1.0, 10.0]);

pub(super) fn problems() -> Vec<Problem> {
    let groups = [multimodal(), valleys(), kinked(), large(), unruly(), tuning::problems()];
    groups.into_iter().flatten().collect()
}

fn multimodal() -> Vec<Problem> {
    vec![
        synthetic("peaks1", 1, Peaks(8), Wavy(0.15), 0.05),
        synthetic("peaks2", 2, Peaks(15), Drifting(0.06), 0.03).cost(EXPONENTIAL),
        synthetic("peaks3", 3, Peaks(6), Decoy, 0.02),
        synthetic("peaks4", 4, Peaks(8), Honest, 0.0),
        synthetic("peaks7", 7, Peaks(4), Wavy(0.1), 0.03),
        synthetic("fractal1", 1, Aligned(fractal), Drifting(0.01), 0.02),
        synthetic("eggbox2", 2, Rotated(egg_box), Honest, 0.05),
        synthetic("eggbox5", 5, Aligned(egg_box), Drifting(0.03), 0.02).cost(LINEAR),
        synthetic("ripples4", 4, Rotated(rippled), Wavy(0.2), 0.01),
        synthetic("funnel6", 6, Aligned(funnel), Honest, 0.03).cost(CONCAVE),
    ]
}

fn valleys() -> Vec<Problem> {
    vec![
        synthetic("ellipsoid5", 5, Rotated(ellipsoid), Drifting(0.1), 0.05),
        synthetic("ellipsoid8", 8, Aligned(ellipsoid), Honest, 0.0).cost(SHALLOW),
        synthetic("trough3", 3, Rotated(trough), Exact, 0.05).cost(Cost::FLAT),
        synthetic("banana2", 2, Aligned(banana), Wavy(0.3), 0.01),
        synthetic("banana6", 6, Rotated(banana), Drifting(0.05), 0.1).cost(EXPONENTIAL),
        synthetic("lopsided4", 4, Rotated(lopsided), Blind, 0.05),
        synthetic("powers6", 6, Rotated(powers), Inverted, 0.02),
    ]
}

fn kinked() -> Vec<Problem> {
    vec![
        synthetic("cusp3", 3, Aligned(cusp), Drifting(0.05), 0.02).cost(TWO_LEVELS),
        synthetic("crease4", 4, Rotated(crease), Honest, 0.03),
        synthetic("pyramid5", 5, Aligned(pyramid), Useless(0.3), 0.02),
        synthetic("terraces4", 4, Aligned(terraces), Honest, 0.0),
        synthetic("well3", 3, Aligned(well), Drifting(0.08), 0.05),
        synthetic("cliff3", 3, Aligned(cliff), Drifting(0.04), 0.03),
        synthetic("edge6", 6, Bounded(bowl, 3), Wavy(0.15), 0.05),
    ]
}

fn large() -> Vec<Problem> {
    vec![
        synthetic("corner12", 12, Bounded(bowl, 12), Honest, 0.05).cost(SHALLOW),
        synthetic("idle15", 15, Sparse(funnel, 2), Drifting(0.04), 0.03),
        synthetic("idle30", 30, Sparse(lopsided, 4), Honest, 0.05),
        synthetic("horizon12", 12, Aligned(horizon), Exact, 0.02).cost(LINEAR).noise(Noise::Sampled),
        synthetic("horizon24", 24, Aligned(horizon), Drifting(0.08), 0.01),
        synthetic("bowl50", 50, Aligned(bowl), Drifting(0.05), 0.01),
    ]
}

fn unruly() -> Vec<Problem> {
    vec![
        synthetic("loud2", 2, Aligned(bowl), Drifting(0.2), 0.5),
        synthetic("uneven4", 4, Rotated(powers), Honest, 0.03).noise(Noise::WorseAway),
        synthetic("sloped2", 2, Peaks(4), Honest, 0.08).noise(Noise::Sloped),
        synthetic("heavy3", 3, Rotated(lopsided), Drifting(0.08), 0.05).noise(Noise::HeavyTailed),
        synthetic("outliers3", 3, Peaks(3), Honest, 0.03).noise(Noise::Outliers),
        synthetic("flaky4", 4, Aligned(rippled), Honest, 0.05).noise(Noise::Flaky),
        synthetic("seeded5", 5, Aligned(horizon), Wavy(0.1), 0.1).noise(Noise::Seeded),
        synthetic("failing4", 4, Rotated(half_failing), Drifting(0.05), 0.05),
        synthetic("penalty3", 3, Aligned(penalised), Honest, 0.03),
    ]
}
