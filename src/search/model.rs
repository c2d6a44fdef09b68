//! Reading the strategy's model, and the list of evaluations.

use super::Search;
use super::books::lend;
use super::messages::{Prediction, Quantity};
use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;
use crate::problem::fidelity::Rung;
use crate::problem::history::{Evaluation, History};
use crate::strategies::Strategy;

impl<'a, F: Real> Search<'a, F> {
    /// What the model expects of a quantity at a point and a fidelity, without the noise. The fidelity counts as the
    /// nearest one that the search uses.
    ///
    /// This call and the next two work in the search's memory, and change nothing that it does later.
    ///
    /// # Errors
    /// The strategy has no model, or none yet; or the output, the point or the fidelity is out of range.
    pub fn predict(&mut self, quantity: Quantity, x: &[F], fidelity: F) -> Result<Prediction<F>, Error> {
        self.books.space.check(x).map_err(|fault| fault.of_x())?;
        let (output, rung) = (self.index_of(quantity)?, self.rung_of(fidelity)?);
        self.books.space.to_unit(x, self.points.unit);
        let loan = lend(&mut self.extras, &self.books.space);
        let found = self.strategy.predict(&self.books.now(&loan), output, self.points.unit, rung);
        let [mean, std_error] = found.ok_or(self.no_model())?;
        let sign = if output == 0 { self.sign } else { F::one() };
        Ok(Prediction { mean: sign * mean + F::zero(), std_error })
    }

    /// Writes how much each parameter matters to a quantity, as shares that sum to 1. A fixed parameter has 0.
    ///
    /// # Errors
    /// The strategy has no model, or none yet; there is no such output; or `shares` does not have one place for each
    /// parameter.
    pub fn importance(&mut self, quantity: Quantity, shares: &mut [F]) -> Result<(), Error> {
        let (output, count) = (self.index_of(quantity)?, self.books.space.len());
        if shares.len() != count {
            let error = Error::new(ErrorKind::Point, "shares has # places, for $ parameters");
            return Err(error.counts(shares.len(), count));
        }
        let loan = lend(&mut self.extras, &self.books.space);
        self.strategy.importance(&self.books.now(&loan), output, self.points.unit).ok_or(self.no_model())?;
        self.books.space.spread_over_parameters(self.points.unit, shares);
        Ok(())
    }

    /// How well a fidelity agrees with the full one on a quantity: the model's correlation between their values over
    /// the box. An offset or a factor between them does not lower it.
    ///
    /// # Errors
    /// The strategy has no model, or none yet; or the output or the fidelity is out of range.
    pub fn agreement(&mut self, quantity: Quantity, fidelity: F) -> Result<F, Error> {
        let (output, rung) = (self.index_of(quantity)?, self.rung_of(fidelity)?);
        let loan = lend(&mut self.extras, &self.books.space);
        self.strategy.agreement(&self.books.now(&loan), output, rung).ok_or(self.no_model())
    }

    /// The evaluations since the start or the last restart, oldest first, with earlier and failed ones and without
    /// cancelled ones. If there were more than [`Config::history`](crate::Config::history) allows for, these are the
    /// latest, and the first one's [`number`](Evaluation::number) says how many were dropped.
    ///
    /// # Errors
    /// The config asked for no history.
    pub fn history(
        &self,
    ) -> Result<impl DoubleEndedIterator<Item = Evaluation<'_, F>> + ExactSizeIterator, Error> {
        let history = self.kept_history()?;
        let (nan, none) = (F::nan(), &[][..]);
        // Every index in the range is held, so this only spares a panic.
        let blank = Evaluation {
            number: 0,
            ticket: None,
            x: none,
            fidelity: nan,
            value: nan,
            outputs: none,
            cost: nan,
            feasible: false,
        };
        Ok((0..history.len::<F>()).map(move |index| history.get(index).unwrap_or(blank)))
    }

    pub(crate) fn kept_history(&self) -> Result<&History<'a>, Error> {
        let history = self
            .extras
            .as_ref()
            .filter(|_| crate::base::EXTRAS)
            .map(|extras| &extras.history)
            .filter(|history| history.is_kept());
        history.ok_or(Error::new(ErrorKind::Setting, "the search keeps no list of evaluations: set history"))
    }

    fn index_of(&self, quantity: Quantity) -> Result<usize, Error> {
        let count = self.books.outputs.len();
        match quantity {
            Quantity::Objective => Ok(0),
            Quantity::Output(index) if index < count => Ok(index + 1),
            Quantity::Output(index) => {
                Err(Error::new(ErrorKind::Outputs, "there is no output #: the problem has $")
                    .counts(index, count))
            }
        }
    }

    fn rung_of(&self, fidelity: F) -> Result<Rung, Error> {
        super::check::fidelity(fidelity)?;
        require(self.can_use(fidelity), ErrorKind::Fidelity, "this search runs at full fidelity alone")?;
        Ok(self.books.ladder.rung_nearest(fidelity))
    }

    fn no_model(&self) -> Error {
        let template = if self.running == Strategy::Auto {
            "no model yet: too few evaluations have given this value"
        } else {
            "this strategy has no model: the default one has, given the memory that it asks for"
        };
        Error::new(ErrorKind::NoModel, template)
    }
}
