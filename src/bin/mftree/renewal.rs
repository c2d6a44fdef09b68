//! Opening a study for a job that may have changed, and carrying its old runs over.

use std::collections::BTreeMap;
use std::fs::{self, File};

use anyhow::{Result, bail, ensure};
use mftree::{JournalView, Search, Trial, TrialState};

use crate::evaluation::{Evaluation, Exit};
use crate::job::Job;
use crate::job::outputs::Output;
use crate::job::parameters::Parameter;
use crate::runner::slurm;
use crate::study::{Changed, Description, Study};
use crate::{console, extract, store, summary, text};

/// What to do with the runs that a job already has.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Renewal {
    /// If the job's bounds, levels or limits have changed, go on from the old runs that still fit
    #[arg(long, conflicts_with = "fresh")]
    keep_runs: bool,
    /// Start again, and move the old runs aside
    #[arg(long)]
    fresh: bool,
}

impl Renewal {
    /// Lends the job's search, after renewing the study if that is wanted. A `driver` keeps all others out.
    pub fn with_search<T>(
        self,
        job: &Job,
        driver: Option<usize>,
        mut use_it: impl FnMut(&Study, &mut Search<'_, f64>) -> Result<T>,
    ) -> Result<T> {
        let (study, workers) = (Study::at(&job.folder), driver.unwrap_or(job.jobs));
        let claim = || -> Result<Option<File>> {
            study.create()?;
            ensure!(driver.is_some() || !study.has_driver(), study.busy());
            driver.map(|_| study.lock_driver()).transpose()
        };
        // A renewal may have been killed between its two moves.
        if !study.folder.exists() && successor(&study).is_own() {
            fs::rename(successor(&study).folder, &study.folder)?;
        }
        let lock = claim()?;
        if !(self.fresh && study.journal.exists()) {
            match study.with_search(job, workers, |search| use_it(&study, search)) {
                Err(error) if error.is::<Changed>() && (self.keep_runs || is_blank(&study)?) => {}
                ended => return ended,
            }
        }
        renew(job, &study, self.keep_runs, lock)?;
        let _lock = claim()?;
        study.with_search(job, workers, |search| use_it(&study, search))
    }
}

fn successor(study: &Study) -> Study {
    Study::at(&store::with_suffix(&study.folder, "new"))
}

/// Whether a study has nothing to lose.
fn is_blank(study: &Study) -> Result<bool> {
    Ok(study.view()?.trials().all(|trial| trial.state == TrialState::Cancelled))
}

pub fn in_flight(study: &Study, view: &JournalView<f64>) -> Vec<Evaluation> {
    let pending = view.trials().filter(|trial| trial.state == TrialState::Pending);
    pending.filter_map(|trial| trial.ticket).map(|ticket| study.evaluation(ticket)).collect()
}

/// Builds the new study beside the old one, and then swaps the two, so that a kill at any point loses nothing.
fn renew(job: &Job, old: &Study, keeps_runs: bool, lock: Option<File>) -> Result<()> {
    let new = successor(old);
    // A damaged journal can still be moved aside.
    if let Ok(view) = old.view() {
        let pending = in_flight(old, &view);
        let is_idle =
            !pending.iter().any(Evaluation::is_supervised) && slurm::active_jobs(&pending)?.is_empty();
        ensure!(
            is_idle,
            "some old evaluations are still running. Wait for them, or end them with `mftree stop`"
        );
    }
    let mut is = Description::of(job);
    let was = if keeps_runs { old.description()?.unwrap_or_default() } else { Description::default() };
    if let Some(name) = job.find_table(&was.tables, false).filter(|_| !was.has_same_levels(&is)) {
        bail!(
            "the rows of {name} are for the old levels, and would be taken for the new ones. Take it out of \
             `earlier`: --keep-runs brings its rows along, each at its right level"
        );
    }
    if new.folder.exists() {
        store::move_aside(&new.folder, "unfinished")?;
    }
    new.create()?;
    if keeps_runs {
        let (view, mut journal) = (old.view()?, new.open_journal()?);
        let keeps_tables = job.find_table(&was.tables, true).is_none();
        let carrier = Carrier { job, old, view: &view, was: &was, is: &is, keeps_tables };
        is.carried = job.with_config(job.jobs, |config| carrier.carry(&mut journal.search(config)?))?;
        is.tables = if keeps_tables { was.tables } else { Vec::new() };
    }
    new.describe(&is)?;
    // Windows moves no folder in which a file is open.
    drop(lock);
    let aside = store::move_aside(&old.folder, "old")?;
    fs::rename(&new.folder, &old.folder)?;
    console::say(format!("The old runs are now in {}.", console::path(&aside)));
    Ok(())
}

struct Carrier<'a> {
    job: &'a Job,
    old: &'a Study,
    view: &'a JournalView<f64>,
    was: &'a Description,
    is: &'a Description,
    /// Whether the rows of tables come along, which they do unless one was edited.
    keeps_tables: bool,
}

impl Carrier<'_> {
    /// Adds the old runs that fit as earlier evaluations, and says what became of them all. The job's own come
    /// first, and it gives their number.
    fn carry(&self, search: &mut Search<'_, f64>) -> Result<usize> {
        let (mut kept, mut own, mut left_out) = (0, 0, BTreeMap::<String, usize>::new());
        let trials = self.view.trials().enumerate().filter(|(_, trial)| trial.state != TrialState::Cancelled);
        let mut trials: Vec<_> = trials
            .map(|(index, trial)| (trial.ticket.is_none() && index >= self.was.carried, trial))
            .collect();
        trials.sort_by_key(|(is_from_table, _)| *is_from_table);
        for (is_from_table, trial) in trials {
            let fitted = if is_from_table && !self.keeps_tables {
                Err("they came from the tables, which are read again".into())
            } else {
                self.point(&trial).and_then(|x| Ok((x, self.fidelity(&trial)?, self.outputs(&trial)?)))
            };
            match fitted {
                Ok((x, fidelity, outputs)) if search.allows(&x)? => {
                    search.add_earlier_with(&x, fidelity, outputs[0], &outputs[1..])?;
                    kept += 1;
                    own += usize::from(!is_from_table);
                }
                fitted => {
                    *left_out.entry(fitted.err().unwrap_or("a constraint is broken".into())).or_default() += 1
                }
            }
        }
        let reasons: String =
            left_out.iter().map(|(reason, count)| format!("\n  {count} left out: {reason}")).collect();
        console::say(format!("Kept {}, at no charge to the budget.{reasons}", text::count(kept, "old run")));
        Ok(own)
    }

    fn point(&self, trial: &Trial<'_, f64>) -> Result<Vec<f64>, String> {
        let (old, new) = (self.view.parameters(), &self.job.parameters);
        let is_gone = |name: &&str| new.iter().all(|parameter| parameter.name != *name);
        if let Some(name) =
            old.iter().filter(|old| old.lower() < old.upper()).filter_map(|old| old.name()).find(is_gone)
        {
            return Err(format!("`{name}` is no longer a parameter"));
        }
        let coordinate = |parameter: &Parameter| {
            let name = &parameter.name;
            let index = old.iter().position(|old| old.name() == Some(name));
            let index = index.ok_or(format!("`{name}` is a new parameter"))?;
            let value = summary::value(&old[index], self.was.choices.get(index), trial.x[index]);
            parameter.locate(&value).ok_or(format!("`{name}` is outside its new range"))
        };
        new.iter().map(coordinate).collect()
    }

    /// Levels are matched by their settings, and never by their place.
    fn fidelity(&self, trial: &Trial<'_, f64>) -> Result<f64, String> {
        let steps = self.was.levels.len().saturating_sub(1) as f64;
        let old = self.was.levels.get((trial.fidelity * steps).round() as usize);
        let new = self.is.levels.iter().rposition(|new| old.is_some_and(|old| old.is_same(new)));
        match (new.ok_or("no level has their settings any more")?, self.is.levels.len()) {
            (_, 1) => Ok(1.0),
            (index, count) => Ok(index as f64 / (count - 1) as f64),
        }
    }

    /// An output that the journal lacks, or that is now read in another way, is read from the evaluation's own files.
    fn outputs(&self, trial: &Trial<'_, f64>) -> Result<Vec<f64>, String> {
        let (all, evaluation) =
            (&self.job.outputs.all, trial.ticket.map(|ticket| self.old.evaluation(ticket)));
        if trial.state == TrialState::Failed {
            return Ok(vec![f64::NAN; all.len()]);
        }
        let has_finished = |one: &&Evaluation| one.ended().is_some_and(|ended| ended.exit == Exit::Success);
        let evaluation = evaluation.as_ref().filter(has_finished);
        if trial.state == TrialState::Pending && evaluation.is_none() {
            return Err("they never finished".into());
        }
        let names = self.view.outputs();
        let names = [self.view.objective_name()].into_iter().chain(names.iter().map(|output| output.name()));
        let stored: Vec<_> = names.zip([&trial.value].into_iter().chain(trial.outputs)).collect();
        let output = |(index, output): (usize, &Output)| {
            let stored = stored.iter().find(|(name, value)| *name == Some(&output.name) && value.is_finite());
            let stored = stored.filter(|_| !self.was.reads_otherwise(self.is, &output.name));
            let read = || Some(extract::read(output, all, &evaluation?.folder).ok()?.value);
            let is_needed = index == 0 || output.min.or(output.max).is_some();
            let value = stored.map(|(_, value)| **value).or_else(read).or((!is_needed).then_some(f64::NAN));
            value.ok_or(format!("they have no value of `{}`", output.name))
        };
        all.iter().enumerate().map(output).collect()
    }
}
