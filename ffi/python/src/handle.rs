//! A search with what it borrows. Every call works without the GIL, and one at a time.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};

use mftree::{
    ErrorKind, HeapPool, Journal, JournalView, Outcome, Quantity, Report, Search, Table, ViewMemory,
};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use self_cell::{MutBorrow, self_cell};

use crate::calls::{Call, Log};
use crate::errors::{Failure, Reply};
use crate::journal;
use crate::records::{AnswerRecord, ProgressRecord, QueryRecord, TrialRecord};
use crate::settings::{Problem, Settings, set};

/// Where a search lives.
enum Home {
    Memory { problem: Problem, pool: MutBorrow<Option<HeapPool>> },
    Journal { problem: Problem, journal: MutBorrow<Box<Journal<f64>>>, path: PathBuf },
    View { view: Box<JournalView<f64>>, memory: MutBorrow<ViewMemory> },
}

impl Home {
    fn problem(&self) -> Option<&Problem> {
        match self {
            Self::Memory { problem, .. } | Self::Journal { problem, .. } => Some(problem),
            Self::View { .. } => None,
        }
    }

    fn search(&self) -> Reply<Search<'_, f64>> {
        // SAFETY, of both: the search borrows `self`, which holds the problem.
        match self {
            Self::Memory { problem, pool } => unsafe {
                problem.with_config(|config| {
                    let config = config.history(problem.history().max(1));
                    Ok(Search::new(&config, pool.borrow_mut().insert(HeapPool::for_config(&config)?))?)
                })
            },
            Self::Journal { problem, journal, .. } => unsafe {
                problem.with_config(|config| Ok(journal.borrow_mut().search(config)?))
            },
            Self::View { view, memory } => Ok(view.search(memory.borrow_mut())?),
        }
    }

    /// A callback's exception comes before the error that it may have caused.
    fn checked<T>(&self, reply: Reply<T>) -> Reply<T> {
        self.problem().map_or(Ok(()), |problem| problem.raised.check())?;
        reply
    }

    fn with_view<T>(&self, read: impl FnOnce(&JournalView<f64>) -> T) -> Reply<T> {
        match self {
            Self::Memory { .. } => Err(PyValueError::new_err("the search has no journal").into()),
            Self::Journal { path, .. } => Ok(read(&JournalView::open(path)?)),
            Self::View { view, .. } => Ok(read(view)),
        }
    }
}

struct Living<'a> {
    search: Search<'a, f64>,
    log: Option<Log>,
}

self_cell!(
    struct Cell {
        owner: Home,
        #[not_covariant]
        dependent: Living,
    }
);

impl Cell {
    fn at(home: Home) -> Reply<Self> {
        Self::try_new(home, |home| {
            let log = matches!(home, Home::Memory { .. }).then(Log::default);
            Ok(Living { search: home.checked(home.search())?, log })
        })
    }

    fn open(problem: Problem, path: Option<PathBuf>) -> Reply<Self> {
        // The problem is tried in memory first, so that a wrong one leaves no file behind.
        let cell = Self::at(Home::Memory { problem, pool: MutBorrow::new(None) })?;
        let Some(path) = path else { return Ok(cell) };
        let Home::Memory { problem, .. } = cell.into_owner() else { unreachable!("it was made in memory") };
        let journal = MutBorrow::new(Box::new(Journal::open(&path)?));
        Self::at(Home::Journal { problem, journal, path })
    }
}

#[pyclass(frozen, module = "mftree._native")]
pub struct Handle {
    cell: Mutex<Option<Cell>>,
    /// The thread that is inside a call. Were its callback to call again, it would wait for itself.
    caller: Mutex<Option<ThreadId>>,
}

impl From<Cell> for Handle {
    fn from(cell: Cell) -> Self {
        Self { cell: Mutex::new(Some(cell)), caller: Mutex::default() }
    }
}

impl Handle {
    fn locked<T: Send>(
        &self,
        py: Python<'_>,
        work: impl Send + FnOnce(&mut Option<Cell>) -> Reply<T>,
    ) -> Reply<T> {
        py.detach(|| {
            let caller = || self.caller.lock().unwrap_or_else(PoisonError::into_inner);
            let thread = Some(thread::current().id());
            if *caller() == thread {
                return Err(PyRuntimeError::new_err("a search's own callback cannot call it").into());
            }
            let mut cell = self.cell.lock().map_err(|_| PyRuntimeError::new_err("the search is broken"))?;
            *caller() = thread;
            let reply = work(&mut cell);
            *caller() = None;
            reply
        })
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl Send + FnOnce(&Home, &mut Living<'_>) -> Reply<T>,
    ) -> Reply<T> {
        self.locked(py, |cell| {
            let cell = cell.as_mut().ok_or_else(|| PyValueError::new_err("the search is closed"))?;
            cell.with_dependent_mut(|home, living| {
                let reply = work(home, living).map_err(|failure| match failure {
                    Failure::Refused(ErrorKind::Journal, text) => {
                        let cause = living.search.journal_status().and_then(|status| status.failure);
                        cause.map_or(Failure::Refused(ErrorKind::Journal, text), |cause| {
                            Failure::Refused(ErrorKind::Journal, format!("journal: {cause}"))
                        })
                    }
                    other => other,
                });
                home.checked(reply)
            })
        })
    }

    fn make(&self, py: Python<'_>, call: Call) -> Reply<Option<QueryRecord>> {
        self.with(py, |_, Living { search, log }| match log {
            Some(log) => Ok(log.make(call, search)?),
            None => Ok(call.make(search)?),
        })
    }
}

fn quantity(output: Option<usize>) -> Quantity {
    output.map_or(Quantity::Objective, Quantity::Output)
}

#[pymethods]
impl Handle {
    #[staticmethod]
    fn open(py: Python<'_>, settings: Settings, journal: Option<PathBuf>) -> Reply<Self> {
        let cell = py.detach(|| Cell::open(Problem::new(settings), journal));
        Ok(cell.map_err(Failure::naming_the_argument)?.into())
    }

    #[staticmethod]
    fn view(py: Python<'_>, journal: PathBuf) -> Reply<Self> {
        py.detach(|| {
            let view = Box::new(JournalView::open(journal)?);
            Ok(Cell::at(Home::View { view, memory: MutBorrow::new(ViewMemory::default()) })?.into())
        })
    }

    fn close(&self, py: Python<'_>) -> Reply<()> {
        self.locked(py, |cell| Ok(cell.take())).map(drop)
    }

    fn ask(&self, py: Python<'_>, dim: usize, max_cost: Option<f64>) -> Reply<Option<QueryRecord>> {
        self.make(py, Call::Ask { max_cost, dim })
    }

    /// No value cancels the query.
    fn tell(
        &self,
        py: Python<'_>,
        ticket: u64,
        value: Option<f64>,
        outputs: Vec<f64>,
        cost: Option<f64>,
    ) -> Reply<()> {
        let outcome = match value {
            None => Outcome::cancelled(),
            Some(value) if value.is_nan() => Outcome::failed(),
            Some(value) => Outcome::value(value),
        };
        self.make(py, Call::Tell { ticket, outcome: set(outcome, cost, Outcome::cost), outputs }).map(drop)
    }

    fn add_earlier(
        &self,
        py: Python<'_>,
        x: Vec<f64>,
        fidelity: f64,
        value: f64,
        outputs: Vec<f64>,
    ) -> Reply<()> {
        self.make(py, Call::Earlier { x, fidelity, value, outputs }).map(drop)
    }

    fn set_budget(&self, py: Python<'_>, budget: f64) -> Reply<()> {
        self.make(py, Call::Budget(budget)).map(drop)
    }

    fn restart(
        &self,
        py: Python<'_>,
        guess: Option<Vec<f64>>,
        radius: Option<f64>,
        keep_noise: bool,
    ) -> Reply<()> {
        self.make(py, Call::Restart { guess, radius, keep_noise }).map(drop)
    }

    fn restore(&self, py: Python<'_>, snapshot: Vec<u8>) -> Reply<()> {
        self.make(py, Call::Restore(snapshot)).map(drop)
    }

    fn snapshot(&self, py: Python<'_>) -> Reply<Vec<u8>> {
        self.with(py, |_, Living { search, .. }| {
            let mut bytes = vec![0; search.snapshot_size()?];
            search.save(&mut bytes)?;
            Ok(bytes)
        })
    }

    /// What the journal held: its evaluations, earlier evaluations and torn bytes, and whether they were adopted.
    fn journal_info(&self, py: Python<'_>) -> Reply<Option<(u64, u64, u64, bool)>> {
        let status = self.with(py, |_, living| Ok(living.search.journal_status()))?;
        Ok(status.map(|status| (status.evaluations, status.earlier, status.torn_bytes, status.adopted)))
    }

    fn retry(&self, py: Python<'_>, ticket: u64) -> Reply<u32> {
        self.with(py, |_, living| Ok(living.search.retry(ticket)?))
    }

    /// For a search with a journal. `columns` are the titles of the value, the fidelity and the level. It gives the
    /// counts of used, failed, known and left-out rows, and a summary.
    fn add_table(
        &self,
        py: Python<'_>,
        path: PathBuf,
        columns: [Option<String>; 3],
        decimal_comma: Option<bool>,
    ) -> Reply<(usize, usize, usize, usize, String)> {
        self.with(py, |home, living| {
            let Home::Journal { problem, .. } = home else {
                return Err(PyValueError::new_err("the search has no journal").into());
            };
            let [value, fidelity, level] = columns.each_ref().map(Option::as_deref);
            let table = set(Table::at(&path), value, Table::value_column);
            let table = set(set(table, fidelity, Table::fidelity_column), level, Table::level_column);
            let table =
                set(
                    table,
                    decimal_comma,
                    |it, comma| if comma { it.decimal_comma() } else { it.decimal_point() },
                );
            // SAFETY: no search is made.
            let report =
                unsafe { problem.with_config(|config| Ok(living.search.add_table(config, &table)?)) }?;
            Ok((report.used, report.failed, report.known, report.left_out, report.to_string()))
        })
    }

    /// Makes the calls of a search without a journal again, on a new search of the same problem.
    fn copy_to(&self, py: Python<'_>, copy: &Self) -> Reply<()> {
        for (call, query) in self.with(py, |_, living| Ok(living.log.clone().unwrap_or_default().calls))? {
            py.check_signals()?;
            if matches!(call, Call::Restore(_)) {
                return Err(PyValueError::new_err(
                    "a search that was restored from a snapshot has no report",
                )
                .into());
            }
            if copy.make(py, call)? != query {
                let text = "the run cannot be made again, since allowed or costs gave another answer";
                return Err(PyValueError::new_err(text).into());
            }
        }
        Ok(())
    }

    fn pending(&self, py: Python<'_>, dim: usize) -> Reply<Vec<QueryRecord>> {
        self.with(py, |_, Living { search, .. }| {
            let mut x = vec![0.0; dim];
            let query = |index| Ok(QueryRecord::new(search.pending(index, &mut x)?, x.clone()));
            (0..search.progress().pending).map(query).collect()
        })
    }

    fn progress(&self, py: Python<'_>) -> Reply<ProgressRecord> {
        self.with(py, |_, living| Ok(living.search.progress().into()))
    }

    fn best(&self, py: Python<'_>, confirmed: bool) -> Reply<AnswerRecord> {
        self.with(py, |_, Living { search, .. }| {
            Ok(if confirmed { search.best_confirmed() } else { search.best() }?.into())
        })
    }

    fn trials(&self, py: Python<'_>) -> Reply<Vec<TrialRecord>> {
        self.with(py, |home, living| match &living.log {
            Some(log) => Ok(log.trials.clone()),
            None => home.with_view(journal::trials),
        })
    }

    fn predict(
        &self,
        py: Python<'_>,
        output: Option<usize>,
        x: Vec<f64>,
        fidelity: f64,
    ) -> Reply<(f64, f64)> {
        let prediction =
            self.with(py, |_, living| Ok(living.search.predict(quantity(output), &x, fidelity)?))?;
        Ok((prediction.mean, prediction.std_error))
    }

    fn importance(&self, py: Python<'_>, output: Option<usize>, dim: usize) -> Reply<Vec<f64>> {
        let mut shares = vec![0.0; dim];
        self.with(py, |_, living| Ok(living.search.importance(quantity(output), &mut shares)?))?;
        Ok(shares)
    }

    fn agreement(&self, py: Python<'_>, output: Option<usize>, fidelity: f64) -> Reply<f64> {
        self.with(py, |_, living| Ok(living.search.agreement(quantity(output), fidelity)?))
    }

    /// For a search with a journal.
    fn report(&self, py: Python<'_>, title: Option<String>) -> Reply<String> {
        self.with(py, |home, living| {
            home.with_view(|view| {
                set(Report::of(view), title.as_deref(), Report::title).html_with(&mut living.search)
            })
        })
    }
}
