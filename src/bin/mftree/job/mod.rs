//! The job file, read and checked.

mod config;
pub mod earlier;
pub mod fidelity;
mod linear;
pub mod outputs;
pub mod parameters;
pub mod program;
mod source;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use mftree::Strategy;

use crate::value::{Value, Values};
use crate::{system, text};
use earlier::Earlier;
use fidelity::{CostUnit, Fidelity, LEVEL_KEYS};
use linear::Inequality;
use outputs::Outputs;
use parameters::Parameter;
use program::Program;
use source::{Item, Source, TOP_KEYS};

/// The most evaluations at once.
pub const MOST_JOBS: usize = 10_000;

/// The seconds between two calls of `squeue`, each of which is work for the cluster's controller.
const DEFAULT_POLL: f64 = 10.0;

/// Programs get seeds from 1 to this, which fit a signed 32-bit integer.
const LARGEST_SEED: u64 = (1 << 31) - 2;

pub struct Job {
    pub path: PathBuf,
    /// The job file's folder, as an absolute path.
    pub directory: PathBuf,
    /// Where the journal and the evaluations go.
    pub folder: PathBuf,
    pub title: String,
    pub budget: f64,
    pub cost_unit: CostUnit,
    pub jobs: usize,
    pub parameters: Vec<Parameter>,
    pub fidelity: Fidelity,
    pub outputs: Outputs,
    pub program: Option<Program>,
    pub earlier: Vec<Earlier>,
    pub slurm: Option<Slurm>,
    /// What is allowed, but is likely a mistake.
    pub warnings: Vec<String>,
    constraints: Vec<Inequality>,
    tuning: Tuning,
}

/// The settings that only the search reads.
struct Tuning {
    seed: u64,
    strategy: Strategy,
    noise: Option<f64>,
    target: Option<f64>,
    guess: Option<Vec<f64>>,
    guess_radius: Option<f64>,
}

#[derive(Clone)]
pub struct Slurm {
    pub options: Vec<String>,
    /// Lines of shell that come before the program.
    pub setup: String,
    /// In seconds.
    pub poll: f64,
}

/// One evaluation to be made.
#[derive(Clone)]
pub struct Request {
    pub ticket: u64,
    pub x: Vec<f64>,
    pub level: usize,
    pub fidelity: f64,
    pub seed: u64,
}

impl Request {
    pub fn new(query: &mftree::Query<f64>, x: &[f64]) -> Self {
        Self {
            ticket: query.ticket,
            x: x.into(),
            level: query.level,
            fidelity: query.fidelity,
            seed: query.seed,
        }
    }
}

/// The seed that a program gets for the search's. Many programs take 0 to mean the clock.
pub fn program_seed(seed: u64) -> i64 {
    (seed % LARGEST_SEED + 1) as i64
}

impl Job {
    pub fn load(path: &Path) -> Result<Self> {
        with_root(path, |root| Self::read(path, root))
    }

    /// The folder of a job's runs, which can be found while the rest of the job is being edited.
    pub fn folder_of(path: &Path) -> Result<PathBuf> {
        with_root(path, |root| read_folder(path, root))
    }

    fn read(path: &Path, root: &Item<'_>) -> Result<Self> {
        root.allow(&TOP_KEYS)?;
        let directory = directory_of(path)?;
        let (parameters, outputs) = (parameters::read(root)?, Outputs::read(root)?);
        let (budget, cost_unit) = read_budget(root, &outputs)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut job = Self {
            path: path.into(),
            folder: read_folder(path, root)?,
            title: root.optional("title", Item::text)?.unwrap_or(&stem).into(),
            budget,
            cost_unit,
            jobs: root.optional("jobs", read_jobs)?.unwrap_or(1),
            fidelity: Fidelity::read(root, cost_unit, budget)?,
            earlier: root.optional("earlier", |list| earlier::read(list, &directory))?.unwrap_or_default(),
            slurm: root.optional("slurm", read_slurm)?,
            constraints: root
                .optional("constraints", |list| read_constraints(list, &parameters))?
                .unwrap_or_default(),
            tuning: read_tuning(root, &parameters)?,
            program: None,
            warnings: Vec::new(),
            directory,
            parameters,
            outputs,
        };
        job.program = Program::read(root, &job.directory, &job.samples())?;
        job.check_names(root)?;
        job.check_output_files(root)?;
        job.warnings.extend(job.parameters.iter().filter_map(|one| one.coarseness(job.program.as_ref()?)));
        job.check_config(root)?;
        Ok(job)
    }

    /// Each name must stand for one thing, and reach the program.
    fn check_names(&mut self, root: &Item<'_>) -> Result<()> {
        let is_parameter = |name: &str| self.parameters.iter().any(|parameter| parameter.name == name);
        let is_unused = |name: &str| self.program.as_ref().is_some_and(|program| !program.receives(name));
        for output in root.optional("outputs", Item::entries)?.unwrap_or_default() {
            output.require(!is_parameter(output.key), "is a parameter too. Rename one of them")?;
        }
        for setting in fidelity::setting_items(root) {
            setting.require(!is_parameter(setting.key), "is a parameter too. Rename one of them")?;
            if is_unused(setting.key) {
                let key = setting.key;
                let fix = match text::nearest(key, LEVEL_KEYS) {
                    Some(word) => format!("Did you mean `{word}`?"),
                    None => format!("If it is a setting, write {{{key}}} in a template or the command"),
                };
                return Err(setting.error(format!("unknown key `{key}`. {fix}{}", setting.misplaced())));
            }
        }
        let unused = self.parameters.iter().filter(|parameter| is_unused(&parameter.name));
        let warning = |Parameter { name, .. }: &Parameter| {
            format!(
                "the program never gets `{name}`: no template, argument or variable holds its placeholder"
            )
        };
        self.warnings = unused.map(warning).collect();
        self.warnings.extend(self.program.iter().flat_map(Program::warnings));
        Ok(())
    }

    /// Many solvers exit with 0 after an error, and a copy of their old results would then be read as new.
    fn check_output_files(&self, root: &Item<'_>) -> Result<()> {
        let Some(program) = &self.program else { return Ok(()) };
        let outputs = root.optional("outputs", Item::entries)?.unwrap_or_default();
        outputs.iter().filter_map(|output| output.get("file")).try_for_each(|file| {
            let path = file.text()?;
            let fault = format!(
                "names {path}, which `files` copies, so old results could be read as new. Delete it there"
            );
            file.require(!program.copies(Path::new(path)), fault)
        })
    }

    /// Values at both ends of every range, and at every level.
    fn samples(&self) -> Vec<Values> {
        let sample = |index: usize| {
            let end = |parameter: &Parameter| if index == 0 { parameter.lower } else { parameter.upper };
            let (x, level) = (self.parameters.iter().map(end).collect(), index.min(self.top_level()));
            self.values(
                &Request { ticket: 1, x, level, fidelity: index.min(1) as f64, seed: 0 },
                Path::new(""),
            )
        };
        (0..self.fidelity.levels().len().max(2)).map(sample).collect()
    }

    pub fn top_level(&self) -> usize {
        self.fidelity.levels().len().saturating_sub(1)
    }

    pub fn program(&self) -> Result<&Program> {
        let missing =
            || anyhow!("{}: {}, or use `ask` and `tell`", self.path.display(), program::MISSING_COMMAND);
        self.program.as_ref().ok_or_else(missing)
    }

    pub fn point(&self, x: &[f64]) -> Values {
        self.parameters
            .iter()
            .zip(x)
            .map(|(parameter, &x)| (parameter.name.clone(), parameter.value(x)))
            .collect()
    }

    /// What defines an evaluation: its point, its level's settings, and its seed.
    pub fn inputs(&self, request: &Request) -> Values {
        let mut values = self.point(&request.x);
        values.extend(self.fidelity.settings(request.level, request.fidelity));
        values.push(("level".into(), Value::Whole(request.level as i64)));
        values.push(("fidelity".into(), Value::Real(request.fidelity)));
        values.push(("seed".into(), Value::Whole(program_seed(request.seed))));
        values
    }

    /// The value of each placeholder, for an evaluation in `folder`.
    pub fn values(&self, request: &Request, folder: &Path) -> Values {
        let input = folder.join(self.program.as_ref().map_or(Path::new(""), Program::input));
        let paths = [("input", input.as_path()), ("dir", folder), ("job_dir", &self.directory)];
        let mut values = self.inputs(request);
        values.push(("ticket".into(), Value::Whole(request.ticket as i64)));
        values.extend(paths.map(|(name, path)| (name.into(), Value::Text(path.display().to_string()))));
        values
    }
}

fn with_root<T>(path: &Path, read: impl FnOnce(&Item<'_>) -> Result<T>) -> Result<T> {
    let text = fs::read_to_string(path).map_err(|error| {
        let fix = match error.kind() {
            std::io::ErrorKind::NotFound => ". `mftree init` writes a job file",
            std::io::ErrorKind::InvalidData => ". Save it as UTF-8",
            _ => "",
        };
        anyhow!("cannot read {}: {error}{fix}", path.display())
    })?;
    let source = Source { path, text: &text };
    read(&Item::root(&source, &source.parse()?))
}

fn directory_of(path: &Path) -> Result<PathBuf> {
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let directory = system::real_path(parent)?;
    anyhow::ensure!(directory.to_str().is_some(), "the path {} is not UTF-8", directory.display());
    Ok(directory)
}

fn read_folder(path: &Path, root: &Item<'_>) -> Result<PathBuf> {
    let directory = directory_of(path)?;
    let Some(item) = root.get("folder") else {
        return Ok(directory.join(path.with_extension("runs").file_name().unwrap_or_default()));
    };
    let folder = directory.join(item.text()?);
    let folder = system::real_path(&folder).unwrap_or(folder);
    item.require(!directory.starts_with(&folder), "must be a folder for the runs alone, such as \"runs\"")?;
    Ok(folder)
}

fn read_budget(root: &Item<'_>, outputs: &Outputs) -> Result<(f64, CostUnit)> {
    let sections = root.entries()?.into_iter().flat_map(|entry| entry.list());
    if let Some(stray) =
        sections.filter_map(|section| section.get("budget")).find(|_| root.get("budget").is_none())
    {
        return Err(stray.unknown(&[]));
    }
    let budget = root.needed("budget", "budget = 30, or budget = \"8h\"")?;
    if !budget.is_text() {
        return Ok((budget.positive()?, outputs.cost.map_or(CostUnit::Declared, CostUnit::Output)));
    }
    budget
        .require(outputs.cost.is_none(), "must be a number, in the unit of the output with `cost = true`")?;
    let is_quoted_number = budget.text()?.trim().parse::<f64>().is_ok();
    budget.require(!is_quoted_number, "must be a number without quotes, or a time such as \"8h\"")?;
    Ok((budget.seconds()?, CostUnit::Seconds))
}

fn read_jobs(item: &Item<'_>) -> Result<usize> {
    let jobs = usize::try_from(item.whole()?).unwrap_or(0);
    item.require((1..=MOST_JOBS).contains(&jobs), format!("must be from 1 to {MOST_JOBS}")).map(|()| jobs)
}

fn read_tuning(root: &Item<'_>, parameters: &[Parameter]) -> Result<Tuning> {
    let strategies = [("auto", Strategy::Auto), ("lean", Strategy::Lean)];
    let guess = root.optional("guess", |section| parameters::read_guess(section, parameters))?;
    let noise = |item: &Item<'_>| item.require(item.number()? >= 0.0, "must be 0 or more").and(item.number());
    let radius = |item: &Item<'_>| {
        item.require(guess.is_some(), "needs a [guess]")?;
        item.require(item.positive()? <= 1.0, "is a share of each range, so at most 1").and(item.number())
    };
    Ok(Tuning {
        seed: root.optional("seed", Item::whole)?.unwrap_or(0) as u64,
        strategy: root.optional("strategy", |item| item.one_of(&strategies))?.unwrap_or(Strategy::Auto),
        noise: root.optional("noise", noise)?,
        target: root.optional("target", Item::number)?,
        guess_radius: root.optional("guess_radius", radius)?,
        guess,
    })
}

fn read_constraints(list: &Item<'_>, parameters: &[Parameter]) -> Result<Vec<Inequality>> {
    let mut constraints = Vec::new();
    for item in list.list() {
        let text =
            item.text().map_err(|_| item.expected("a list of inequalities, such as [\"tip <= root\"]"))?;
        let refuse = |fault| item.error(format!("cannot use the constraint \"{text}\": {fault}"));
        constraints.extend(linear::parse(text, parameters).map_err(refuse)?);
    }
    Ok(constraints)
}

fn read_slurm(section: &Item<'_>) -> Result<Slurm> {
    if let Some(stray) = section.entries()?.iter().find(|entry| SBATCH_WORDS.contains(&entry.key)) {
        let key = stray.key;
        return Err(
            stray.error(format!("unknown key `{key}`. Give it to sbatch, as in options = [\"--{key}=...\"]"))
        );
    }
    section.allow(&["options", "setup", "poll"])?;
    let lines = |item: &Item<'_>| {
        let setup = item.list().iter().map(Item::text).collect::<Result<Vec<_>>>()?.join("\n");
        item.require(
            !setup.contains("#SBATCH"),
            "has an #SBATCH line, which Slurm would pass over. Move it to `options`",
        )?;
        Ok(setup)
    };
    Ok(Slurm {
        options: section.optional("options", slurm_options)?.unwrap_or_default(),
        setup: section.optional("setup", lines)?.unwrap_or_default(),
        poll: section.optional("poll", Item::seconds)?.unwrap_or(DEFAULT_POLL),
    })
}

/// The options of `sbatch` that people most often try as keys.
const SBATCH_WORDS: [&str; 8] =
    ["partition", "account", "time", "mem", "nodes", "ntasks", "cpus-per-task", "qos"];

/// The options that would hide a job from the driver, or run it more than once.
const RESERVED_OPTIONS: [&str; 8] =
    ["--array", "--chdir", "--clusters", "--job-name", "--requeue", "--test-only", "--wait", "--wrap"];

fn slurm_options(list: &Item<'_>) -> Result<Vec<String>> {
    let option = |item: &Item<'_>| {
        let option = item.text()?;
        let name = option.split('=').next().unwrap_or_default();
        let is_one = name.starts_with("--") && !name.contains(' ') && !option.contains(" --");
        item.require(
            is_one,
            "takes one long option in each pair of quotes, as in [\"--ntasks=8\", \"--mem=4G\"]",
        )?;
        item.require(
            !RESERVED_OPTIONS.contains(&name),
            format!("cannot have {name}: mftree must track each job"),
        )?;
        Ok(option.into())
    };
    list.list().iter().map(option).collect()
}
