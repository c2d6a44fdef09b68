//! A search as bytes, for a device with no file system. It holds the problem and the evaluations, and nothing of any
//! strategy, so every later release can restore it.

mod format;

use self::format::{DAMAGED, Reader, Writer};
use super::Search;
use super::messages::{Ask, Outcome};
use crate::base::error::{Error, ErrorKind, require};
use crate::base::random::{Random, scramble};
use crate::base::real::Real;
use crate::problem::budget::Ledger;
use crate::problem::history::{Evaluation, History};
use crate::problem::output::MAX_OUTPUTS;

/// A row but for its point, which lies in the search's scratch.
struct Row<F> {
    ticket: u64,
    fidelity: F,
    value: F,
    cost: F,
    outputs: [F; MAX_OUTPUTS],
}

impl<F: Real> Search<'_, F> {
    /// The bytes that [`save`](Self::save) needs now.
    ///
    /// # Errors
    /// The config asked for no [`history`](crate::Config::history).
    pub fn snapshot_size(&self) -> Result<usize, Error> {
        let history = self.kept_history()?;
        Ok(format::measure(&|writer| self.write_body(history, writer)))
    }

    /// Writes a snapshot to the start of `bytes`, and returns its length. It holds the problem, the budget, what is
    /// spent, and the [`history`](crate::Config::history), with a version and a checksum. If the history has dropped
    /// older evaluations, it also holds the best confirmed point.
    ///
    /// # Errors
    /// The config asked for no history, or `bytes` is too short.
    pub fn save(&self, bytes: &mut [u8]) -> Result<usize, Error> {
        let (history, length, room) = (self.kept_history()?, self.snapshot_size()?, bytes.len());
        let too_short =
            Error::new(ErrorKind::Memory, "the snapshot needs # bytes, and has $").counts(length, room);
        let snapshot = bytes.get_mut(..length).filter(|_| u32::try_from(length).is_ok()).ok_or(too_short)?;
        format::seal(&|writer| self.write_body(history, writer), snapshot);
        Ok(length)
    }

    /// Takes up the snapshot that `bytes` begins with, in a new search of the same problem and float type.
    ///
    /// It asks for each stored evaluation again, and answers from the snapshot. With the same config, memory size and
    /// release, a run with one query in flight at a time, no cancellation and no restart so goes on bit for bit, and
    /// asks again for a query that was in flight. From the first query that differs, the rest count as earlier
    /// evaluations. The budget and what is spent are the snapshot's.
    ///
    /// # Errors
    /// The snapshot is damaged, of a later format or of another problem; or the search keeps no history, has a journal,
    /// or has been used.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let is_new = self.kept_history()?.len::<F>() == 0 && self.last_ticket == 0;
        #[cfg(feature = "std")]
        let is_new = is_new && self.recorder.is_none();
        require(is_new, ErrorKind::Setting, "a snapshot needs a new search, with no journal")?;
        let mut reader = Reader::open(bytes)?;
        let is_ours = reader.matches(&|writer| self.write_problem(writer));
        require(is_ours, ErrorKind::OtherProblem, "the snapshot is of another problem or float type")?;
        let ([last_ticket, evaluations, failures], [budget, spent]) =
            (reader.numbers()?, reader.numbers::<F, 2>()?);
        if Ledger::check(budget).is_err() || !is_amount(spent) {
            return Err(DAMAGED);
        }
        // Every row is checked before the first has any effect.
        let mut trial = reader;
        while self.read_row(&mut trial)?.is_some() {}

        self.books.ledger.set_budget(budget);
        if !self.take_rows(reader)? {
            // The former search's random numbers would lead to its points and seeds again.
            self.last_ticket = self.last_ticket.max(last_ticket);
            self.salt = scramble(self.salt ^ self.last_ticket);
            self.random = Random::new(self.salt);
        }
        if self.books.ledger.spent() != spent {
            self.books.ledger = Ledger::new(budget);
            self.books.ledger.settle(F::zero(), spent, true);
        }
        (self.round.evaluations, self.round.failures) = (evaluations, failures);
        Ok(())
    }

    fn write_problem(&self, writer: &mut Writer<'_>) {
        let (space, limits) = (&self.books.space, self.books.outputs.limits());
        let counts = [
            size_of::<F>(),
            (self.sign > F::zero()).into(),
            space.len(),
            limits.len(),
            self.books.ladder.levels(),
        ];
        writer.put(&counts.map(|count| count as u32));
        for (index, kind) in space.stored_kinds().enumerate() {
            writer.put(&[kind]);
            writer.put(&space.bounds(index));
        }
        writer.put(limits.as_flattened());
    }

    fn write_body(&self, history: &History<'_>, writer: &mut Writer<'_>) {
        self.write_problem(writer);
        writer.put(&[self.last_ticket, self.round.evaluations, self.round.failures]);
        writer.put(&[self.books.ledger.budget(), self.books.ledger.spent()]);
        let mut write_row = |ticket: u64, figures: [F; 3], x: &[F], outputs: &[F]| {
            writer.put(&[ticket]);
            [&figures, x, outputs].into_iter().for_each(|numbers| writer.put(numbers));
        };
        let rows = || (0..history.len::<F>()).filter_map(|index| history.get::<F>(index));
        if let Ok(best) = self.best_confirmed()
            && rows().next().is_some_and(|oldest| oldest.number > 0)
            && !rows().any(|row| row.x == best.x && row.fidelity == F::one() && !row.value.is_nan())
        {
            write_row(0, [F::one(), best.value, F::zero()], best.x, best.outputs);
        }
        for Evaluation { ticket, fidelity, value, cost, x, outputs, .. } in rows() {
            write_row(ticket.unwrap_or(0), [fidelity, value, cost], x, outputs);
        }
    }

    /// `None` at the end.
    fn read_row(&mut self, reader: &mut Reader<'_>) -> Result<Option<Row<F>>, Error> {
        if reader.0.is_empty() {
            return Ok(None);
        }
        let ([ticket], [fidelity, value, cost]) = (reader.numbers()?, reader.numbers()?);
        let mut outputs = [F::nan(); MAX_OUTPUTS];
        reader.fill(self.points.x)?;
        reader.fill(outputs.get_mut(..self.books.outputs.len()).unwrap_or_default())?;
        let is_valid = self.check_evaluation(self.points.x, fidelity).is_ok() && is_amount(cost);
        is_valid.then_some(Some(Row { ticket, fidelity, value, cost, outputs })).ok_or(DAMAGED)
    }

    /// Says whether the search asked for every query in them again.
    fn take_rows(&mut self, mut reader: Reader<'_>) -> Result<bool, Error> {
        let mut is_same_run = true;
        loop {
            let mut again = reader;
            let Some(row) = self.read_row(&mut reader)? else { return Ok(is_same_run) };
            if row.ticket != 0 && is_same_run {
                is_same_run = self.replay(&row, again)?;
                if is_same_run {
                    continue;
                }
                self.read_row(&mut again)?;
            }
            let x = core::mem::take(&mut self.points.x);
            let outputs = row.outputs.get(..self.books.outputs.len()).unwrap_or_default();
            self.observe_earlier(x, row.fidelity, row.value, outputs);
            self.points.x = x;
        }
    }

    /// Asks, and tells the row's result if the query is the row's. `stored` begins with the row.
    fn replay(&mut self, row: &Row<F>, mut stored: Reader<'_>) -> Result<bool, Error> {
        let x = core::mem::take(&mut self.points.x);
        let asked = self.ask(x);
        self.points.x = x;
        let Ok(Ask::Query(query)) = asked else { return Ok(false) };
        let is_same = stored.matches(&|writer| {
            writer.put(&[query.ticket]);
            writer.put(&[query.fidelity, row.value, row.cost]);
            writer.put(self.points.x);
        });
        let mut outcome = if is_same { Outcome::value(row.value) } else { Outcome::cancelled() };
        if is_same && (self.learner.is_some() || row.cost != query.cost) {
            outcome = outcome.cost(row.cost);
        }
        let outputs = row.outputs.get(..self.books.outputs.len()).unwrap_or_default();
        self.tell_with(query.ticket, outcome, outputs).map(|()| is_same)
    }
}

fn is_amount<F: Real>(amount: F) -> bool {
    amount >= F::zero() && amount.is_finite()
}
