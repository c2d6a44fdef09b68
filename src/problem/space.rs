//! From the unit cube to the user's parameters, and back.

use super::axis::Axis;
use super::parameter::{Kind, Parameter, Parameters};
use crate::base::arena::Arena;
use crate::base::error::{Error, ErrorKind};
use crate::base::real::Real;

/// A bound that went through text or another float type may miss by this many last bits.
const BOUND_SLACK: f64 = 4.0;

const LINEAR: u8 = 0;
const LOG: u8 = 1;
const WHOLE: u8 = 2;

/// Each free parameter has an axis, in order. If none is free, one axis with one value stands in.
pub(crate) struct Space<'a, F> {
    bounds: &'a [[F; 2]],
    scales: &'a [u8],
    axes: &'a [Axis],
}

impl<'a, F: Real> Space<'a, F> {
    pub fn bytes(parameters: usize, axes: usize) -> usize {
        Arena::bytes_for::<[F; 2]>(parameters)
            + Arena::bytes_for::<u8>(parameters)
            + Arena::bytes_for::<Axis>(axes)
    }

    /// The parameters must have passed their check.
    pub fn new(parameters: &Parameters<'_, F>, axes: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let bounds = arena.take::<[F; 2]>(parameters.len())?;
        let scales = arena.take::<u8>(parameters.len())?;
        let axes = arena.take::<Axis>(axes)?;
        axes.fill(Axis::lattice(1, false));
        let mut unused = axes.iter_mut();
        for ((parameter, bounds), scale) in parameters.iter().zip(&mut *bounds).zip(&mut *scales) {
            let Parameter { kind, lower, upper, .. } = parameter;
            let steps = (upper - lower).to_count().saturating_add(1);
            let axis;
            (*scale, axis) = match kind {
                Kind::Real => (LINEAR, Axis::CONTINUOUS),
                Kind::Log => (LOG, Axis::CONTINUOUS),
                Kind::Integer | Kind::Categorical => (WHOLE, Axis::lattice(steps, kind == Kind::Categorical)),
            };
            *bounds = [lower, upper];
            if lower < upper
                && let Some(slot) = unused.next()
            {
                *slot = axis;
            }
        }
        Some(Self { bounds, scales, axes })
    }

    /// The number of parameters, fixed ones included.
    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    pub fn axes(&self) -> &'a [Axis] {
        self.axes
    }

    /// The ends of an axis give the bounds exactly, and nothing gives a value beyond them.
    pub fn to_user(&self, point: &[F], x: &mut [F]) {
        let mut free = point.iter().zip(self.axes);
        for ((value, &bounds), &scale) in x.iter_mut().zip(self.bounds).zip(self.scales) {
            let [lower, upper] = bounds;
            let place = if lower < upper { free.next() } else { None };
            *value = place.map_or(lower, |(&unit, &axis)| value_at(unit, bounds, scale, axis));
        }
    }

    pub fn check_length(&self, x: &[F]) -> Result<(), Error> {
        if x.len() == self.len() {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Point, "x has # values, for $ parameters").counts(x.len(), self.len()))
    }

    /// `x` must have passed [`check_point`].
    pub fn to_unit(&self, x: &[F], point: &mut [F]) {
        point.fill(F::of(0.5));
        let mut free = point.iter_mut().zip(self.axes);
        for ((&value, &bounds), &scale) in x.iter().zip(self.bounds).zip(self.scales) {
            let [lower, upper] = bounds;
            if lower < upper
                && let Some((unit, &axis)) = free.next()
            {
                *unit = place_of(value, bounds, scale, axis);
            }
        }
    }

    pub fn check(&self, x: &[F]) -> Result<(), Error> {
        self.check_length(x)?;
        let limits = self.bounds.iter().zip(self.scales).map(|(&bounds, &scale)| (bounds, scale == WHOLE));
        check_point(x, limits)
    }
}

/// Checks each value against its bounds, and whether it must be whole.
pub(crate) fn check_point<F: Real>(
    x: &[F],
    limits: impl Iterator<Item = ([F; 2], bool)>,
) -> Result<(), Error> {
    for (index, (&value, ([lower, upper], whole))) in x.iter().zip(limits).enumerate() {
        let slack = |bound: F| F::of(BOUND_SLACK) * F::epsilon() * bound.abs();
        let inside = value.is_finite() && lower - value <= slack(lower) && value - upper <= slack(upper);
        let template = if !inside {
            "value # of the point is not within its bounds"
        } else if whole && F::from_count((value - lower).to_count()) != value - lower {
            "value # of the point must be a whole number"
        } else {
            continue;
        };
        return Err(Error::new(ErrorKind::Point, template).counts(index, 0));
    }
    Ok(())
}

#[inline]
fn value_at<F: Real>(unit: F, [lower, upper]: [F; 2], scale: u8, axis: Axis) -> F {
    // Weighing both ends cannot overflow, as their difference can.
    let between = |start: F, end: F| start * (F::one() - unit) + end * unit;
    let value = match scale {
        WHOLE => lower + F::from_count(axis.index(unit)),
        LOG if unit > F::zero() && unit < F::one() => between(lower.ln(), upper.ln()).exp(),
        _ => between(lower, upper),
    };
    value.within(lower, upper)
}

fn place_of<F: Real>(value: F, [lower, upper]: [F; 2], scale: u8, axis: Axis) -> F {
    let half = F::of(0.5);
    axis.snap(match scale {
        WHOLE => axis.position((value - lower + half).to_count()),
        LOG => (value.ln() - lower.ln()) / (upper.ln() - lower.ln()),
        _ => (value * half - lower * half) / (upper * half - lower * half),
    })
}
