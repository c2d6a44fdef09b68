//! What a picture needs of a journal, in memory that does not grow with it.

use std::path::Path;
use std::vec;
use std::vec::Vec;

use crate::files::{error::FileError, has_failed, heap};
use crate::journal::{self, Entry, Problem};
use crate::problem::output::admits;
use crate::problem::parameter::Kind;
use crate::search::config::MAX_LEVELS;
use crate::search::event::{Earlier, Event};
use crate::search::messages::Ending;

/// A series keeps at most this many items. More show more of a long run, in a larger file.
const MOST_KEPT: usize = 600;

/// A bound on the memory in which those are drawn.
const PICTURE_BYTES: usize = 2 << 20;

/// A continuous range of fidelity is shown in this many bands, and one more for full fidelity.
const BANDS: usize = 10;

#[derive(Clone)]
pub(super) struct Sample {
    /// Each parameter as a share of its range.
    pub place: Vec<f64>,
    pub fidelity: f64,
    /// NaN for a failure.
    pub value: f64,
    /// Whether it met every limit.
    pub feasible: bool,
    /// What was spent once it was told.
    pub spent: f64,
}

/// Every item of a series, or every second, fourth and so on of a long one.
pub(super) struct Thinned<T> {
    pub kept: Vec<T>,
    seen: u64,
    stride: u64,
}

impl<T> Thinned<T> {
    fn new() -> Self {
        Self { kept: Vec::new(), seen: 0, stride: 1 }
    }

    fn push(&mut self, item: T) {
        if self.seen.is_multiple_of(self.stride) {
            self.kept.push(item);
        }
        self.seen += 1;
        if self.kept.len() > MOST_KEPT {
            self.kept = std::mem::take(&mut self.kept).into_iter().step_by(2).collect();
            self.stride *= 2;
        }
    }

    pub fn is_complete(&self) -> bool {
        self.stride == 1
    }
}

/// The best feasible value so far among the fidelities of one tier.
pub(super) struct Records {
    /// What was spent at each new best value, and that value.
    pub steps: Thinned<(f64, f64)>,
    pub best: Option<Sample>,
    /// What was spent once the tier's last value was told.
    pub until: f64,
}

impl Records {
    fn new() -> Self {
        Self { steps: Thinned::new(), best: None, until: 0.0 }
    }

    fn note(&mut self, sample: &Sample, maximize: bool) {
        let beats =
            |best: &Sample| if maximize { sample.value > best.value } else { sample.value < best.value };
        if self.best.as_ref().is_none_or(beats) {
            self.steps.push((sample.spent, sample.value));
            self.best = Some(sample.clone());
        }
        self.until = sample.spent;
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Band {
    pub spent: f64,
    pub evaluations: u64,
}

/// The run since its last restart.
pub(super) struct History {
    pub cheap: Thinned<Sample>,
    pub full: Thinned<Sample>,
    /// Below fidelity one half, from there on, and at 1. They are kept apart, since a cheap one may flatter.
    pub tiers: [Records; 3],
    /// By level, or by tenth of the fidelity.
    pub bands: Vec<Band>,
    pub spent: f64,
    pub failures: u64,
    pub earlier: u64,
    /// The samples that gave a value and broke a limit.
    pub infeasible: u64,
    /// Whether any sample at full fidelity gave a value.
    pub has_full_value: bool,
}

impl History {
    pub fn read(path: &Path) -> Result<(Problem<f64>, Self), FileError> {
        let start = |problem: Problem<f64>| {
            heap::make_sure_of(2 * MOST_KEPT * size_of::<f64>() * problem.inputs.len() + PICTURE_BYTES)?;
            let history = Self::new(&problem);
            Ok((problem, history))
        };
        journal::inspect(path, start, |(problem, history), entry| {
            if let Entry::Event(event) = entry {
                history.note(problem, &event);
            }
        })
    }

    fn new(problem: &Problem<f64>) -> Self {
        let bands = if problem.grid.levels { problem.grid.count.clamp(1, MAX_LEVELS) } else { BANDS + 1 };
        Self {
            cheap: Thinned::new(),
            full: Thinned::new(),
            tiers: [Records::new(), Records::new(), Records::new()],
            bands: vec![Band::default(); bands],
            spent: 0.0,
            failures: 0,
            earlier: 0,
            infeasible: 0,
            has_full_value: false,
        }
    }

    /// The best feasible sample at full fidelity.
    pub fn best(&self) -> Option<&Sample> {
        self.tiers.last()?.best.as_ref()
    }

    /// The samples, with those at full fidelity last, so that they are drawn on top.
    pub fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.cheap.kept.iter().chain(&self.full.kept)
    }

    fn note(&mut self, problem: &Problem<f64>, event: &Event<'_, f64>) {
        match *event {
            Event::Tell { query, x, outcome, outputs, charge } => {
                let value = match outcome.ending {
                    Ending::Value(value) => Some(value),
                    Ending::Failed => Some(f64::NAN),
                    Ending::Cancelled => None,
                };
                // The margin keeps a fidelity of 0.3, rounded down in f32, in the band that starts there.
                let index = if problem.grid.levels {
                    query.level
                } else {
                    (query.fidelity * BANDS as f64 + 1e-5) as usize
                };
                if let Some(band) = self.bands.get_mut(index) {
                    band.spent += charge;
                    band.evaluations += u64::from(value.is_some());
                }
                self.spent += charge;
                if let Some(value) = value {
                    self.failures += u64::from(has_failed(&problem.limits, value, outputs));
                    self.sample(problem, &Earlier { x, fidelity: query.fidelity, value, outputs });
                }
            }
            Event::Earlier(earlier) => {
                self.earlier += 1;
                self.sample(problem, &earlier);
            }
            Event::Restart(_) => *self = Self::new(problem),
            Event::Ask { .. } | Event::Budget(_) => {}
        }
    }

    fn sample(
        &mut self,
        problem: &Problem<f64>,
        &Earlier { x, fidelity, value, outputs }: &Earlier<'_, f64>,
    ) {
        let place = problem.inputs.iter().zip(x).map(|(input, &here)| {
            let is_log = matches!(input.kind, Kind::Log | Kind::LogInteger);
            let [lower, upper, here] = [input.bounds[0], input.bounds[1], here]
                .map(|number| if is_log { libm::log(number) } else { number / 2.0 });
            let share = (here - lower) / (upper - lower);
            if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.5 }
        });
        let has_value = !has_failed(&problem.limits, value, outputs);
        let feasible =
            has_value && problem.limits.iter().zip(outputs).all(|(&limits, &found)| admits(limits, found));
        let value = if has_value { value } else { f64::NAN };
        let sample = Sample { place: place.collect(), fidelity, value, feasible, spent: self.spent };
        self.infeasible += u64::from(has_value && !feasible);
        self.has_full_value |= has_value && fidelity >= 1.0;
        if let Some(tier) = self.tiers.get_mut((2.0 * fidelity) as usize).filter(|_| feasible) {
            tier.note(&sample, problem.maximize);
        }
        if fidelity < 1.0 { self.cheap.push(sample) } else { self.full.push(sample) }
    }
}
