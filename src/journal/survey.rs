//! The first pass over a journal, which checks every row and finds what a replay must know beforehand.

use std::collections::HashMap;
use std::format;
use std::string::String;

use super::layout::Layout;
use super::lines::{End, Lines};
use super::log::Tally;
use super::read::{Entry, each_entry};
use crate::base::real::Real;
use crate::files::error::FileError;
use crate::search::config::MAX_PENDING;
use crate::search::event::{Event, JournalStatus};
use crate::search::messages::Ending;

/// Where a search began, and how it was made.
#[derive(Clone, Copy)]
pub(super) struct Beginning<F> {
    /// The rows above it are adopted, and those below are made again.
    pub row: u64,
    pub memory: usize,
    /// The config's, by which the search was sized.
    pub budget: F,
    /// The queries that were in flight.
    pub in_flight: usize,
    /// Whether any row stands above it.
    pub adopts: bool,
}

#[derive(Default)]
pub(super) struct Survey<F> {
    /// The latest, or `None` in a journal that is still to begin.
    pub beginning: Option<Beginning<F>>,
    /// The config's budget at the start, and when the journal was last opened.
    pub budgets: Option<(F, F)>,
    pub settings: String,
    /// The tickets in flight, and how often each was started.
    pub in_flight: HashMap<u64, u32>,
    last_ticket: u64,
    /// Since the last restart, which forgot the others.
    pub earlier: Tally,
    pub status: JournalStatus,
    pub end: End,
}

impl<F: Real> Survey<F> {
    /// `lines` must stand below the head. `visit` sees each row that has passed the checks.
    pub fn of(
        lines: &mut Lines<'_>,
        layout: &Layout<F>,
        mut visit: impl FnMut(&Entry<'_, F>) -> Result<(), FileError>,
    ) -> Result<Self, FileError> {
        let mut survey = Self::default();
        each_entry(lines, layout, |row, entry| {
            survey.note(row, &entry).and_then(|()| visit(&entry)).map(|()| true)
        })?;
        Ok(Self { end: lines.end, ..survey })
    }

    fn note(&mut self, row: u64, entry: &Entry<'_, F>) -> Result<(), FileError> {
        match (entry, &mut self.budgets) {
            (&Entry::Settings(settings), _) => self.settings = settings.into(),
            (&Entry::Search { memory, budget }, budgets) => {
                let (memory, adopts) = (usize::try_from(memory).unwrap_or(usize::MAX), budgets.is_some());
                budgets.get_or_insert((budget, budget));
                self.beginning =
                    Some(Beginning { row, memory, budget, in_flight: self.in_flight.len(), adopts });
            }
            (_, None) => return Err(FileError::format("no search row stands above it")),
            (&Entry::Configured(budget), Some((_, latest))) => *latest = budget,
            (Entry::Withheld { .. }, _) => {}
            (Entry::Attempt(ticket), _) => {
                self.in_flight.get_mut(ticket).into_iter().for_each(|count| *count = count.saturating_add(1));
            }
            (Entry::Event(event), _) => self.count(event)?,
        }
        Ok(())
    }

    fn count(&mut self, event: &Event<'_, F>) -> Result<(), FileError> {
        let refuse = |ticket, fault| Err(FileError::format(format!("ticket {ticket} {fault}")));
        match event {
            Event::Ask { query, .. } => {
                // The upper half is left, so that the tickets to come cannot wrap round.
                if query.ticket <= self.last_ticket || query.ticket > u64::MAX / 2 {
                    return refuse(query.ticket, "is out of order");
                }
                if self.in_flight.len() >= MAX_PENDING {
                    return refuse(query.ticket, "is one too many in flight");
                }
                self.last_ticket = query.ticket;
                self.in_flight.insert(query.ticket, 1);
            }
            Event::Tell { query, outcome, .. } => {
                if self.in_flight.remove(&query.ticket).is_none() {
                    return refuse(query.ticket, "is not in flight");
                }
                self.status.evaluations += u64::from(outcome.ending != Ending::Cancelled);
            }
            Event::Earlier(earlier) => {
                self.earlier.add(earlier)?;
                self.status.earlier += 1;
            }
            Event::Restart(_) => (self.in_flight, self.earlier) = Default::default(),
            Event::Budget(_) => {}
        }
        Ok(())
    }
}
