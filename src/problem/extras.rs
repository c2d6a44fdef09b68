//! The parts of a search that most programs do without: constraints known in advance, and the history.
//!
//! The search reaches them only through [`Code`], which the config's setters supply. So the linker drops them from a
//! program that calls none of those.

use core::cell::Cell;

use super::domain::callback::Callback;
use super::domain::linear::{self, LinearList};
use super::domain::region::Region;
use super::domain::{Request, Server};
use super::history::{Evaluation, History};
use super::parameter::Parameters;
use super::space::Space;
use crate::base::arena::Arena;
use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;

pub(crate) const GUESS_NOT_ALLOWED: &str = "guess breaks a constraint that is known in advance";

/// What a config says of these parts.
pub(crate) struct Wishes<'w, 'a, F> {
    pub linear: LinearList<'w, F>,
    pub callback: Option<Callback<'a, F>>,
    pub history: usize,
    pub outputs: usize,
    pub guess: Option<&'w [F]>,
}

impl<F: Real> Wishes<'_, '_, F> {
    pub fn has_region(&self) -> bool {
        !self.linear.is_empty() || self.callback.is_some()
    }
}

pub(crate) struct Extras<'a, F: 'static> {
    code: Link<'static, F>,
    region: Option<Region<'a, F>>,
    pub history: History<'a>,
}

pub(crate) trait Code<F>: Sync {
    /// Checks the wishes, and returns the bytes that they need. It calls no callback.
    fn plan(
        &self,
        wishes: &Wishes<'_, '_, F>,
        parameters: &Parameters<'_, F>,
        dim: usize,
    ) -> Result<usize, Error>;

    /// `point` is scratch.
    fn make<'a>(
        &self,
        wishes: &Wishes<'_, 'a, F>,
        space: &Space<'_, F>,
        arena: &mut Arena<'a>,
        point: &mut [F],
        slot: &mut Option<Extras<'a, F>>,
    ) -> Result<(), Error>;

    fn allows(&self, region: &Region<'_, F>, space: &Space<'_, F>, x: &[F]) -> bool;

    fn serve(&self, region: &mut Region<'_, F>, space: &Space<'_, F>, request: Request<'_, F>) -> bool;

    fn log(&self, history: &mut History<'_>, evaluation: &Evaluation<'_, F>);

    /// The user's own numbers for an earlier evaluation that lies at a point of the cube.
    fn find_earlier<'h>(
        &self,
        history: &'h History<'_>,
        space: &Space<'_, F>,
        point: &[F],
    ) -> Option<&'h [F]>;
}

/// One word, where a plain reference would take two of the C handle.
pub(crate) type Link<'a, F> = &'a &'a dyn Code<F>;

pub(crate) fn link<F: Real>() -> Link<'static, F> {
    const { &(&Linked as &dyn Code<F>) }
}

/// The one implementation of [`Code`].
struct Linked;

impl<F: Real> Code<F> for Linked {
    fn plan(
        &self,
        wishes: &Wishes<'_, '_, F>,
        parameters: &Parameters<'_, F>,
        dim: usize,
    ) -> Result<usize, Error> {
        linear::check(&wishes.linear, parameters)?;
        if let Some(guess) = wishes.guess
            && let Some(index) = wishes.linear.iter().position(|constraint| !constraint.holds(guess))
        {
            return Err(Error::new(ErrorKind::Point, "guess breaks linear constraint #").counts(index, 0));
        }
        let count = parameters.len();
        let region =
            if wishes.has_region() { Region::<F>::bytes(wishes.linear.len(), count, dim) } else { 0 };
        Ok(History::bytes::<F>(wishes.history, count, wishes.outputs).saturating_add(region))
    }

    fn make<'a>(
        &self,
        wishes: &Wishes<'_, 'a, F>,
        space: &Space<'_, F>,
        arena: &mut Arena<'a>,
        point: &mut [F],
        slot: &mut Option<Extras<'a, F>>,
    ) -> Result<(), Error> {
        let too_small = Error::new(ErrorKind::Memory, "memory is too small");
        let history =
            History::new::<F>(wishes.history, space.len(), wishes.outputs, arena).ok_or(too_small)?;
        let extras = slot.insert(Extras { code: link(), region: None, history });
        if wishes.has_region() {
            let region = Region::new(&wishes.linear, wishes.callback, space, arena).ok_or(too_small)?;
            require(
                wishes.guess.is_none_or(|guess| region.allows(space, guess)),
                ErrorKind::Point,
                GUESS_NOT_ALLOWED,
            )?;
            extras.region.insert(region).settle(space, wishes.guess, point)?;
        }
        Ok(())
    }

    fn allows(&self, region: &Region<'_, F>, space: &Space<'_, F>, x: &[F]) -> bool {
        region.allows(space, x)
    }

    fn serve(&self, region: &mut Region<'_, F>, space: &Space<'_, F>, request: Request<'_, F>) -> bool {
        region.serve(space, request)
    }

    fn log(&self, history: &mut History<'_>, evaluation: &Evaluation<'_, F>) {
        history.push(evaluation);
    }

    fn find_earlier<'h>(
        &self,
        history: &'h History<'_>,
        space: &Space<'_, F>,
        point: &[F],
    ) -> Option<&'h [F]> {
        let mut evaluations = (0..history.len::<F>()).filter_map(|index| history.get(index));
        evaluations.find(|one| one.ticket.is_none() && space.lies_at(one.x, point)).map(|one| one.x)
    }
}

impl<'a, F: Real> Extras<'a, F> {
    pub fn has_region(&self) -> bool {
        self.region.is_some()
    }

    /// Whether a point in the user's units is allowed.
    pub fn allows(&self, space: &Space<'_, F>, x: &[F]) -> bool {
        self.region.as_ref().is_none_or(|region| self.code.allows(region, space, x))
    }

    pub fn log(&mut self, evaluation: &Evaluation<'_, F>) {
        self.code.log(&mut self.history, evaluation);
    }

    pub fn find_earlier(&self, space: &Space<'_, F>, point: &[F]) -> Option<&[F]> {
        self.code.find_earlier(&self.history, space, point)
    }

    /// Lends the region for one call of a strategy.
    pub fn lend<'l>(&'l mut self, space: &'l Space<'l, F>) -> Option<Loan<'l, 'a, F>> {
        let region = Cell::new(Some(self.region.as_mut()?));
        Some(Loan { code: self.code, space, region })
    }
}

/// Lets a strategy's shared view write to the region's scratch, while the search itself stays `Sync`.
pub(crate) struct Loan<'l, 'a, F: 'static> {
    code: Link<'static, F>,
    space: &'l Space<'l, F>,
    region: Cell<Option<&'l mut Region<'a, F>>>,
}

impl<F: Real> Server<F> for Loan<'_, '_, F> {
    fn serve(&self, request: Request<'_, F>) -> bool {
        let Some(region) = self.region.take() else { return false };
        let reply = self.code.serve(region, self.space, request);
        self.region.set(Some(region));
        reply
    }
}
