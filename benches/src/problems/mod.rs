//! Test problems. All are maximised, and judged by their noiseless value at fidelity 1.

mod classic;
mod instance;
mod shapes;
mod synthetic;
mod tuning;
mod wide;

pub use instance::Instance;
pub use tuning::mesh;

use crate::Outcome;
use crate::random::Random;

/// The names of the suites: the paper's four problems, nine that each break a shortcut, and the
/// wide one to tune on.
pub const SUITES: [&str; 3] = ["paper", "hard", "wide"];

pub fn suite(name: &str) -> Outcome<Vec<Problem>> {
    match name {
        "paper" => Ok(classic::paper()),
        "hard" => Ok(classic::hard()),
        "wide" => Ok(wide::problems()),
        _ => Err(format!("no suite `{name}`: choose from {}", SUITES.join(", ")).into()),
    }
}

/// The suites `paper` and `hard`.
pub fn classic() -> Vec<Problem> {
    classic::paper().into_iter().chain(classic::hard()).collect()
}

pub fn all() -> Vec<Problem> {
    classic().into_iter().chain(wide::problems()).collect()
}

pub fn named(name: &str) -> Outcome<Problem> {
    let found = all().into_iter().find(|problem| problem.name == name);
    found.ok_or_else(|| format!("no problem `{name}`").into())
}

/// Whether a value is neither NaN nor a huge penalty.
pub fn succeeded(value: f64) -> bool {
    value > -1e29
}

/// One parameter. Both bounds are inside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Real(f64, f64),
    Integer(i32, i32),
    /// This many choices, numbered from 0.
    Category(u32),
}

impl Axis {
    pub fn bounds(self) -> (f64, f64) {
        match self {
            Self::Real(lower, upper) => (lower, upper),
            Self::Integer(lower, upper) => (lower.into(), upper.into()),
            Self::Category(count) => (0.0, f64::from(count - 1)),
        }
    }

    pub fn contains(self, value: f64) -> bool {
        let (lower, upper) = self.bounds();
        (lower..=upper).contains(&value) && (matches!(self, Self::Real(..)) || value.fract() == 0.0)
    }

    /// The value at a share of the range. Whole values get equal shares.
    pub fn at(self, share: f64) -> f64 {
        let (lower, upper) = self.bounds();
        let value = match self {
            Self::Real(..) => lower + share * (upper - lower),
            _ => (lower + share * (upper - lower + 1.0)).floor(),
        };
        value.clamp(lower, upper)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Cost {
    Curve(fn(f64) -> f64),
    /// Rising costs of levels whose fidelities are evenly spaced up to 1.
    Levels(&'static [f64]),
}

impl Cost {
    pub const CUBIC: Self = Self::Curve(|fidelity| 0.05 + 0.95 * fidelity.powi(3));
    pub const FLAT: Self = Self::Curve(|_| 1.0);

    pub fn at(self, fidelity: f64) -> f64 {
        match self {
            Self::Curve(curve) => curve(fidelity),
            Self::Levels(costs) => costs[(fidelity * (costs.len() - 1) as f64).round() as usize],
        }
    }
}

/// How observations scatter, in units of the problem's `sigma`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Noise {
    Normal,
    /// A Monte Carlo estimate: its variance is inverse to its cost.
    Sampled,
    /// Grows with the regret, up to ten times.
    WorseAway,
    /// Varies ninefold along one axis.
    Sloped,
    HeavyTailed,
    /// One value in fifty is far too good.
    Outliers,
    /// One evaluation in ten fails, anywhere.
    Flaky,
    /// Most of it is a function of the query's seed.
    Seeded,
}

/// The noiseless value at a point and a fidelity. NaN is a failure.
pub type Objective = Box<dyn Fn(&[f64], f64) -> f64>;

/// One draw of a problem's objective.
pub struct Landscape {
    pub objective: Objective,
    /// Where the objective is highest at fidelity 1.
    pub optimum: Vec<f64>,
}

pub struct Problem {
    pub name: &'static str,
    axes: Vec<Axis>,
    pub cost: Cost,
    /// The noise's standard deviation, or its scale, at fidelity 1.
    pub sigma: f64,
    pub noise: Noise,
    /// Whether each seed shuffles, mirrors and bends the axes.
    warped: bool,
    draw: Box<dyn Fn(&mut Random) -> Landscape + Sync>,
}

impl Problem {
    fn new(
        name: &'static str,
        axes: Vec<Axis>,
        sigma: f64,
        draw: impl Fn(&mut Random) -> Landscape + Sync + 'static,
    ) -> Self {
        let (cost, noise, draw) = (Cost::CUBIC, Noise::Normal, Box::new(draw));
        Self { name, axes, cost, sigma, noise, warped: true, draw }
    }

    pub fn cost(self, cost: Cost) -> Self {
        Self { cost, ..self }
    }

    fn noise(self, noise: Noise) -> Self {
        Self { noise, ..self }
    }

    pub fn unwarped(self) -> Self {
        Self { warped: false, ..self }
    }

    /// Added to both sides of a ratio of regrets, so that gaps far below the noise don't count.
    pub fn floor(&self) -> f64 {
        (self.sigma / 100.0).max(1e-4)
    }

    pub fn ratio(&self, ours: f64, theirs: f64) -> f64 {
        (ours + self.floor()) / (theirs + self.floor())
    }
}
