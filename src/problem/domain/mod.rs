//! The part of the unit cube that the constraints known in advance allow.

pub(crate) mod callback;
pub(crate) mod linear;
pub(crate) mod region;
#[cfg(test)]
mod tests;

use super::axis::Axis;
use crate::base::CONSTRAINED;
use crate::base::random::Random;
use crate::base::real::Real;

/// What is asked of the constraints. All goes through one function, so that a program without such constraints
/// links none of their code.
pub(crate) enum Request<'r, F> {
    Allows(&'r [F]),
    Draw(&'r mut Random, &'r mut [F]),
    Pull(&'r [F], &'r mut [F]),
}

pub(crate) trait Server<F> {
    fn serve(&self, request: Request<'_, F>) -> bool;
}

/// The allowed points, as a strategy sees them. No call changes what a later one gives.
#[derive(Clone, Copy)]
pub(crate) struct Domain<'s, F> {
    axes: &'s [Axis],
    server: Option<&'s dyn Server<F>>,
}

impl<'s, F: Real> Domain<'s, F> {
    /// With no server, every point is allowed.
    #[inline]
    pub fn new(axes: &'s [Axis], server: Option<&'s dyn Server<F>>) -> Self {
        Self { axes, server }
    }

    #[inline]
    fn server(&self) -> Option<&'s dyn Server<F>> {
        self.server.filter(|_| CONSTRAINED)
    }

    /// Whether every point is allowed.
    #[inline]
    pub fn is_whole(&self) -> bool {
        self.server().is_none()
    }

    /// Whether a point of the cube may be evaluated. One that is off the lattice counts as the nearest on it.
    #[inline]
    pub fn allows(&self, point: &[F]) -> bool {
        self.server().is_none_or(|server| server.serve(Request::Allows(point)))
    }

    /// Writes a roughly uniform allowed point on the lattice. Where little is allowed, it costs about a hundred
    /// calls of `allows`. It fails only if the user's callback changes its mind.
    pub fn draw(&self, random: &mut Random, point: &mut [F]) -> bool {
        self.server().map(|server| server.serve(Request::Draw(random, point))).unwrap_or_else(|| {
            scatter(self.axes, random, point);
            true
        })
    }

    /// Moves a point of the cube that is not allowed to a near one on the lattice that is, and says whether the
    /// point is now allowed. It is projected on the linear constraints, so that a search can slide along them, and
    /// then drawn towards `from`, which should be allowed, as far as the callback demands.
    #[inline]
    pub fn pull(&self, from: &[F], point: &mut [F]) -> bool {
        self.server().is_none_or(|server| server.serve(Request::Pull(from, point)))
    }
}

/// Writes a uniform point of the whole lattice.
fn scatter<F: Real>(axes: &[Axis], random: &mut Random, point: &mut [F]) {
    for (unit, axis) in point.iter_mut().zip(axes) {
        *unit = axis.snap(random.uniform());
    }
}
