//! Passes a plain `cargo bench` on to the package that holds the benchmarks, so that the library need not depend on it.

use std::process::{Command, ExitCode};
use std::{env, io};

fn main() -> io::Result<ExitCode> {
    // Cargo passes this flag unless it runs the program as a test.
    let (flags, arguments): (Vec<_>, Vec<_>) =
        env::args().skip(1).partition(|argument| argument == "--bench");
    if flags.is_empty() {
        return Ok(ExitCode::SUCCESS);
    }
    let status =
        Command::new(env!("CARGO")).args(["bench", "-p", "mftree-bench", "--"]).args(arguments).status()?;
    Ok(ExitCode::from(u8::from(!status.success())))
}
