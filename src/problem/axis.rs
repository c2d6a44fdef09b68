//! One direction of the unit cube.

use bytemuck::{Pod, Zeroable};

use crate::base::real::Real;
use crate::base::{EXTRAS, LATTICES};

/// A continuous interval, or a lattice. Value `k` of `n` lies at `(k + 0.5) / n`, unless the lattice is logarithmic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Axis {
    steps: u32,
    /// `EVEN`, `CATEGORICAL`, or that plus the least value of a logarithmic lattice.
    spacing: u32,
}

const EVEN: u32 = 0;
const CATEGORICAL: u32 = 1;

impl Axis {
    pub const CONTINUOUS: Self = Self { steps: 0, spacing: EVEN };

    pub fn lattice(steps: u32, unordered: bool) -> Self {
        Self { steps, spacing: if unordered { CATEGORICAL } else { EVEN } }
    }

    /// The whole numbers from `least` on, which is at least 1. Each has the share of the interval that the numbers
    /// which round to it have on a log scale.
    pub fn log_lattice(steps: u32, least: u32) -> Self {
        Self { steps, spacing: CATEGORICAL.saturating_add(least) }
    }

    /// The number of lattice values, or 0 if the axis is continuous.
    #[inline]
    pub fn steps(self) -> u32 {
        if LATTICES { self.steps } else { 0 }
    }

    /// Whether the values are categories, of which no two are nearer than any other two.
    #[inline]
    pub fn is_categorical(self) -> bool {
        LATTICES && self.spacing == CATEGORICAL
    }

    /// Whether it is a lattice on a log scale.
    pub fn is_logarithmic(self) -> bool {
        EXTRAS && self.spacing > CATEGORICAL
    }

    /// The lattice value whose share of the interval holds `unit`.
    #[inline]
    pub fn index<F: Real>(self, unit: F) -> u32 {
        self.height(unit).to_count().min(self.steps.saturating_sub(1))
    }

    /// Where a lattice value lies.
    #[inline]
    pub fn position<F: Real>(self, index: u32) -> F {
        self.unit_at(F::from_count(index) + F::of(0.5))
    }

    /// A place in the interval, counted in lattice values: value `k` has the heights from `k` to `k + 1`.
    #[inline]
    pub fn height<F: Real>(self, unit: F) -> F {
        let steps = F::from_count(self.steps);
        self.foot().map_or(unit * steps, |foot: F| foot * (F::one() + steps / foot).pow(unit) - foot)
    }

    /// The inverse of `height`.
    #[inline]
    pub fn unit_at<F: Real>(self, height: F) -> F {
        let steps = F::from_count(self.steps);
        self.foot().map_or(height / steps, |foot: F| {
            (F::one() + height / foot).ln() / (F::one() + steps / foot).ln()
        })
    }

    /// The lattice value in the middle of those from `start` up to `end`, which is excluded. It is above `start` if
    /// there are several.
    #[inline]
    pub fn middle<F: Real>(self, start: F, end: F) -> u32 {
        let even = (start + end) * F::of(0.5);
        let geometric = |foot: F| (((foot + start) * (foot + end)).sqrt() - foot).at_least(start + F::one());
        self.foot().map_or(even, |foot| geometric(foot).at_most(even)).to_count()
    }

    /// The number at which a logarithmic lattice's interval begins.
    #[inline]
    fn foot<F: Real>(self) -> Option<F> {
        self.is_logarithmic().then(|| F::from_count(self.spacing) - F::of(1.5))
    }

    /// The nearest place that is inside the interval and on the lattice.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn snap<F: Real>(self, unit: F) -> F {
        if self.steps() == 0 { unit.within(F::zero(), F::one()) } else { self.position(self.index(unit)) }
    }
}

/// Moves a point into the cube and onto the lattice.
pub(crate) fn snap<F: Real>(axes: &[Axis], point: &mut [F]) {
    for (unit, axis) in point.iter_mut().zip(axes) {
        *unit = axis.snap(*unit);
    }
}
