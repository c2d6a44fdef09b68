//! The program that a job runs, and how values reach it.

use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::Result;

use super::source::{Item, Source};
use crate::template::{Template, Vocabulary};
use crate::value::{Value, Values};

/// The placeholders that every job has, beside its parameters and settings.
pub const BUILT_IN_NAMES: [&str; 7] = ["seed", "level", "fidelity", "ticket", "input", "dir", "job_dir"];

/// The input of a job without a template: a `name = value` line for each value.
pub const PLAIN_INPUT: &str = "input.txt";

const PROGRAM_KEYS: [&str; 7] =
    ["template", "delimiters", "files", "stdin", "timeout", "environment", "exit_codes"];

pub enum Command {
    /// Programs with their arguments, which run in turn.
    Steps(Vec<Vec<Template>>),
    Shell(Template),
}

/// A file that each evaluation gets in its folder.
pub struct Placed {
    pub source: PathBuf,
    /// Within the folder.
    pub name: PathBuf,
}

pub struct Program {
    pub command: Command,
    pub templates: Vec<(Placed, Template)>,
    pub files: Vec<Placed>,
    pub environment: Vec<(String, Template)>,
    pub stdin: Option<Template>,
    /// In seconds.
    pub timeout: Option<f64>,
    /// Those that mean success.
    pub exit_codes: Vec<i64>,
}

struct Reader<'a> {
    directory: &'a Path,
    vocabulary: Vocabulary,
    /// Values at the ends of their ranges, on which each format is tried.
    samples: &'a [Values],
}

impl Program {
    /// `None` for a job that is only driven by `ask` and `tell`.
    pub fn read(job: &Item<'_>, directory: &Path, samples: &[Values]) -> Result<Option<Self>> {
        let [open, close] =
            job.optional("delimiters", read_delimiters)?.unwrap_or(["{", "}"].map(String::from));
        let names = samples[0].iter().map(|(name, _)| name.clone()).collect();
        let reader = Reader { directory, vocabulary: Vocabulary { names, open, close }, samples };
        let command = match (job.get("command"), job.get("shell")) {
            (Some(_), Some(shell)) => return Err(shell.error("a job has a `command` or a `shell`, not both")),
            (Some(command), None) => Command::Steps(reader.steps(&command)?),
            (None, Some(shell)) => Command::Shell(reader.script(&shell)?),
            (None, None) if PROGRAM_KEYS.iter().all(|key| job.get(key).is_none()) => return Ok(None),
            (None, None) => return Err(job.error(MISSING_COMMAND)),
        };
        let members = |key| job.get(key).map(|item| item.list()).unwrap_or_default();
        let variables = job.optional("environment", Item::entries)?.unwrap_or_default();
        let variable = |item: &Item<'_>| {
            item.require(!item.key.is_empty() && !item.key.contains(['=', '\0']), "is no variable's name")?;
            item.require(item.misplaced().is_empty(), format!("would be a variable{}", item.misplaced()))?;
            Ok((item.key.to_owned(), reader.inline(item)?))
        };
        let mut taken = ["stdout.txt", "stderr.txt"].map(PathBuf::from).to_vec();
        let templates = reader.placed(&members("template"), &mut taken)?.into_iter();
        let exit_codes = members("exit_codes").iter().map(Item::whole).collect::<Result<Vec<_>>>()?;
        Ok(Some(Self {
            command,
            templates: templates.map(|(item, file)| reader.template(&item, file)).collect::<Result<_>>()?,
            files: reader.placed(&members("files"), &mut taken)?.into_iter().map(|(_, file)| file).collect(),
            environment: variables.iter().map(variable).collect::<Result<_>>()?,
            stdin: job.optional("stdin", |item| reader.inline(item))?,
            timeout: job.optional("timeout", Item::seconds)?,
            exit_codes: if exit_codes.is_empty() { vec![0] } else { exit_codes },
        }))
    }

    /// The file that `{input}` names.
    pub fn input(&self) -> &Path {
        self.templates.first().map_or(Path::new(PLAIN_INPUT), |(file, _)| &file.name)
    }

    /// Every text with placeholders.
    fn texts(&self) -> impl Iterator<Item = &Template> {
        let command: Vec<_> = match &self.command {
            Command::Steps(steps) => steps.iter().flatten().collect(),
            Command::Shell(script) => vec![script],
        };
        let files = self.templates.iter().map(|(_, template)| template);
        command
            .into_iter()
            .chain(files)
            .chain(self.environment.iter().map(|(_, value)| value))
            .chain(&self.stdin)
    }

    /// Whether the program is sent the value of this name.
    pub fn receives(&self, name: &str) -> bool {
        self.templates.is_empty() || self.texts().any(|text| text.formats(name).next().is_some())
    }

    /// What the program gets for this value of a name, if every format moves it by more than `tolerance`.
    pub fn rounding(&self, name: &str, number: f64, tolerance: f64) -> Option<String> {
        let formats = self.texts().flat_map(|text| text.formats(name));
        let sent: Vec<_> = formats.filter_map(|format| format.apply(&Value::Real(number)).ok()).collect();
        let is_far = |text: &String| {
            crate::extract::parse_number(text.trim()).is_ok_and(|sent| (sent - number).abs() > tolerance)
        };
        sent.first().filter(|_| sent.iter().all(is_far)).map(|text| text.trim().into())
    }

    /// Whether a file of this name is in an evaluation's folder before the program starts, as one of `files`.
    pub fn copies(&self, path: &Path) -> bool {
        let plain =
            |path: &Path| path.components().filter(|part| *part != Component::CurDir).collect::<PathBuf>();
        self.files.iter().any(|file| {
            plain(path)
                .strip_prefix(plain(&file.name))
                .is_ok_and(|rest| rest.as_os_str().is_empty() || file.source.join(rest).exists())
        })
    }

    /// A template is sent byte for byte, and a program may take a carriage return for part of a value.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let foreign =
            self.templates.iter().filter(|(_, text)| !cfg!(windows) && text.has_windows_line_ends());
        foreign.map(|(file, _)| {
            format!(
                "{} has Windows line ends, which programs here may misread. Save it with LF",
                file.source.display()
            )
        })
    }

    /// Changes when the command, a template or a variable does.
    pub fn checksum(&self) -> u32 {
        crc32fast::hash(&self.texts().flat_map(|text| text.checksum.to_le_bytes()).collect::<Vec<_>>())
    }
}

pub const MISSING_COMMAND: &str = "`command` is missing. Add it, as in command = [\"solver\", \"{input}\"]";

impl Reader<'_> {
    fn steps(&self, item: &Item<'_>) -> Result<Vec<Vec<Template>>> {
        let members = item.list();
        let steps = if members.first().is_some_and(Item::is_list) { members } else { vec![*item] };
        let step = |step: &Item<'_>| {
            let fix =
                "must be a list, such as [\"solver\", \"{input}\"]. For a line of shell, use the key `shell`";
            step.require(step.is_list() && !step.list().is_empty(), fix)?;
            step.list().iter().map(|argument| self.inline(argument)).collect()
        };
        steps.iter().map(step).collect()
    }

    fn script(&self, item: &Item<'_>) -> Result<Template> {
        let script = self.inline(item)?;
        for values in self.samples {
            script.render_script(values, &mut Vec::new()).map_err(|fault| item.error(fault))?;
        }
        Ok(script)
    }

    fn inline(&self, item: &Item<'_>) -> Result<Template> {
        let text = item.scalar()?.to_string();
        let template =
            Template::parse(text.as_bytes(), &self.vocabulary).map_err(|(_, fault)| item.error(fault))?;
        self.tried(template).map_err(|fault| item.error(fault))
    }

    fn template(&self, item: &Item<'_>, file: Placed) -> Result<(Placed, Template)> {
        let shown = file.source.display();
        let bytes =
            fs::read(&file.source).map_err(|error| item.error(format!("cannot read {shown}: {error}")))?;
        let is_wide = bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff");
        item.require(!is_wide, format!("names {shown}, which is in UTF-16. Save it as UTF-8"))?;
        let template = Template::parse(&bytes, &self.vocabulary).map_err(|(offset, fault)| {
            let source = Source { path: &file.source, text: &String::from_utf8_lossy(&bytes) };
            source.error(String::from_utf8_lossy(&bytes[..offset]).len(), fault)
        })?;
        let template = self.tried(template).map_err(|fault| item.error(format!("in {shown}, {fault}")))?;
        Ok((file, template))
    }

    fn tried(&self, template: Template) -> Result<Template, String> {
        self.samples.iter().try_for_each(|values| template.render(values).map(drop))?;
        Ok(template)
    }

    /// Each member is a path, or a table from names in the evaluation's folder to paths.
    fn placed<'i>(&self, members: &[Item<'i>], taken: &mut Vec<PathBuf>) -> Result<Vec<(Item<'i>, Placed)>> {
        let mut files = Vec::new();
        for member in members {
            for item in if member.is_table() { member.entries()? } else { vec![*member] } {
                let path = Path::new(item.text()?);
                let name = match path.file_name() {
                    _ if member.is_table() => Path::new(item.key),
                    Some(name) if !is_inner(path) => Path::new(name),
                    _ => path,
                };
                let (source, shown) = (self.directory.join(path), name.display());
                item.require(source.exists(), format!("names {}, which does not exist", source.display()))?;
                item.require(is_inner(name), "must name something inside the evaluation's folder")?;
                item.require(
                    !taken.iter().any(|other| other == name),
                    format!("names {shown}, which is taken"),
                )?;
                taken.push(name.into());
                files.push((item, Placed { source, name: name.into() }));
            }
        }
        Ok(files)
    }
}

fn read_delimiters(item: &Item<'_>) -> Result<[String; 2]> {
    match item.list().iter().map(Item::text).collect::<Result<Vec<_>>>()?[..] {
        [open, close] if !open.is_empty() && !close.is_empty() => Ok([open.into(), close.into()]),
        _ => Err(item.expected("a pair, such as [\"<<\", \">>\"]")),
    }
}

fn is_inner(path: &Path) -> bool {
    path.file_name().is_some()
        && path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

/// A path within an evaluation's folder. Any other file would be shared by evaluations that run at once.
pub fn inner_path(item: &Item<'_>) -> Result<PathBuf> {
    let path = PathBuf::from(item.text()?);
    item.require(is_inner(&path), "must be a path within the evaluation's folder, such as \"results.dat\"")?;
    Ok(path)
}
