//! Recording a search's events, so that each is on the disk before its call returns.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::{DefaultHasher, Hasher};
use std::vec::Vec;
use std::{iter, mem};

use super::detail::{Exact, Pairs};
use super::store::Store;
use super::write::Draft;
use crate::base::error::Error;
use crate::base::real::Real;
use crate::files::heap;
use crate::search::event::{Earlier, Event, Flight, JournalStatus, MAX_ATTEMPTS, Recorder};

/// Many rows are written in pieces of about this many bytes. Larger ones take fewer syncs, and more memory.
const PIECE: usize = 128 << 10;

/// How often each earlier evaluation stands in a journal, by a hash of 128 bits.
#[derive(Default)]
pub(super) struct Tally(HashMap<[u64; 2], u64>);

impl Tally {
    pub fn add<F: Real>(&mut self, earlier: &Earlier<'_, F>) -> Result<(), Error> {
        if self.0.len() == self.0.capacity() {
            heap::granted(self.0.try_reserve(1), self.0.capacity() * size_of::<([u64; 2], u64)>())?;
        }
        *self.0.entry(Self::key(earlier)).or_default() += 1;
        Ok(())
    }

    /// Counts one off, if one is left.
    fn take<F: Real>(&mut self, earlier: &Earlier<'_, F>) -> bool {
        self.0.get_mut(&Self::key(earlier)).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    }

    fn put_back<F: Real>(&mut self, earlier: &Earlier<'_, F>) {
        self.0.get_mut(&Self::key(earlier)).into_iter().for_each(|count| *count += 1);
    }

    /// An output that was not given and one that is NaN are both an empty cell, and hash alike.
    fn key<F: Real>(earlier: &Earlier<'_, F>) -> [u64; 2] {
        [0, 1].map(|salt| {
            let mut hasher = DefaultHasher::new();
            hasher.write_u8(salt);
            let numbers = earlier.x.iter().chain([&earlier.fidelity, &earlier.value]).chain(earlier.outputs);
            for (place, number) in numbers.enumerate().filter(|(_, number)| !number.is_nan()) {
                hasher.write_usize(place);
                hasher.write_u64(number.widen().to_bits());
            }
            hasher.finish()
        })
    }
}

pub(super) struct Log<F> {
    pub store: Store,
    pub draft: Draft<F>,
    /// The ticket and the `max_cost` of an ask that is not yet stored. If storing it fails, the strategy has chosen
    /// that query all the same, so a replay must choose it at the same place.
    chosen: Option<(u64, Option<F>)>,
    legacy: Legacy<F>,
    pub status: JournalStatus,
}

/// What former runs of the program have left.
#[derive(Default)]
pub(super) struct Legacy<F> {
    /// Their earlier evaluations that this run has not yet added again.
    pub unclaimed: Tally,
    /// How often each of their queries in flight was started.
    pub attempts: HashMap<u64, u32>,
    /// Those of them that this run has started.
    pub retried: HashSet<u64>,
    pub adopted: BTreeMap<u64, Flight<F>>,
}

impl<F: Real> Log<F> {
    pub fn new(store: Store) -> Self {
        Self {
            store,
            draft: Draft::default(),
            chosen: None,
            legacy: Legacy::default(),
            status: JournalStatus::default(),
        }
    }

    /// Starts to record a search, and stores the draft, which holds the rows of its opening.
    pub fn begin(&mut self, legacy: Legacy<F>) -> Result<(), Error> {
        (self.legacy, self.chosen) = (legacy, None);
        self.write(None, Draft::event)
    }

    /// Stores the draft and a row for each item, or nothing.
    fn write<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        add: impl Fn(&mut Draft<F>, T),
    ) -> Result<(), Error> {
        let (chain, draft, mut items) = (self.draft.chain, &mut self.draft, items.into_iter());
        let stored = self.store.append(iter::from_fn(|| {
            while draft.text.len() < PIECE
                && let Some(item) = items.next()
            {
                add(draft, item);
            }
            Some(mem::take(&mut draft.text)).filter(|piece| !piece.is_empty())
        }));
        self.status.failure = stored.err();
        stored.inspect_err(|_| self.draft.chain = chain)
    }

    /// Like [`write`](Self::write), after a note of where the strategy chose a query that nobody was given.
    fn write_next<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        add: impl Fn(&mut Draft<F>, T),
    ) -> Result<(), Error> {
        heap::make_sure_of(0)?;
        if let Some((ticket, max_cost)) = self.chosen {
            let detail = Pairs::default().flag("withheld", true).maybe("max_cost", max_cost.map(Exact));
            self.write([detail], |draft, detail| draft.remark(ticket, &detail))?;
            self.chosen = None;
        }
        self.write(items, add)
    }
}

impl<F: Real> Recorder<F> for Log<F> {
    fn expect_ask(&mut self, ticket: u64, max_cost: Option<F>) {
        self.chosen.get_or_insert((ticket, max_cost));
    }

    fn record(&mut self, event: &Event<'_, F>) -> Result<(), Error> {
        if let Event::Ask { query, x, max_cost } = *event {
            heap::make_sure_of(0)?;
            // The strategy saw the limit of the first try.
            let max_cost = self.chosen.map_or(max_cost, |(_, first)| first);
            self.write([&Event::Ask { query, x, max_cost }], Draft::event)?;
            self.chosen = None;
            return Ok(());
        }
        self.write_next([event], Draft::event)?;
        if let Event::Restart(_) = event {
            self.legacy = Legacy::default();
        }
        Ok(())
    }

    fn record_earlier(&mut self, evaluations: &[Earlier<'_, F>]) -> Result<Vec<bool>, Error> {
        let mut fresh = Vec::new();
        heap::reserve(&mut fresh, evaluations.len())?;
        fresh.extend(evaluations.iter().map(|earlier| !self.legacy.unclaimed.take(earlier)));
        let those = |wanted| evaluations.iter().zip(&fresh).filter(move |&(_, &fresh)| fresh == wanted);
        if fresh.contains(&true) {
            self.write_next(those(true), |draft, (&earlier, _)| draft.event(&Event::Earlier(earlier)))
                .inspect_err(|_| {
                    those(false).for_each(|(earlier, _)| self.legacy.unclaimed.put_back(earlier))
                })?;
        }
        Ok(fresh)
    }

    fn record_attempt(&mut self, ticket: u64) -> Result<u32, Error> {
        let Some(&made) = self.legacy.attempts.get(&ticket) else { return Ok(MAX_ATTEMPTS) };
        let left = MAX_ATTEMPTS.saturating_sub(made);
        if left > 0 && !self.legacy.retried.contains(&ticket) {
            self.write_next([made + 1], |draft, count| {
                draft.remark(ticket, &Pairs::default().with("attempt", count))
            })?;
            self.legacy.retried.insert(ticket);
        }
        Ok(left)
    }

    fn adopted(&self, ticket: u64) -> Option<&Flight<F>> {
        self.legacy.adopted.get(&ticket)
    }

    fn status(&self) -> JournalStatus {
        self.status
    }
}
