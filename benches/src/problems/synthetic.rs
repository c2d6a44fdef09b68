//! Builds a problem on the box `[-1, 1]^dim` from a shape and a way for cheap fidelities to err.
//! Each seed draws its own optimum, rotation, peaks and errors.

use super::shapes::squared;
use super::{Axis, Landscape, Problem};
use crate::random::Random;
use crate::statistics::mean;

/// The optimum lies within this distance of the centre on each axis.
const REACH: f64 = 0.7;

type Formula = fn(&[f64]) -> f64;
/// A loss at a point of the box.
type Loss = Box<dyn Fn(&[f64]) -> f64>;

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Aligned(Formula),
    Rotated(Formula),
    /// Only this many parameters matter.
    Sparse(Formula, usize),
    /// This many of the optimum's coordinates are on a bound, with a slope towards it.
    Bounded(Formula, usize),
    /// This many bumps of different heights, widths and directions.
    Peaks(usize),
}

/// What is wrong at fidelity 0. It fades linearly towards fidelity 1.
#[derive(Clone, Copy)]
pub(super) enum Cheap {
    Exact,
    /// Scaled and shifted, with the same optimum.
    Honest,
    /// The optimum is displaced by this much on each axis.
    Drifting(f64),
    /// Waves of this height, as from a coarse mesh.
    Wavy(f64),
    /// Every other parameter has no effect.
    Blind,
    /// Another draw of the same shape.
    Decoy,
    /// Good and bad are swapped.
    Inverted,
    /// Constant below this fidelity, and exact above.
    Useless(f64),
}

pub(super) fn synthetic(name: &'static str, dim: usize, shape: Shape, cheap: Cheap, sigma: f64) -> Problem {
    Problem::new(name, vec![Axis::Real(-1.0, 1.0); dim], sigma, move |random| {
        let (optimum, loss) = shape.draw(dim, random);
        let (anchor, (_, decoy)) = (optimum.clone(), shape.draw(dim, random));
        let signs: Vec<f64> = (0..dim).map(|_| random.sign()).collect();
        let objective = move |point: &[f64], fidelity: f64| {
            let roughness = 1.0 - fidelity;
            let moved = |by: &dyn Fn(usize) -> f64| {
                loss(&(0..dim).map(|axis| point[axis] + roughness * by(axis)).collect::<Vec<_>>())
            };
            -match cheap {
                Cheap::Honest => (1.0 - 0.25 * roughness) * loss(point) + 0.3 * roughness,
                Cheap::Drifting(distance) => moved(&|axis| distance * signs[axis]),
                Cheap::Wavy(height) => {
                    let waves = point.iter().zip(&signs).map(|(part, sign)| (7.0 * part + sign).sin());
                    loss(point) + roughness * height * mean(waves)
                }
                Cheap::Blind => moved(&|axis| (axis % 2) as f64 * (anchor[axis] - point[axis])),
                Cheap::Decoy => fidelity * loss(point) + roughness * decoy(point),
                Cheap::Inverted => (1.0 - 1.5 * roughness) * loss(point),
                Cheap::Useless(threshold) if fidelity < threshold => 1.0,
                Cheap::Exact | Cheap::Useless(_) => loss(point),
            }
        };
        Landscape { objective: Box::new(objective), optimum }
    })
}

impl Shape {
    /// An optimum, and a loss that is 0 there.
    fn draw(self, dim: usize, random: &mut Random) -> (Vec<f64>, Loss) {
        let mut optimum = random.point(dim, -REACH, REACH);
        if let Self::Bounded(_, count) = self {
            optimum[..count].fill(1.0);
        }
        let centre = optimum.clone();
        let loss: Loss = match self {
            Self::Aligned(formula) => Box::new(move |point| formula(&offset(point, &centre))),
            Self::Rotated(formula) => {
                let rotation = Rotation::new(dim, random);
                Box::new(move |point| formula(&rotation.apply(offset(point, &centre))))
            }
            Self::Sparse(formula, count) => Box::new(move |point| formula(&offset(point, &centre[..count]))),
            Self::Bounded(formula, count) => Box::new(move |point| {
                let offset = offset(point, &centre);
                0.5 * formula(&offset) - 0.5 * mean(offset[..count].iter().copied())
            }),
            Self::Peaks(count) => peaks(centre, count, random),
        };
        (optimum, loss)
    }
}

pub(super) fn offset(point: &[f64], centre: &[f64]) -> Vec<f64> {
    point.iter().zip(centre).map(|(part, centre)| part - centre).collect()
}

/// The highest of `count` bumps. The one at `optimum` has height 1, and the others less.
fn peaks(optimum: Vec<f64>, count: usize, random: &mut Random) -> Loss {
    let dim = optimum.len();
    // The bumps together cover about the same share of the box, whatever their number.
    let width = 0.5 * (dim as f64).sqrt() / (count as f64).powf(1.0 / dim as f64);
    let mut bumps = vec![(1.0, optimum)];
    bumps.extend((1..count).map(|_| (random.between(0.4, 0.9), random.point(dim, -0.9, 0.9))));
    let frames: Vec<_> = (0..count)
        .map(|_| (Rotation::new(dim, random), random.point(dim, 0.5 * width, 1.3 * width)))
        .collect();
    Box::new(move |point| {
        let heights = bumps.iter().zip(&frames).map(|((height, centre), (rotation, widths))| {
            let turned = rotation.apply(offset(point, centre));
            let terms = turned.iter().zip(widths).map(|(part, width)| (part / width).powi(2));
            height * (-terms.sum::<f64>()).exp()
        });
        1.0 - heights.fold(0.0, f64::max)
    })
}

/// A random orthogonal map, as the unit normals of successive reflections.
pub(super) struct Rotation(Vec<Vec<f64>>);

impl Rotation {
    pub(super) fn new(dim: usize, random: &mut Random) -> Self {
        let normal = |_| {
            let direction: Vec<f64> = (0..dim).map(|_| random.normal()).collect();
            let length = squared(&direction).sqrt();
            direction.iter().map(|part| part / length).collect()
        };
        Self((0..dim).map(normal).collect())
    }

    pub(super) fn apply(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for normal in &self.0 {
            let along: f64 = vector.iter().zip(normal).map(|(part, unit)| part * unit).sum();
            vector.iter_mut().zip(normal).for_each(|(part, unit)| *part -= 2.0 * along * unit);
        }
        vector
    }
}
