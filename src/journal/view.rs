//! Reading a journal without a lock, and without the program that wrote it.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::path::{Path, PathBuf};
use std::string::String;
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;
use std::{iter, mem};

use super::detail::Detail;
use super::layout::Layout;
use super::problem::Problem;
use super::read::Entry;
use super::resume::{Pools, Resumption};
use super::survey::Survey;
use super::{read_head, settings};
use crate::base::error::Error;
use crate::base::real::Real;
use crate::files::{self, error::FileError, has_failed, heap};
use crate::problem::fidelity::CONTINUOUS_RUNGS;
use crate::problem::output::{Output, admits};
use crate::problem::parameter::Parameter;
use crate::search::Search;
use crate::search::config::{Config, Curve};
use crate::search::event::{Earlier, Event, Flight};
use crate::search::messages::{Ending, Query};

/// The heap is asked for room for this many queries in flight at a time.
const FLIGHTS_PER_CHECK: usize = 16;

/// What became of a [`Trial`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrialState {
    /// It gave a value.
    Complete,
    /// It gave none, or lacks an output that has a limit.
    Failed,
    /// It was given up, or was in flight at a restart.
    Cancelled,
    /// It is in flight.
    Pending,
}

/// One evaluation in a journal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial<'v, F> {
    /// `None` for an earlier evaluation.
    pub ticket: Option<u64>,
    /// What became of it.
    pub state: TrialState,
    /// A value for each parameter.
    pub x: &'v [F],
    /// In [0, 1].
    pub fidelity: F,
    /// The index of the level, or 0 if the fidelity is continuous.
    pub level: usize,
    /// The query's, or 0 for an earlier evaluation.
    pub seed: u64,
    /// NaN unless it is complete.
    pub value: F,
    /// One for each output, as it was told. NaN stands for none.
    pub outputs: &'v [F],
    /// Whether it is complete, and its outputs met every limit.
    pub feasible: bool,
    /// What it was charged, or what is reserved for it while it is pending.
    pub cost: F,
    /// How many restarts came before it. The search knows only the trials since the last.
    pub restarts: u32,
}

/// The memory of a search that a [`JournalView`] makes.
#[derive(Default)]
pub struct ViewMemory(Pools);

/// A journal as it was when the view was opened. It takes no lock and writes nothing, so a run may have the file open.
///
/// A `JournalView<f64>` reads journals of either float type.
///
/// ```
/// use mftree::{Config, Journal, JournalView, ViewMemory};
///
/// # let path = std::env::temp_dir().join(format!("mftree-view-{}.csv", std::process::id()));
/// let mut journal = Journal::open(&path)?;
/// let config = Config::minimize(&[-5.0..=5.0]).budget(8.0);
/// let best = journal.search(&config)?.run(|x: &[f64], _| x[0] * x[0])?.value;
///
/// let view = JournalView::<f64>::open(&path)?;
/// assert!(view.trials().all(|trial| trial.value == trial.x[0] * trial.x[0]));
/// assert_eq!(view.search(&mut ViewMemory::default())?.best()?.value, best);
/// # drop(journal);
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct JournalView<F: 'static> {
    path: PathBuf,
    /// Reading moves its position.
    file: Mutex<File>,
    problem: Problem<F>,
    layout: Layout<F>,
    survey: Survey<F>,
    objective_name: Option<String>,
    trials: Trials<F>,
}

impl<F: Real> JournalView<F> {
    /// Reads the file. A torn last row, as of a write that is under way, is passed over.
    ///
    /// # Errors
    /// The file is missing or damaged, holds no search yet, or has more rows than the heap can hold.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        heap::make_sure_of(0)?;
        Self::read(path.as_ref()).map_err(|error| error.of(path.as_ref()))
    }

    fn read(path: &Path) -> Result<Self, FileError> {
        let file = files::open(path, OpenOptions::new().read(true))?;
        let (problem, mut lines) = read_head(&file)?;
        let (layout, mut trials) = (Layout::of(&problem), Trials::default());
        let mut survey = Survey::of(&mut lines, &layout, |entry| Ok(trials.note(entry, &layout)?))?;
        if survey.budgets.is_none() {
            return Err(FileError::format("it holds no search yet"));
        }
        trials.close_flights(TrialState::Pending, &layout)?;
        // Only a writer has a use for it.
        mem::take(&mut survey.earlier);
        let objective_name = Detail(&survey.settings).words("objective");
        Ok(Self {
            path: path.into(),
            file: Mutex::new(file),
            problem,
            layout,
            survey,
            objective_name,
            trials,
        })
    }

    /// Each has its name, or else `x0`, `x1`, and so on.
    pub fn parameters(&self) -> Vec<Parameter<'_, F>> {
        self.problem.parameters()
    }

    /// Each has its name, or else `c0`, `c1`, and so on.
    pub fn outputs(&self) -> Vec<Output<'_, F>> {
        self.problem.outputs()
    }

    /// The name that the config gave the objective.
    pub fn objective_name(&self) -> Option<&str> {
        self.objective_name.as_deref()
    }

    /// Whether the highest value is sought.
    pub fn maximize(&self) -> bool {
        self.problem.maximize
    }

    /// The number of levels, or `None` if the problem has none.
    pub fn levels(&self) -> Option<usize> {
        self.problem.grid.levels.then_some(self.problem.grid.count)
    }

    /// The declared cost at each level, or at evenly spaced fidelities of a range. `None` if costs are only measured.
    pub fn costs(&self) -> Option<&[F]> {
        self.problem.costs.as_deref()
    }

    /// The budget, as it was last set.
    pub fn budget(&self) -> F {
        self.trials.budget.unwrap_or_default()
    }

    /// Every evaluation in the order in which it was told, and then the queries in flight.
    pub fn trials(&self) -> impl ExactSizeIterator<Item = Trial<'_, F>> + DoubleEndedIterator + Clone {
        let (dim, width) = (self.problem.inputs.len(), self.problem.titles.len());
        self.trials.list.iter().zip(self.trials.numbers.chunks_exact(width.max(1))).map(
            move |(trial, numbers)| {
                let (x, outputs) = numbers.split_at(dim);
                Trial { x, outputs, ..*trial }
            },
        )
    }

    /// The search as the rows leave it, for its answer, its progress and its model. Nothing that is done with it
    /// reaches the file.
    ///
    /// It makes the run's calls again, which takes as long as resuming, and gives the run's own answer. Where it
    /// cannot, as after another release, in another float type or for want of the program's callback for allowed
    /// points, it adopts the rows.
    ///
    /// # Errors
    /// The rows state no valid config, or the heap has too little.
    pub fn search<'m>(&self, memory: &'m mut ViewMemory) -> Result<Search<'m, F>, FileError> {
        heap::make_sure_of_columns(self.problem.titles.len())?;
        self.rebuild(&mut memory.0).map_err(|error| error.of(&self.path))
    }

    fn rebuild<'m>(&self, pools: &'m mut Pools) -> Result<Search<'m, F>, FileError> {
        let (detail, grid) = (Detail(&self.survey.settings), self.problem.grid);
        let (parameters, outputs, linear) = (self.parameters(), self.outputs(), self.problem.linear());
        let (guess, biases) = (detail.list("guess")?, detail.list::<F>("bias")?);
        let bias =
            |fidelity| biases.iter().flatten().nth(grid.nearest(fidelity)).copied().unwrap_or_default();
        let mut config = Config {
            maximize: self.problem.maximize,
            budget: self.survey.budgets.unwrap_or_default().1,
            levels: self.levels(),
            level_costs: self.costs(),
            min_fidelity: if grid.count == 1 && !grid.levels { F::one() } else { grid.least },
            guess: guess.as_deref(),
            bias: biases.as_ref().map(|_| Curve::Borrowed(&bias)),
            ..settings::read(detail, Config::minimize(&parameters).outputs(&outputs))?
        };
        if !linear.is_empty() {
            config = config.linear(&linear);
        }
        if !grid.levels && ![1, CONTINUOUS_RUNGS].contains(&grid.count) {
            return Err(FileError::format("this release cannot rebuild its fidelities"));
        }
        let file = &self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let (replay, _) =
            Resumption { file, layout: &self.layout, config: &config, survey: &self.survey }.run(pools)?;
        Ok(replay.search)
    }
}

/// The trials of a journal, as its rows are read.
#[derive(Default)]
struct Trials<F: 'static> {
    /// Without their points and outputs, which lie end to end in `numbers`.
    list: Vec<Trial<'static, F>>,
    numbers: Vec<F>,
    in_flight: BTreeMap<u64, Flight<F>>,
    restarts: u32,
    budget: Option<F>,
}

impl<F: Real> Trials<F> {
    fn note(&mut self, entry: &Entry<'_, F>, layout: &Layout<F>) -> Result<(), Error> {
        match *entry {
            Entry::Search { budget, .. } => _ = self.budget.get_or_insert(budget),
            Entry::Configured(budget) | Entry::Event(Event::Budget(budget)) => self.budget = Some(budget),
            Entry::Event(Event::Ask { query, x, .. }) => {
                if self.in_flight.len() % FLIGHTS_PER_CHECK == FLIGHTS_PER_CHECK - 1 {
                    heap::make_sure_of(FLIGHTS_PER_CHECK * size_of_val(x))?;
                }
                self.in_flight.insert(query.ticket, Flight { query, x: x.to_vec() });
            }
            Entry::Event(Event::Tell { query, x, outcome, outputs, charge }) => {
                self.in_flight.remove(&query.ticket);
                let trial = Trial { outputs, cost: charge, ..asked(&query, x, TrialState::Cancelled) };
                self.push(judged(trial, outcome.ending, layout), layout)?;
            }
            Entry::Event(Event::Earlier(Earlier { x, fidelity, value, outputs })) => {
                let query = Query { ticket: 0, seed: 0, fidelity, level: 0, cost: F::zero() };
                let trial = Trial { ticket: None, outputs, ..asked(&query, x, TrialState::Failed) };
                self.push(judged(trial, Ending::Value(value), layout), layout)?;
            }
            Entry::Event(Event::Restart(_)) => {
                self.close_flights(TrialState::Cancelled, layout)?;
                self.restarts = self.restarts.saturating_add(1);
            }
            Entry::Settings(_) | Entry::Withheld { .. } | Entry::Attempt(_) => {}
        }
        Ok(())
    }

    fn close_flights(&mut self, state: TrialState, layout: &Layout<F>) -> Result<(), Error> {
        mem::take(&mut self.in_flight).values().try_for_each(|Flight { query, x }| {
            let cost = if state == TrialState::Pending { query.cost } else { F::zero() };
            self.push(Trial { cost, ..asked(query, x, state) }, layout)
        })
    }

    fn push(&mut self, trial: Trial<'_, F>, layout: &Layout<F>) -> Result<(), Error> {
        let outputs = trial.outputs.iter().copied().chain(iter::repeat(F::nan())).take(layout.limits.len());
        heap::reserve(&mut self.numbers, trial.x.len() + layout.limits.len())?;
        heap::reserve(&mut self.list, 1)?;
        self.numbers.extend(trial.x.iter().copied().chain(outputs));
        let level = layout.level(trial.fidelity).unwrap_or(0);
        self.list.push(Trial { x: &[], outputs: &[], level, restarts: self.restarts, ..trial });
        Ok(())
    }
}

/// A trial that has no result.
fn asked<'t, F: Real>(query: &Query<F>, x: &'t [F], state: TrialState) -> Trial<'t, F> {
    let Query { ticket, seed, fidelity, level, cost } = *query;
    let (ticket, value) = (Some(ticket), F::nan());
    Trial { ticket, state, x, fidelity, level, seed, value, outputs: &[], feasible: false, cost, restarts: 0 }
}

fn judged<'t, F: Real>(trial: Trial<'t, F>, ending: Ending<F>, layout: &Layout<F>) -> Trial<'t, F> {
    match ending {
        Ending::Value(value) if !has_failed(&layout.limits, value, trial.outputs) => {
            let feasible =
                layout.limits.iter().zip(trial.outputs).all(|(&limits, &found)| admits(limits, found));
            Trial { state: TrialState::Complete, value, feasible, ..trial }
        }
        Ending::Value(_) | Ending::Failed => Trial { state: TrialState::Failed, ..trial },
        Ending::Cancelled => Trial { state: TrialState::Cancelled, ..trial },
    }
}
