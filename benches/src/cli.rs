//! What the commands share: options, help and exit codes.

use std::fmt::Display;
use std::process::ExitCode;
use std::str::FromStr;

use crate::Outcome;
use crate::seeds::Seeds;

pub struct Arguments(pico_args::Arguments);

impl Arguments {
    pub fn flag(&mut self, name: &'static str) -> bool {
        self.0.contains(name)
    }

    pub fn value<T: FromStr<Err: Display>>(&mut self, name: &'static str) -> Outcome<Option<T>> {
        self.0.opt_value_from_str(name).map_err(|error| format!("{name}: {error}").into())
    }

    /// Values with commas between them.
    pub fn list<T: FromStr<Err: Display>>(&mut self, name: &'static str) -> Outcome<Option<Vec<T>>> {
        let parse = |text: &str| text.split(',').map(str::parse).collect::<Result<_, T::Err>>();
        let text: Option<String> = self.value(name)?;
        text.as_deref().map(parse).transpose().map_err(|error| format!("{name}: {error}").into())
    }

    /// Reads `--seeds`, `--first-seed` and `--threads`.
    pub fn seeds(&mut self, default_count: u64) -> Outcome<Seeds> {
        let mut positive = |name, default: u64| match self.value::<u32>(name)? {
            Some(0) => Outcome::Err(format!("{name} must be at least 1").into()),
            given => Ok(given.map_or(default, u64::from)),
        };
        let (count, threads) = (positive("--seeds", default_count)?, positive("--threads", 1)?);
        let first = self.value::<u32>("--first-seed")?.unwrap_or(0).into();
        Ok(Seeds { first, count, threads })
    }

    /// The words that are left, each of which must be among `choices`.
    pub fn words(self, choices: &[&'static str]) -> Outcome<Vec<&'static str>> {
        let choose = |word: std::ffi::OsString| {
            let choice = choices.iter().copied().find(|&choice| word == choice);
            choice.ok_or_else(|| format!("unexpected {word:?}; see --help").into())
        };
        self.0.finish().into_iter().map(choose).collect()
    }

    pub fn finish(self) -> Outcome {
        self.words(&[]).map(drop)
    }
}

/// Exits with 0 if the command says that its bars were met, 1 if not, and 2 on an error.
pub fn main(usage: &str, command: impl FnOnce(Arguments) -> Outcome<bool>) -> ExitCode {
    let mut arguments = Arguments(pico_args::Arguments::from_env());
    if arguments.flag("--help") {
        println!("{usage}");
        return ExitCode::SUCCESS;
    }
    match command(arguments) {
        Ok(met) => ExitCode::from(u8::from(!met)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
