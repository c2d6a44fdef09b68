//! The `mftree` command: optimises any program that reads an input and prints numbers.
//!
//! A [`job`] file describes the problem. The [`driver`] asks the library for queries, prepares an [`evaluation`]'s
//! folder for each, and has a [`runner`] start a [`supervisor`] there, which runs the program. The driver then
//! [`extract`]s the outputs and tells them. All of it is kept in the job's [`study`].

#![forbid(unsafe_code)]

mod commands;
mod console;
mod driver;
mod evaluation;
mod extract;
mod job;
mod probation;
mod progress;
mod renewal;
mod runner;
mod store;
mod study;
mod summary;
mod supervisor;
mod system;
mod template;
mod text;
mod value;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use commands::{ask_tell, check, init, run, show};

/// Optimises any program that reads an input and prints numbers
#[derive(Parser)]
#[command(
    name = "mftree",
    version,
    after_help = "To begin: mftree init, then mftree check job.toml, then mftree run job.toml"
)]
enum Command {
    /// Write a commented job that runs as it is
    Init {
        /// The job file to write
        #[arg(default_value = "job.toml")]
        job: PathBuf,
    },
    /// Run the cheapest level once, and show what was sent and read
    Check(check::Arguments),
    /// Run the search, or resume it
    Run(run::Arguments),
    /// End a run and its evaluations, here or on the cluster
    Stop {
        /// The job file
        job: PathBuf,
    },
    /// Show what was spent, what is in flight, and the best point so far
    Status(show::Arguments),
    /// Show the best point so far
    Best(show::Arguments),
    /// Write the report, as one HTML page
    Report {
        /// A job file, the folder of its runs, or any journal
        job: PathBuf,
        /// The page to write [default: beside the journal]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Give the next point to evaluate. Exits with 3 if a result must be told first, and 4 if the search is over
    Ask(ask_tell::Ask),
    /// Take the result of a point that `ask` gave
    Tell(ask_tell::Tell),
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// The simulator of the job that `init` writes
    #[command(hide = true)]
    Demo { input: PathBuf },
    /// Run the evaluation in the current folder
    #[command(hide = true)]
    Supervise,
}

fn execute(command: Command) -> Result<ExitCode> {
    match command {
        Command::Init { job } => init::init(&job),
        Command::Check(arguments) => check::check(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Stop { job } => run::stop(&job),
        Command::Status(arguments) => show::status(&arguments),
        Command::Best(arguments) => show::best(&arguments),
        Command::Report { job, output } => show::report(&job, output.as_deref()),
        Command::Ask(arguments) => ask_tell::ask(&arguments),
        Command::Tell(arguments) => ask_tell::tell(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "mftree", &mut script);
            console::print(String::from_utf8_lossy(&script));
            Ok(ExitCode::SUCCESS)
        }
        Command::Demo { input } => init::demo(&input),
        Command::Supervise => supervisor::supervise().map(|()| ExitCode::SUCCESS),
    }
}

fn main() -> ExitCode {
    execute(Command::parse()).unwrap_or_else(|error| {
        console::say(format!("error: {error:#}"));
        ExitCode::FAILURE
    })
}
