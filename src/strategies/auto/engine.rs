//! The default strategy's state, and how it chooses the next query.

use bytemuck::{Pod, Zeroable};

use super::answers::{Answers, Belief, Role};
use super::candidates::CANDIDATES;
use super::climb::{Climber, settle};
use super::moment::{Level, Moment};
use super::prices::Prices;
use super::schedule::Schedule;
use super::scout::Scout;
use super::seen::Seen;
use super::site::{Mark, Site};
use super::sites::{Sites, highest};
use super::worth::{MOST_PICKS, MOST_PROBES, Outlook};
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::slices::copy;
use crate::model::process::{Inverse, NoiseHint, Process};
use crate::tree::sweep::Slot;

/// The table has `BASE_SITES`, and `SITES_PER_AXIS` more for each axis, up to `MOST_SITES`. Time grows
/// with the cube of that number.
const BASE_SITES: usize = 104;
const SITES_PER_AXIS: usize = 12;
const MOST_SITES: usize = 256;

/// Up to this many more are used only where there are earlier evaluations.
const GUEST_SITES: usize = 48;

/// It needs this many, and two for each axis, to hold a survey and a round.
const LEAST_SITES: usize = 48;

/// The tree keeps this many leaves for each site.
const LEAVES_PER_SITE: usize = 8;

/// A query with nothing new to it is passed over this many times, before any fresh point will do.
const ATTEMPTS: usize = 8;

/// A cell is dear at this many times the mean cost so far. Less confines the survey to the cheapest corner.
const DEAR_CELL: f64 = 1.2;

/// The first repeats take at most this share of the budget.
const REPEAT_SHARE: f64 = 0.015;

/// An earlier evaluation is poor this many reaches below the top, and this many poor ones are kept. More
/// loses less where the cheap rung only flatters.
const POOR_DEPTH: f64 = 0.6;
const POOR_GUESTS: usize = 8;

/// Why a query was made.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Errand {
    Leaf(Slot),
    Spread,
    Planned,
    Confirmation,
}

impl Errand {
    const FIRST_OTHER: u32 = 1 << Slot::BITS;

    pub fn note(self) -> u32 {
        match self {
            Self::Leaf(slot) => slot.into(),
            Self::Spread => Self::FIRST_OTHER,
            Self::Planned => Self::FIRST_OTHER + 1,
            Self::Confirmation => Self::FIRST_OTHER + 2,
        }
    }

    pub fn of(note: u32) -> Self {
        let others = [Self::Spread, Self::Planned, Self::Confirmation];
        others.into_iter().find(|errand| errand.note() == note).unwrap_or(Self::Leaf(note as Slot))
    }
}

pub(super) enum Decision {
    /// With the comparison that it belongs to, if any.
    Evaluate(Level, Errand, Option<u32>),
    Wait,
    Finished,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct State {
    pub schedule: Schedule,
    /// An ordinary value, by which penalties are told from values.
    pub foothold: f64,
    /// The results that the model has not seen.
    pub stale: u32,
    pub fits: u32,
    /// The sites with a gap, when it was last tuned afresh.
    pub dear_sites: u32,
    /// The results that came from elsewhere.
    pub guests: u32,
    /// The values that the closing evaluations gave.
    pub confirmations: u32,
    /// The failures that were evaluated again, to learn whether failures come at random.
    pub retries: u32,
    /// 1 if the process is fitted.
    pub modelled: u32,
    /// 1 if a site was ever evicted.
    pub saturated: u32,
    /// How far the audit of the cheapest level has come.
    pub audit: u32,
    pub cliff_checks: u32,
    /// 1 if the ladder began as a guess. A restart keeps it.
    pub costs_guessed: u32,
    padding: u32,
}

/// The sizes that memory follows from.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub dim: usize,
    pub sites: usize,
    pub hint: NoiseHint,
    pub costs_guessed: bool,
}

impl Shape {
    /// The fewest sites that work, and the most that help.
    pub fn sites(dim: usize) -> [usize; 2] {
        [LEAST_SITES + 2 * dim, Self::usual_sites(dim) + GUEST_SITES].map(|sites| sites.min(MOST_SITES))
    }

    fn usual_sites(dim: usize) -> usize {
        BASE_SITES + SITES_PER_AXIS * dim
    }

    fn scratch(&self) -> usize {
        let planning = Outlook::size(self.dim, self.sites, MOST_PROBES)
            .max((Climber::WIDTH + 1) * self.dim + self.sites);
        Inverse::size(self.sites).max(CANDIDATES * self.dim + planning)
    }
}

pub(super) struct Engine<'a> {
    pub state: &'a mut State,
    pub sites: Sites<'a>,
    pub process: Process<'a>,
    pub prices: Prices<'a>,
    pub scout: Scout<'a>,
    pub seen: Seen<'a>,
    pub answers: Answers<'a>,
    pub scratch: &'a mut [f64],
    pub hint: NoiseHint,
}

impl<'a> Engine<'a> {
    pub fn bytes(shape: Shape) -> usize {
        let Shape { dim, sites, .. } = shape;
        size_of::<State>()
            + Sites::bytes(dim, sites)
            + Process::bytes(dim, sites, MOST_PROBES)
            + Scout::bytes(dim, LEAVES_PER_SITE * sites)
            + Prices::bytes(dim)
            + Seen::BYTES
            + Answers::bytes(dim)
            + Arena::bytes_for::<f64>(shape.scratch())
    }

    pub fn new(shape: Shape, arena: &mut Arena<'a>) -> Option<Self> {
        let Shape { dim, sites, hint, costs_guessed } = shape;
        let state: &mut State = arena.take_zeroed(1)?.first_mut()?;
        state.costs_guessed = costs_guessed.into();
        Some(Self {
            state,
            sites: Sites::new(dim, sites, arena)?,
            process: Process::new(dim, sites, MOST_PROBES, arena)?,
            prices: Prices::new(dim, arena)?,
            scout: Scout::new(dim, LEAVES_PER_SITE * sites, arena)?,
            seen: Seen::new(matches!(hint, NoiseHint::Absent), arena)?,
            answers: Answers::new(dim, arena)?,
            scratch: arena.take(shape.scratch())?,
            hint,
        })
    }

    pub fn clear(&mut self) {
        *self.state =
            State { foothold: f64::MIN, costs_guessed: self.state.costs_guessed, ..State::default() };
        self.sites.clear();
        self.prices.clear();
        self.seen.clear();
        self.answers.clear();
    }

    /// The sites that a fit leaves. The other places are for the next round's picks and scouts.
    pub fn keep(&self) -> usize {
        let wanted =
            Shape::usual_sites(self.process.kernel.dim()) + (self.state.guests as usize).min(GUEST_SITES);
        wanted.min(self.sites.capacity()).saturating_sub(MOST_PICKS) * 9 / 10
    }

    pub fn is_full(&self) -> bool {
        self.sites.all().len() >= self.keep()
    }

    pub fn propose(&mut self, now: &Moment<'_>, random: &mut Random, point: &mut [f64]) -> Decision {
        let affordable =
            now.levels().iter().copied().rfind(|&level| now.allows(level)).unwrap_or(now.cheapest());
        let confirmed =
            self.answers.belief(Role::Answer).is_some_and(|answer| answer.standing == Belief::CONFIRMED);
        let spent = now.is_short_of_top() && confirmed && self.state.confirmations > 0;
        let stranded = self.is_top_alone() && !now.allows(now.top());
        if spent || stranded || self.seen.has_all(now.axes, point, affordable.rung) {
            return if now.in_flight > 0 { Decision::Wait } else { Decision::Finished };
        }
        let mut attempts = (0..ATTEMPTS).map(|_| {
            let (level, errand) = self.choose(now, random, point);
            let repeated = self.seen.has(point, level.rung);
            if repeated {
                self.pass_over(point, level, errand);
            }
            (!repeated).then_some((level, errand))
        });
        let (level, errand) = attempts.find_map(|chosen| chosen).unwrap_or_else(|| {
            point.fill_with(|| random.uniform());
            settle(now.axes, point);
            self.seen.freshen(now.axes, point, affordable.rung);
            (affordable, Errand::Spread)
        });
        let comparison = self.comparison(point, level);
        self.dispatch(now, point, level, errand);
        Decision::Evaluate(level, errand, comparison)
    }

    fn choose(&mut self, now: &Moment<'_>, random: &mut Random, point: &mut [f64]) -> (Level, Errand) {
        if self.state.schedule.is_closing(now) && self.answers.belief(Role::Answer).is_some() {
            if self.may_fit() {
                self.catch_up(now);
            }
            copy(point, self.answers.peak());
            if !self.seen.has(point, now.top().rung) {
                return (now.top(), Errand::Confirmation);
            }
            self.state.confirmations = 1;
        }
        if let Some(level) = self.next_owed(now, point) {
            return (level, Errand::Planned);
        }
        if !self.state.schedule.wants_scout(now, self.keep() as u32) {
            self.catch_up(now);
            if self.state.modelled != 0 {
                self.check_cliff(now);
                self.plan_round(now, random);
            }
            if let Some(level) = self.next_owed(now, point) {
                return (level, Errand::Planned);
            }
        }
        self.next_scout(now, random, point)
    }

    /// A survey that follows an audit knows which cells are dear, and leaves them to the model.
    fn next_scout(&mut self, now: &Moment<'_>, random: &mut Random, point: &mut [f64]) -> (Level, Errand) {
        let (level, progress) =
            (self.state.schedule.scout_level(now), [self.state.schedule.scouts, Schedule::survey(now)]);
        let mut passes = if self.is_top_alone() && self.state.modelled == 0 { ATTEMPTS } else { 0 };
        loop {
            let leaf = self.scout.next(now.axes, &self.sites, progress, random, point, self.scratch);
            match leaf {
                Some(slot) if passes > 0 && self.prices.markups(&self.sites)(point, level) > DEAR_CELL => {
                    self.scout.tree.observe(slot, None);
                    passes -= 1;
                }
                _ => return (level, leaf.map_or(Errand::Spread, Errand::Leaf)),
            }
        }
    }

    fn catch_up(&mut self, now: &Moment<'_>) {
        let is_first = self.state.schedule.rounds == 0 && !self.state.schedule.is_closing(now);
        if is_first && self.state.guests > 1 && self.state.stale > 0 {
            // Earlier evaluations may all lie in one corner, and have set the settings far off.
            self.state.modelled = 0;
            self.dismiss_poor_guests();
        }
        if self.state.stale > 0 {
            self.refresh(now);
            if is_first && self.state.modelled != 0 {
                self.order_first_repeats(now);
            }
        }
    }

    /// Of the earlier evaluations above the cheapest rung, drops those that lie far below the top, apart
    /// from the best few. Many alike would suggest that the objective is flat at their fidelity.
    fn dismiss_poor_guests(&mut self) {
        let span = self.process.span();
        let is_poor = |site: &Site| {
            site.is_good()
                && !site.is_typical()
                && site.is_idle()
                && !site.is(Mark::Evicted)
                && site.sample.mean < span.top - POOR_DEPTH * span.reach
        };
        for _ in POOR_GUESTS..self.sites.such_that(is_poor).count() {
            if let Some((index, _)) =
                highest(self.sites.such_that(is_poor).map(|(index, site)| (index, -site.sample.mean)))
            {
                self.sites.change(index, |site| site.set(Mark::Evicted, true));
            }
        }
        self.sites.sweep();
    }

    /// Repeats are the only sure way to tell noise from detail.
    fn order_first_repeats(&mut self, now: &Moment<'_>) {
        let level = self.state.schedule.scout_level(now);
        let sites = self.sites.such_that(|site| site.is_good() && site.rung as usize == level.rung);
        if let Some((index, _)) = highest(sites.map(|(index, site)| (index, site.fitted))) {
            let repeats = ((REPEAT_SHARE * now.total() / level.cost) as u32).min(3);
            self.sites.change(index, |site| site.owed = site.owed.max(repeats));
        }
    }

    /// Takes the next planned evaluation, and drops those that no longer fit.
    fn next_owed(&mut self, now: &Moment<'_>, point: &mut [f64]) -> Option<Level> {
        let schedule = &self.state.schedule;
        let (index, level) = self.sites.all_mut().iter_mut().enumerate().find_map(|(index, site)| {
            site.owed = site.owed.checked_sub(1)?;
            let level = now
                .levels()
                .iter()
                .copied()
                .find(|level| level.rung >= site.rung as usize)
                .unwrap_or(now.top());
            let fits = site.rung as usize <= now.ceiling && schedule.spendable(now, level) >= level.cost;
            site.owed *= u32::from(fits);
            fits.then_some((index, Level { rung: site.rung as usize, grade: site.sample.grade, ..level }))
        })?;
        copy(point, self.sites.point(index));
        Some(level)
    }

    /// Tells the tree what is known of a point that may not be evaluated again.
    fn pass_over(&mut self, point: &[f64], level: Level, errand: Errand) {
        let site = self.sites.find(point, level).map(|index| self.sites.get(index));
        match (errand, site.filter(|site| site.values > 0)) {
            (Errand::Leaf(slot), Some(site)) => self.scout.tree.observe(slot, Some(site.sample.mean)),
            (Errand::Leaf(slot), None) => self.scout.tree.cancel(slot),
            _ => {}
        }
    }

    /// Below the top rung, the n-th evaluations of all sites in a band share a seed, so that noise from
    /// the seed cancels between them. The top rung's are all fresh, which keeps the answer's value honest.
    fn comparison(&mut self, point: &[f64], level: Level) -> Option<u32> {
        let site = self.sites.find(point, level).map(|index| self.sites.get(index)).unwrap_or_default();
        let number = site.values.saturating_add(site.failures).saturating_add(site.flying);
        let is_paired = level.grade.shares_seeds() && self.seen.claim_seed(point, level.rung, number);
        is_paired.then_some(number << 1 | level.grade.band() as u32)
    }

    /// Books a query. A scout's gets a site now only if there is room, and may compete for one later.
    fn dispatch(&mut self, now: &Moment<'_>, point: &[f64], level: Level, errand: Errand) {
        let scouted = matches!(errand, Errand::Leaf(_) | Errand::Spread);
        if !self.state.schedule.is_closing(now) && !now.is_short_of_top() {
            // The budget was raised, so there will be another answer to confirm.
            self.state.confirmations = 0;
        }
        self.state.schedule.asked(now, level, scouted);
        self.seen.insert(point, level.rung);
        let index = self
            .sites
            .find(point, level)
            .or_else(|| (!scouted || !self.is_full()).then(|| self.open_site(point, level, scouted))?);
        if let Some(index) = index {
            self.sites.change(index, |site| site.flying = site.flying.saturating_add(1));
        }
    }

    /// Scouts leave room for a round's picks.
    pub fn open_site(&mut self, point: &[f64], level: Level, scouted: bool) -> Option<usize> {
        let index =
            if scouted && self.sites.room() <= MOST_PICKS { None } else { self.sites.push(point, level) }?;
        self.sites.change(index, |site| site.set(Mark::Scouted, scouted));
        Some(index)
    }
}
