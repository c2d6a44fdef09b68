//! The journal: a search's events as rows of an append-only CSV file, from which it resumes.

mod detail;
mod head;
mod lines;
mod log;
mod read;
mod resume;
mod survey;
mod write;

use std::fs::{File, OpenOptions, TryLockError};
use std::path::{Path, PathBuf};

use crate::base::error::ErrorKind;
use crate::base::real::Real;
use crate::files::{self, error::FileError};
use crate::search::Search;
use crate::search::config::Config;
use crate::search::event::JournalStatus;
use crate::search::plan::Plan;
use detail::{Exact, Pairs};
pub(crate) use head::Head;
use lines::Lines;
pub use lines::MAX_JOURNAL_SIZE;
use log::Log;
pub(crate) use read::Entry;
use resume::{Pools, Resumption};
use survey::Survey;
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
    file: File,
    pools: Pools,
    log: Option<Log<F>>,
}

impl<F: Real> Journal<F> {
    /// Opens the file, or creates it, and locks it against other writers.
    ///
    /// # Errors
    /// The file cannot be opened, or another journal has it open.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let file = lock(path).map_err(|error| error.of(path))?;
        Ok(Self { path: path.into(), file, pools: Pools::default(), log: None })
    }

    /// The search, as the rows leave it. Each call that changes it is on the disk before it returns, and fails
    /// with [`ErrorKind::Journal`] if it cannot be.
    ///
    /// Queries that were in flight still are, under the same tickets. An earlier evaluation that the journal
    /// holds is not added a second time, so a program can simply be run again. A changed budget or setting
    /// takes effect after the last row. [`Search::journal_status`] says what was found.
    ///
    /// # Errors
    /// The config is wrong; or the file is damaged, belongs to another problem, or cannot be written.
    pub fn search(&mut self, config: &Config<'_, F>) -> Result<Search<'_, F>, FileError> {
        let given = Head::of(config, Plan::new(config)?.grid)?;
        let Self { path, file, pools, log } = self;
        resume(file, config, given, pools, log).map_err(|error| error.of(path))
    }
}

impl<F> Drop for Journal<F> {
    /// A child process shares the lock from its fork to its exec, so closing the file would not always free it.
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}

fn lock(path: &Path) -> Result<File, FileError> {
    let file = files::open(path, OpenOptions::new().read(true).write(true).create(true))?;
    // Cluster file systems say in many ways that they have no locks. There each write still checks for another
    // writer's rows.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(FileError::new(ErrorKind::Locked, "another writer has it open"));
    }
    // A new file outlives a power cut only once its folder is synced, which not every system allows.
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(file)
}

/// A journal's head, what its rows hold, and the text that must come before a new row.
type Examined<F> = (Head<F>, Survey<F>, Draft<F>);

/// A new journal takes the `given` head.
fn examine<F: Real>(
    file: &File,
    given: Head<F>,
    costs_are_estimates: bool,
) -> Result<Examined<F>, FileError> {
    let mut lines = Lines::new(file)?;
    let Some(head) = Head::read(&mut lines)? else {
        let draft = given.draft();
        return Ok((given, Survey::default(), draft));
    };
    head.check_same(&given, costs_are_estimates)?;
    let survey = Survey::of(&mut lines)?;
    let mut draft = head.draft_after(survey.end.chain);
    draft.text.extend(survey.end.unterminated.then_some('\n'));
    Ok((head, survey, draft))
}

fn resume<'j, F: Real>(
    file: &File,
    config: &Config<'_, F>,
    given: Head<F>,
    pools: &'j mut Pools,
    log: &'j mut Option<Log<F>>,
) -> Result<Search<'j, F>, FileError> {
    let (head, survey, mut draft) = examine(file, given, config.measured_cost)?;
    // The journal's costs are the ones that replay must meet again.
    let declared = config.cost.is_some() || config.level_costs.is_some();
    let level_costs = head.costs.as_deref().filter(|_| declared);
    let config = &Config { parameters: (&head.parameters).into(), cost: None, level_costs, ..*config };
    let (mut replay, anew) = Resumption { file, config, survey: &survey }.run(pools)?;

    let settings = head::settings(config, &head.grid);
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
    let torn_bytes = file.metadata()?.len().saturating_sub(survey.end.length);
    let log = log.insert(Log {
        file: file.try_clone()?,
        length: survey.end.length,
        ragged: torn_bytes > 0,
        draft,
        last_ticket: survey.last_ticket,
        unclaimed: survey.earlier,
        adopted: replay.adopted,
        status: JournalStatus { torn_bytes, adopted: anew.is_some_and(|anew| anew.adopts), ..survey.status },
    });
    log.flush()?;
    replay.search.attach(log);
    Ok(replay.search)
}

/// Reads a journal without locking it, so that a run may be writing it. `start` gets the head, and makes
/// what `visit` then builds on with each row.
pub(crate) fn inspect<T>(
    path: &Path,
    start: impl FnOnce(Head<f64>) -> T,
    mut visit: impl FnMut(&mut T, Entry<'_, f64>),
) -> Result<T, FileError> {
    let read = || {
        let file = files::open(path, OpenOptions::new().read(true))?;
        let mut lines = Lines::new(&file)?;
        let mut built =
            start(Head::read(&mut lines)?.ok_or_else(|| FileError::format("it holds no search yet"))?);
        read::each_entry(&mut lines, |_, entry| {
            visit(&mut built, entry);
            Ok(true)
        })?;
        Ok(built)
    };
    read().map_err(|error: FileError| error.of(path))
}
