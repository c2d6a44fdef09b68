//! An evaluation's folder. Its files are all that the driver and the supervisor share, so either may die.
//!
//! | file in `.mftree` | written by | meaning |
//! |---|---|---|
//! | `order.json` | the driver | what to run |
//! | `lock` | | held by a live supervisor |
//! | `started` | the supervisor | the program was started, which happens once in a folder |
//! | `ended.json` | the supervisor | how it ended |
//! | `slurm-job` | `sbatch` | the batch job's id |

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};

use crate::job::program::{Command, PLAIN_INPUT, Program};
use crate::job::{Job, Request};
use crate::template::Template;
use crate::value::Values;
use crate::{extract, store, text};

pub const STDOUT: &str = "stdout.txt";
pub const STDERR: &str = "stderr.txt";

/// Holds the cause, for people and for the report.
const FAILURE: &str = "failure.txt";

/// The bytes at the end of a log in which its last lines are looked for.
const TAIL_BYTES: u64 = 4096;

#[derive(Serialize, Deserialize)]
pub struct Order {
    pub inputs: Values,
    /// Each is a program and its arguments.
    pub steps: Vec<Vec<String>>,
    pub environment: Vec<(String, String)>,
    pub stdin: Option<String>,
    /// In seconds, for all steps together.
    pub timeout: Option<f64>,
    pub exit_codes: Vec<i64>,
}

#[derive(Serialize, Deserialize)]
pub struct Ended {
    pub seconds: f64,
    pub exit: Exit,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Exit {
    Success,
    Failure(String),
    /// Something else than the program or its timeout stopped it, so nothing is known of the point.
    Interrupted,
}

pub struct Evaluation {
    pub folder: PathBuf,
}

impl Evaluation {
    pub fn of(root: &Path, ticket: u64) -> Self {
        Self { folder: root.join(format!("{ticket:04}")) }
    }

    /// One of the files of the table above.
    pub fn own(&self, name: &str) -> PathBuf {
        self.folder.join(".mftree").join(name)
    }

    pub fn order(&self) -> Result<Order> {
        store::read(&self.own("order.json"))
    }

    /// A power cut may leave the file unreadable, and the evaluation is then lost like any other.
    pub fn ended(&self) -> Option<Ended> {
        store::read(&self.own("ended.json")).ok()
    }

    pub fn lock_file(&self) -> io::Result<File> {
        File::options().write(true).create(true).truncate(false).open(self.own("lock"))
    }

    pub fn is_supervised(&self) -> bool {
        self.lock_file().is_ok_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
    }

    /// Makes way for a new attempt. The former one keeps its logs under another name.
    pub fn set_aside(&self) -> Result<()> {
        if self.folder.exists() {
            store::move_aside(&self.folder, "lost")
                .with_context(|| format!("cannot move {}", self.folder.display()))?;
        }
        Ok(())
    }

    /// Whether the folder was made for another query, as after a journal was restored from a backup.
    pub fn is_stale(&self, job: &Job, request: &Request) -> bool {
        self.order().is_ok_and(|order| order.inputs != job.inputs(request))
    }

    /// Whether someone has run the program here after an `ask`, whose files must not be written over. A supervisor
    /// makes `started` before its logs.
    pub fn was_run_by_hand(&self) -> bool {
        self.folder.join(STDOUT).exists() && !self.own("started").exists()
    }

    /// Fills the folder, unless its program has been started.
    pub fn prepare(&self, job: &Job, request: &Request) -> Result<()> {
        let prepare = || {
            fs::create_dir_all(self.own(""))?;
            // A killed driver's supervisor may be just about to start here, and must not find half a deck.
            let lock = self.lock_file()?;
            if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) || self.own("started").exists() {
                return Ok(());
            }
            let (program, values) = (job.program()?, job.values(request, &self.folder));
            self.write_inputs(program, &values, &job.inputs(request))?;
            let order = self.compose(job, request, &values).map_err(|fault| anyhow!(fault))?;
            store::write(&self.own("order.json"), &order)
        };
        prepare().with_context(|| format!("cannot prepare {}", self.folder.display()))
    }

    fn write_inputs(&self, program: &Program, values: &Values, inputs: &Values) -> Result<()> {
        for file in &program.files {
            store::copy_tree(&file.source, &self.folder.join(&file.name))
                .with_context(|| format!("cannot copy {}", file.source.display()))?;
        }
        for (file, template) in &program.templates {
            let bytes =
                template.render(values).map_err(|fault| anyhow!("in {}, {fault}", file.source.display()))?;
            let path = self.folder.join(&file.name);
            store::clear_place(&path)?;
            fs::write(&path, bytes)?;
            if let Ok(metadata) = fs::metadata(&file.source) {
                // A template may be a script. Some file systems have no permissions.
                let _ = fs::set_permissions(&path, metadata.permissions());
            }
        }
        if program.templates.is_empty() {
            let lines: String = inputs.iter().map(|(name, value)| format!("{name} = {value}\n")).collect();
            fs::write(self.folder.join(PLAIN_INPUT), lines)?;
        }
        Ok(())
    }

    fn compose(&self, job: &Job, request: &Request, values: &Values) -> Result<Order, String> {
        let program = job.program().map_err(|error| error.to_string())?;
        let mut environment = Vec::new();
        for (name, value) in &program.environment {
            environment.push((name.clone(), value.render_text(values)?));
        }
        let steps = match &program.command {
            Command::Shell(script) => {
                vec![vec!["sh".into(), "-c".into(), script.render_script(values, &mut environment)?]]
            }
            Command::Steps(steps) => {
                let step = |step: &Vec<Template>| {
                    let mut words =
                        step.iter().map(|word| word.render_text(values)).collect::<Result<Vec<_>, _>>()?;
                    words[0] = self.locate(&words[0], &job.directory);
                    Ok::<_, String>(words)
                };
                steps.iter().map(step).collect::<Result<_, _>>()?
            }
        };
        let stdin = program.stdin.as_ref().map(|path| path.render_text(values)).transpose()?;
        let of_level = job.fidelity.levels().get(request.level).and_then(|level| level.timeout);
        Ok(Order {
            inputs: job.inputs(request),
            steps,
            environment,
            stdin: stdin.map(|path| self.beside_job(&path, &job.directory).unwrap_or(path)),
            timeout: of_level.or(program.timeout),
            exit_codes: program.exit_codes.clone(),
        })
    }

    /// A bare name is left for the `PATH`.
    fn locate(&self, program: &str, job_directory: &Path) -> String {
        let found = match program {
            "mftree" => std::env::current_exe().ok().map(|path| path.display().to_string()),
            _ if program.contains(std::path::is_separator) => self.beside_job(program, job_directory),
            _ => None,
        };
        found.unwrap_or_else(|| program.into())
    }

    /// The full path of a file that lies beside the job, and not in this folder.
    pub fn beside_job(&self, path: &str, job_directory: &Path) -> Option<String> {
        let full: PathBuf = job_directory.join(path).components().collect();
        (full.is_file() && !self.folder.join(path).exists()).then(|| full.display().to_string())
    }

    /// Every output, with the objective first, or the cause of the failure.
    pub fn outputs(&self, job: &Job) -> Result<Vec<f64>, String> {
        let all = &job.outputs.all;
        let read = |output| extract::read(output, all, &self.folder).map(|reading| reading.value);
        let values = all.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        match job.outputs.cost {
            Some(index) if values[index] < 0.0 => {
                Err(format!("`{}` is a cost, and is negative", all[index].name))
            }
            _ => Ok(values),
        }
    }

    pub fn note_failure(&self, cause: &str) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        fs::write(self.folder.join(FAILURE), format!("{cause}\n"))
    }

    pub fn failure(&self) -> Option<String> {
        fs::read_to_string(self.folder.join(FAILURE)).ok().map(|cause| cause.trim_end().into())
    }

    /// The last lines of a log that are not empty.
    pub fn tail(&self, log: &str, count: usize) -> Vec<String> {
        let mut bytes = Vec::new();
        let _ = File::open(self.folder.join(log)).and_then(|mut file| {
            file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
            file.take(TAIL_BYTES).read_to_end(&mut bytes)
        });
        let text = String::from_utf8_lossy(&bytes);
        let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).map(text::excerpt).collect();
        lines[lines.len().saturating_sub(count)..].to_vec()
    }

    /// What helps to mend a failure: the ends of the logs, and any argument that names a file beside the job.
    pub fn diagnosis(&self, job: &Job) -> String {
        let mut text = String::new();
        for log in [STDOUT, STDERR, crate::runner::slurm::LOG] {
            let lines = self.tail(log, 8);
            if !lines.is_empty() {
                let path = crate::console::path(&self.folder.join(log));
                text += &format!("The end of {path}:\n  | {}\n", lines.join("\n  | "));
            }
        }
        let words = self.order().map(|order| order.steps.concat()).unwrap_or_default();
        for word in words.iter().filter(|word| self.beside_job(word, &job.directory).is_some()) {
            text += &format!(
                "The program runs in a folder of its own. For {word}, write \"{{job_dir}}/{word}\".\n"
            );
        }
        text
    }
}
