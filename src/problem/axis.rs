//! One direction of the unit cube.

use bytemuck::{Pod, Zeroable};

use crate::base::MINIMAL;
use crate::base::real::Real;

/// A continuous interval, or a lattice whose value `k` of `n` lies at `(k + 0.5) / n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Axis {
    steps: u32,
    unordered: u32,
}

impl Axis {
    pub const CONTINUOUS: Self = Self { steps: 0, unordered: 0 };

    pub fn lattice(steps: u32, unordered: bool) -> Self {
        Self { steps, unordered: unordered.into() }
    }

    /// The number of lattice values, or 0 if the axis is continuous.
    #[inline]
    pub fn steps(self) -> u32 {
        if MINIMAL { 0 } else { self.steps }
    }

    /// Whether the values are categories, of which no two are nearer than any other two.
    #[inline]
    pub fn is_categorical(self) -> bool {
        !MINIMAL && self.unordered != 0
    }

    /// The lattice value whose share of the interval holds `unit`.
    #[inline]
    pub fn index<F: Real>(self, unit: F) -> u32 {
        (unit * F::from_count(self.steps)).to_count().min(self.steps.saturating_sub(1))
    }

    /// Where a lattice value lies.
    #[inline]
    pub fn position<F: Real>(self, index: u32) -> F {
        (F::from_count(index) + F::of(0.5)) / F::from_count(self.steps)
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
