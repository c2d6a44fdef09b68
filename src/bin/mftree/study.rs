//! The folder of a job's runs: its journal, a folder for each evaluation, and what the journal does not know.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use mftree::{ErrorKind, Journal, JournalView};
use serde::{Deserialize, Serialize};

use crate::evaluation::Evaluation;
use crate::job::Job;
use crate::job::earlier::Imprint;
use crate::job::fidelity::CostUnit;
use crate::job::program::Program;
use crate::value::{Value, Values};
use crate::{console, store};

const JOURNAL: &str = "journal.csv";
const DESCRIPTION: &str = "study.json";
const DRIVER_LOCK: &str = "driver.lock";

/// The library's fidelities on a continuous range.
const CONTINUOUS_STEPS: usize = 101;

/// How long a driver waits for its lock, which `status` takes for a moment.
const DRIVER_PATIENCE: Duration = Duration::from_secs(1);

/// How long to wait for the journal, which each `ask` and `tell` has for a while.
const JOURNAL_PATIENCE: Duration = Duration::from_secs(120);

const PAUSE: Duration = Duration::from_millis(20);

pub struct Study {
    pub folder: PathBuf,
    pub journal: PathBuf,
}

/// What the job said when its runs were made. It is stored data, so a new field needs a default.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Description {
    pub title: String,
    pub costs_in_seconds: bool,
    /// Each level, or each step of a continuous fidelity.
    pub levels: Vec<Level>,
    /// For each parameter. The journal has them only as text.
    pub choices: Vec<Vec<Value>>,
    pub program_checksum: Option<u32>,
    /// Of how each output is read, by its name.
    pub output_checksums: BTreeMap<String, u32>,
    /// The tables whose rows are in the journal.
    pub tables: Vec<Imprint>,
    /// The journal's first so many earlier runs are the job's own, from before it changed. The rest are from tables.
    pub carried: usize,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Level {
    pub name: Option<String>,
    /// What makes it the level that it is, in the order of their names.
    pub settings: Values,
}

impl Level {
    pub fn is_same(&self, other: &Self) -> bool {
        let same = |((name, value), (other_name, other)): (&(String, Value), &(String, Value))| {
            name == other_name && value.is_same(other)
        };
        self.settings.len() == other.settings.len() && self.settings.iter().zip(&other.settings).all(same)
    }
}

impl Description {
    pub fn of(job: &Job) -> Self {
        let declared = job.fidelity.levels();
        let level = |index: usize| {
            let fidelity = index as f64 / (CONTINUOUS_STEPS - 1) as f64;
            let name = declared.get(index).and_then(|level| level.name.clone());
            let mut settings = job.fidelity.settings(index, fidelity);
            settings.sort_by(|one, other| one.0.cmp(&other.0));
            if settings.is_empty() && declared.is_empty() {
                settings.push(("fidelity".into(), Value::Real(fidelity)));
            } else if settings.is_empty() {
                settings.push(("level".into(), Value::Whole(index as i64)));
            }
            Level { name, settings }
        };
        Self {
            title: job.title.clone(),
            costs_in_seconds: job.cost_unit == CostUnit::Seconds,
            levels: (0..if declared.is_empty() { CONTINUOUS_STEPS } else { declared.len() })
                .map(level)
                .collect(),
            choices: job.parameters.iter().map(|parameter| parameter.choices.clone()).collect(),
            program_checksum: job.program.as_ref().map(Program::checksum),
            output_checksums: job.outputs.all.iter().map(|one| (one.name.clone(), one.checksum())).collect(),
            ..Self::default()
        }
    }

    /// Whether an output that both have is read in another way under `new`.
    pub fn reads_otherwise(&self, new: &Self, name: &str) -> bool {
        self.output_checksums
            .get(name)
            .zip(new.output_checksums.get(name))
            .is_some_and(|(old, new)| old != new)
    }

    pub fn has_same_levels(&self, new: &Self) -> bool {
        self.levels.len() == new.levels.len()
            && self.levels.iter().zip(&new.levels).all(|(old, new)| old.is_same(new))
    }

    /// Why runs that were made under `self` cannot simply go on under `new`.
    pub fn conflict(&self, new: &Self) -> Option<String> {
        let show = |level: &Level| {
            level
                .settings
                .iter()
                .map(|(name, value)| format!("{name} = {value}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        if self.costs_in_seconds != new.costs_in_seconds {
            return Some(format!("its budget was {}a time", if self.costs_in_seconds { "" } else { "not " }));
        } else if self.levels.len() != new.levels.len() {
            return Some("its levels were others".into());
        } else if let Some(name) = new.output_checksums.keys().find(|name| self.reads_otherwise(new, name)) {
            return Some(format!("`{name}` had another `file`, `pattern` or `take`"));
        }
        let (old, new) = self.levels.iter().zip(&new.levels).rfind(|(old, new)| !old.is_same(new))?;
        Some(format!("a level had {}, and now has {}", show(old), show(new)))
    }

    pub fn level_name(&self, level: usize) -> String {
        self.levels.get(level).and_then(|level| level.name.clone()).unwrap_or(format!("level {level}"))
    }
}

impl Study {
    pub fn at(folder: &Path) -> Self {
        Self { folder: folder.into(), journal: folder.join(JOURNAL) }
    }

    /// The study of a job file, of a folder of runs, or of any journal.
    pub fn find(path: &Path) -> Result<Self> {
        let is_job = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        let study = if is_job {
            Self::at(&Job::folder_of(path)?)
        } else {
            let path =
                crate::system::real_path(path).with_context(|| format!("cannot open {}", path.display()))?;
            match path.parent() {
                Some(folder) if !path.is_dir() => Self { folder: folder.into(), journal: path.clone() },
                _ => Self::at(&path),
            }
        };
        ensure!(study.journal.exists(), "{} has no runs yet. `mftree run` starts them", path.display());
        Ok(study)
    }

    /// Whether the folder is the command's, and not just where some program's journal lies.
    pub fn is_own(&self) -> bool {
        self.journal.ends_with(JOURNAL) && self.folder.join(DESCRIPTION).exists()
    }

    pub fn evaluation(&self, ticket: u64) -> Evaluation {
        Evaluation::of(&self.folder, ticket)
    }

    pub fn view(&self) -> Result<JournalView<f64>> {
        Ok(JournalView::open(&self.journal)?)
    }

    pub fn description(&self) -> Result<Option<Description>> {
        self.is_own().then(|| store::read(&self.folder.join(DESCRIPTION))).transpose()
    }

    pub fn describe(&self, description: &Description) -> Result<()> {
        store::replace(&self.folder.join(DESCRIPTION), &serde_json::to_vec_pretty(description)?, true)
    }

    pub fn create(&self) -> Result<()> {
        fs::create_dir_all(&self.folder).with_context(|| {
            format!("cannot make {} (the job's `folder` can name another)", self.folder.display())
        })
    }

    /// Makes this process the study's one driver, for as long as the file is open.
    pub fn lock_driver(&self) -> Result<File> {
        let (file, start) = (File::create(self.folder.join(DRIVER_LOCK))?, Instant::now());
        while let Err(TryLockError::WouldBlock) = file.try_lock() {
            if start.elapsed() > DRIVER_PATIENCE {
                bail!(self.busy());
            }
            sleep(PAUSE);
        }
        Ok(file)
    }

    pub fn has_driver(&self) -> bool {
        let is_locked = |file: File| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
        self.is_own() && File::open(self.folder.join(DRIVER_LOCK)).is_ok_and(is_locked)
    }

    pub fn busy(&self) -> String {
        format!("`mftree run` is at work in {}. `mftree stop` ends it", console::path(&self.folder))
    }

    pub fn open_journal(&self) -> Result<Journal<f64>> {
        let start = Instant::now();
        loop {
            match Journal::open(&self.journal) {
                Err(error) if error.kind() == ErrorKind::Locked && start.elapsed() < JOURNAL_PATIENCE => {
                    sleep(PAUSE)
                }
                opened => return Ok(opened?),
            }
        }
    }

    /// Lends the job's search, as the journal leaves it, with the job's tables added.
    pub fn with_search<T>(
        &self,
        job: &Job,
        workers: usize,
        use_it: impl FnOnce(&mut mftree::Search<'_, f64>) -> Result<T>,
    ) -> Result<T> {
        let (mut journal, stored) = (self.open_journal()?, self.description()?);
        let Description { tables, carried, .. } = stored.clone().unwrap_or_default();
        let mut description = Description { tables, carried, ..Description::of(job) };
        if let Some(name) = job.find_table(&description.tables, true) {
            bail!(Changed(format!("{name} was edited, and the journal has its former rows")));
        }
        if let Some(conflict) = stored.as_ref().and_then(|stored| stored.conflict(&description)) {
            bail!(Changed(conflict));
        }
        job.with_config(workers, |config| {
            let mut search = journal.search(config).map_err(|error| match error.kind() {
                ErrorKind::OtherProblem => anyhow::Error::new(Changed(error.to_string())),
                _ => error.into(),
            })?;
            let was_edited =
                stored.as_ref().is_some_and(|old| old.program_checksum != description.program_checksum);
            if was_edited && search.best().is_ok() {
                console::say(
                    "warning: the command or a template has changed, and the old runs still count. \
                     If it changes their results, start again with --fresh",
                );
            }
            if stored.as_ref() != Some(&description) {
                self.describe(&description)?;
            }
            let imprints = job.imprints()?;
            job.add_tables(config, &mut search)?.iter().for_each(console::say);
            if imprints.iter().any(|imprint| !description.tables.contains(imprint)) {
                description.tables.retain(|old| imprints.iter().all(|new| new.name != old.name));
                description.tables.extend(imprints);
                self.describe(&description)?;
            }
            use_it(&mut search)
        })
    }
}

/// The job is no longer the problem that its runs were made for.
#[derive(Debug)]
pub struct Changed(String);

impl std::error::Error for Changed {}

impl std::fmt::Display for Changed {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(formatter, "the job has changed since its runs were made: {}", self.0)?;
        writeln!(formatter, "Nothing was touched. Undo the change, or give `run` or `ask` one of these:")?;
        writeln!(formatter, "  --keep-runs  go on from the old runs that still fit, with the whole budget")?;
        write!(formatter, "  --fresh      start again, and move the old runs aside")
    }
}
