//! Printing. A closed pipe or terminal must not end a run, so failures to print are passed over.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

/// A result, for standard output.
pub fn print(text: impl Display) {
    let _ = writeln!(io::stdout(), "{}", text.to_string().trim_end());
}

/// Progress or advice, for standard error.
pub fn say(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", text.to_string().trim_end());
}

/// A path as the user would type it here.
pub fn path(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}
