//! The calls that change a search, as values. A search without a journal keeps them, and so can write one later.

use mftree::{Ask, Error, Outcome, Restart, Search};

use crate::records::{QueryRecord, TrialRecord};
use crate::settings::set;

#[derive(Clone, PartialEq)]
pub enum Call {
    Ask { max_cost: Option<f64>, dim: usize },
    Tell { ticket: u64, outcome: Outcome<f64>, outputs: Vec<f64> },
    Earlier { x: Vec<f64>, fidelity: f64, value: f64, outputs: Vec<f64> },
    Budget(f64),
    Restore(Vec<u8>),
    Restart { guess: Option<Vec<f64>>, radius: Option<f64>, keep_noise: bool },
}

impl Call {
    /// Only an ask can give a query.
    pub fn make(&self, search: &mut Search<'_, f64>) -> Result<Option<QueryRecord>, Error> {
        match self {
            Self::Ask { max_cost, dim } => {
                let mut x = vec![0.0; *dim];
                let reply = match *max_cost {
                    Some(max_cost) => search.ask_within(max_cost, &mut x)?,
                    None => search.ask(&mut x)?,
                };
                if let Ask::Query(query) = reply {
                    return Ok(Some(QueryRecord::new(query, x)));
                }
            }
            Self::Tell { ticket, outcome, outputs } => search.tell_with(*ticket, *outcome, outputs)?,
            Self::Earlier { x, fidelity, value, outputs } => {
                search.add_earlier_with(x, *fidelity, *value, outputs)?
            }
            Self::Budget(budget) => search.set_budget(*budget)?,
            Self::Restore(snapshot) => search.restore(snapshot)?,
            Self::Restart { guess, radius, keep_noise } => {
                let restart = set(Restart::default(), guess.as_deref(), Restart::guess);
                let restart = set(restart, *radius, Restart::guess_radius);
                search.restart(&if *keep_noise { restart.keep_noise() } else { restart })?;
            }
        }
        Ok(None)
    }
}

/// What a search without a journal has done. Its config must keep a history of at least one evaluation.
#[derive(Clone, Default)]
pub struct Log {
    pub calls: Vec<(Call, Option<QueryRecord>)>,
    pub trials: Vec<TrialRecord>,
}

impl Log {
    pub fn make(&mut self, call: Call, search: &mut Search<'_, f64>) -> Result<Option<QueryRecord>, Error> {
        let before = search.history()?.next_back().map(|latest| latest.number);
        let query = call.make(search)?;
        let added = search.history()?.rev().take_while(|row| Some(row.number) > before).collect::<Vec<_>>();
        self.trials.extend(added.into_iter().rev().map(TrialRecord::from));
        // A caller that polls must not fill the memory.
        let entry = (call, query.clone());
        if !matches!(entry, (Call::Ask { .. }, None)) || self.calls.last() != Some(&entry) {
            self.calls.push(entry);
        }
        Ok(query)
    }
}
