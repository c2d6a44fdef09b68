//! From a journal's rows to a search that goes on.

use std::fs::File;

use super::head;
use super::layout::Layout;
use super::lines::Lines;
use super::read::{Entry, each_entry};
use super::survey::{Beginning, Survey};
use crate::base::real::Real;
use crate::files::error::FileError;
use crate::search::Search;
use crate::search::config::{Config, MAX_MEMORY_SIZE};
use crate::search::event::Event;
use crate::search::plan::DEFAULT_PENDING;
use crate::search::pool::HeapPool;
use crate::search::replay::Replay;

/// A config that asks for this many times the journal's memory, as after a large rise of the budget, gets a new
/// search. Lower gives up an exact replay sooner; higher goes on for longer in a memory that is full.
const OUTGROWN: usize = 4;

/// The memory of the search that makes a journal's calls again, and of the one that adopts them if that fails.
#[derive(Default)]
pub(super) struct Pools {
    repeating: Option<HeapPool>,
    adopting: Option<HeapPool>,
}

pub(super) struct Resumption<'r, 'c, F: Real> {
    pub file: &'r File,
    pub layout: &'r Layout<F>,
    pub config: &'r Config<'c, F>,
    pub survey: &'r Survey<F>,
}

impl<'c, F: Real> Resumption<'_, 'c, F> {
    /// The search at the end of the rows. If it is a new one, also the beginning that the journal must note.
    pub fn run<'p>(&self, pools: &'p mut Pools) -> Result<(Replay<'p, F>, Option<Beginning<F>>), FileError> {
        let in_flight = self.survey.in_flight.len();
        let (budget, adopts) = (self.config.budget, self.survey.beginning.is_some());
        let mut anew = Beginning { row: u64::MAX, memory: 0, budget, in_flight, adopts };
        anew.memory = self.config_at(&anew).memory_size()?;

        if let Some(former) = self.survey.beginning
            && (anew.memory / OUTGROWN..=anew.memory.max(MAX_MEMORY_SIZE).saturating_mul(OUTGROWN))
                .contains(&former.memory)
            // In less than it asks for, a changed config or release would quietly run a smaller search.
            && self.config_at(&former).memory_size().is_ok_and(|needed| needed <= former.memory)
            && let Ok(search) = self.search_at(&former, &mut pools.repeating)
            && let Some(replay) = self.replay(search, &former)?
        {
            return Ok((replay, None));
        }
        let search = self.search_at(&anew, &mut pools.adopting)?;
        if !adopts {
            return Ok((Replay::new(search), Some(anew)));
        }
        let changed = || FileError::format("it changed while it was read");
        let mut replay = self.replay(search, &anew)?.ok_or_else(changed)?;
        replay.take_over()?;
        Ok((replay, Some(anew)))
    }

    fn config_at(&self, beginning: &Beginning<F>) -> Config<'c, F> {
        let config = self.config.budget(beginning.budget);
        let crowded = beginning.in_flight > config.max_pending.unwrap_or(DEFAULT_PENDING);
        if crowded { config.max_pending(beginning.in_flight) } else { config }
    }

    fn search_at<'p>(
        &self,
        beginning: &Beginning<F>,
        pool: &'p mut Option<HeapPool>,
    ) -> Result<Search<'p, F>, FileError> {
        let search =
            Search::new(&self.config_at(beginning), pool.insert(HeapPool::with_bytes(beginning.memory)?))?;
        let roomy = search.progress().max_pending >= beginning.in_flight;
        roomy
            .then_some(search)
            .ok_or_else(|| FileError::format("its memory size is too small for its queries"))
    }

    /// `None` if the search asks for something else than the rows say.
    fn replay<'p>(
        &self,
        search: Search<'p, F>,
        beginning: &Beginning<F>,
    ) -> Result<Option<Replay<'p, F>>, FileError> {
        let mut replay = Replay::new(search);
        if let Some((first, _)) = self.survey.budgets.filter(|_| beginning.adopts) {
            replay.adopt(&Event::Budget(first))?;
        }
        let mut lines = Lines::within(self.file, self.survey.end.length)?;
        head::read::<F>(&mut lines)?;
        let same = each_entry(&mut lines, self.layout, |row, entry| {
            match entry {
                Entry::Event(event) if row > beginning.row => return Ok(replay.repeat(&event)?),
                Entry::Withheld { ticket, max_cost } if row > beginning.row => {
                    return Ok(replay.withhold(ticket, max_cost));
                }
                Entry::Event(event) => replay.adopt(&event)?,
                Entry::Configured(budget) => replay.adopt(&Event::Budget(budget))?,
                Entry::Search { .. } if row == beginning.row && beginning.adopts => replay.take_over()?,
                Entry::Search { .. } | Entry::Settings(_) | Entry::Withheld { .. } | Entry::Attempt(_) => {}
            }
            Ok(true)
        })?;
        Ok(same.then_some(replay))
    }
}
