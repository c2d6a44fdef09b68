//! The journal: a search's events as rows of an append-only CSV file, from which it resumes.

mod detail;
mod head;
mod layout;
mod lines;
mod lock;
mod log;
mod problem;
mod read;
mod resume;
mod settings;
mod store;
mod survey;
mod view;
mod write;

use std::fs::{File, OpenOptions};
use std::path::{Path, PathBuf};

use crate::base::real::Real;
use crate::files::{self, error::FileError, heap};
use crate::search::Search;
use crate::search::config::Config;
use crate::search::event::JournalStatus;
use crate::search::plan::Plan;
use detail::{Exact, Pairs};
use layout::Layout;
use lines::Lines;
pub use lines::MAX_JOURNAL_SIZE;
use log::{Legacy, Log};
pub(crate) use problem::Problem;
pub(crate) use read::Entry;
use resume::{Pools, Resumption};
use store::Store;
use survey::Survey;
pub use view::{JournalView, Trial, TrialState, ViewMemory};
use write::Draft;

/// A file that holds every event of a search, so that a run which was killed goes on where it was.
///
/// It owns the file, the lock on it and the search's memory. Dropping it closes the file.
///
/// ```
/// use mftree::{Config, Journal};
///
/// # let path = std::env::temp_dir().join(format!("mftree-doc-{}.csv", std::process::id()));
/// let config = Config::minimize(&[-5.0..=5.0]).budget(20.0);
/// let mut journal = Journal::open(&path)?;
/// let best = journal.search(&config)?.run(|x: &[f64], _| x[0] * x[0])?.value;
///
/// // The budget is spent, so a second run evaluates nothing.
/// assert_eq!(journal.search(&config)?.run(|_, _| unreachable!())?.value, best);
/// # drop(journal);
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Journal<F> {
    path: PathBuf,
    pools: Pools,
    log: Log<F>,
}

impl<F: Real> Journal<F> {
    /// Opens the file, or creates it, and locks it against other writers. A [`JournalView`] can still read it.
    ///
    /// # Errors
    /// The file cannot be opened, or another journal has it open.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        heap::make_sure_of(0)?;
        let path = path.as_ref();
        let store = Store::open(path).map_err(|error| error.of(path))?;
        Ok(Self { path: path.into(), pools: Pools::default(), log: Log::new(store) })
    }

    /// The search, as the rows leave it. Each call that changes it is on the disk before it returns, and fails
    /// with [`ErrorKind::Journal`](crate::ErrorKind::Journal) if it cannot be.
    ///
    /// Queries that were in flight still are, under the same tickets. An earlier evaluation that the journal
    /// holds is not added a second time, so a program can simply be run again. A changed budget or setting
    /// takes effect after the last row. [`Search::journal_status`] says what was found.
    ///
    /// # Errors
    /// The config is wrong; or the file is damaged, belongs to another problem, or cannot be written.
    pub fn search(&mut self, config: &Config<'_, F>) -> Result<Search<'_, F>, FileError> {
        let grid = Plan::new(config)?.grid;
        heap::make_sure_of_columns(config.parameters.len())?;
        let given = Problem::of(config, grid)?;
        let Self { path, pools, log } = self;
        resume(config, given, pools, log).map_err(|error| error.of(path))
    }
}

/// Reads the file, and readies `log` to go on below its rows. A new journal takes the `given` problem.
fn examine<F: Real>(
    log: &mut Log<F>,
    given: Problem<F>,
    costs_are_estimates: bool,
) -> Result<(Problem<F>, Survey<F>), FileError> {
    let mut lines = Lines::new(&log.store.file)?;
    let (problem, survey) = if let Some(problem) = head::read(&mut lines)? {
        problem.check_same(&given, costs_are_estimates)?;
        let layout = Layout::of(&problem);
        let survey = Survey::of(&mut lines, &layout, |_| Ok(()))?;
        let text = if survey.end.unterminated { "\n" } else { "" }.into();
        log.draft = Draft { text, chain: survey.end.chain, layout };
        (problem, survey)
    } else {
        log.draft = head::draft(&given);
        (given, Survey::default())
    };
    let whole = lines.digest;
    log.store.continue_at(survey.end.length, whole);
    log.status = JournalStatus { torn_bytes: whole.length - survey.end.length, ..survey.status };
    Ok((problem, survey))
}

fn resume<'j, F: Real>(
    config: &Config<'_, F>,
    given: Problem<F>,
    pools: &'j mut Pools,
    log: &'j mut Log<F>,
) -> Result<Search<'j, F>, FileError> {
    let (problem, survey) = examine(log, given, config.measured_cost)?;
    // The journal's costs are the ones that replay must meet again.
    let declared = config.cost.is_some() || config.level_costs.is_some();
    let (parameters, outputs, linear) = (problem.parameters(), problem.outputs(), problem.linear());
    let config = Config {
        parameters: (&parameters).into(),
        cost: None,
        level_costs: problem.costs.as_deref().filter(|_| declared),
        ..*config
    };
    let config = &config.outputs(&outputs).linear(&linear);
    let (file, draft) = (&log.store.file, &mut log.draft);
    let (mut replay, anew) =
        Resumption { file, layout: &draft.layout, config, survey: &survey }.run(pools)?;

    let settings = settings::write(config, &problem.grid);
    if settings.0 != survey.settings {
        draft.note("settings", &settings);
    }
    let budget = || Pairs::default().with("budget", Exact(config.budget));
    if let Some(beginning) = anew {
        draft.note("search", &budget().with("memory", beginning.memory));
    }
    if survey.budgets.is_some_and(|(_, latest)| latest != config.budget) {
        draft.note("budget", &budget().flag("configured", true));
        replay.search.set_budget(config.budget)?;
    }
    log.status.adopted = anew.is_some_and(|anew| anew.adopts);
    log.begin(Legacy {
        unclaimed: survey.earlier,
        attempts: survey.in_flight,
        adopted: replay.adopted,
        ..Legacy::default()
    })?;
    replay.search.attach(log);
    Ok(replay.search)
}

/// For a reader, to which a journal without a head is of no use.
fn read_head<F: Real>(file: &File) -> Result<(Problem<F>, Lines<'_>), FileError> {
    let mut lines = Lines::new(file)?;
    let problem = head::read(&mut lines)?.ok_or_else(|| FileError::format("it holds no search yet"))?;
    Ok((problem, lines))
}

/// Reads a journal without a lock, in memory that does not grow with it. `start` gets the problem, and makes what
/// `visit` then builds on with each row.
pub(crate) fn inspect<T>(
    path: &Path,
    start: impl FnOnce(Problem<f64>) -> Result<T, FileError>,
    mut visit: impl FnMut(&mut T, Entry<'_, f64>),
) -> Result<T, FileError> {
    heap::make_sure_of(0)?;
    let read = || {
        let file = files::open(path, OpenOptions::new().read(true))?;
        let (problem, mut lines) = read_head(&file)?;
        let layout = Layout::of(&problem);
        let mut built = start(problem)?;
        read::each_entry(&mut lines, &layout, |_, entry| {
            visit(&mut built, entry);
            Ok(true)
        })?;
        Ok(built)
    };
    read().map_err(|error: FileError| error.of(path))
}

/// Whether a file starts as a journal does, however damaged or new the rest is.
pub(crate) fn is_journal(path: &Path) -> bool {
    let Ok(file) = files::open(path, OpenOptions::new().read(true)) else { return false };
    Lines::within(&file, u64::MAX).is_ok_and(|mut lines| matches!(head::read_titles(&mut lines), Ok(Some(_))))
}
