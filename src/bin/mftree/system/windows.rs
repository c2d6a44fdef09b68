//! Trees of processes on Windows.

use std::fs::File;
use std::io;
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;

/// The absolute path. A canonical one would start with `\\?\`, which many programs refuse.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    std::path::absolute(path)
}

/// Gives a child its own process group, which the console's Ctrl-C does not reach.
pub fn detach(command: &mut Command) -> &mut Command {
    command.creation_flags(CREATE_NEW_PROCESS_GROUP)
}

/// Windows hands no orphans to an ancestor.
pub fn adopt_orphans() {}

pub fn wait(mut child: Child) -> io::Result<ExitStatus> {
    child.wait()
}

/// Ends the last of these children, with its descendants, if it still `runs`. What an ended program left behind
/// cannot be found, since its id may be in use again.
pub fn end_tree(leaders: &[u32], runs: bool) {
    if let Some(leader) = leaders.last().filter(|_| runs) {
        let mut command = Command::new("taskkill");
        let _ = command.args(["/T", "/F", "/PID", &leader.to_string()]).stdout(Stdio::null()).status();
    }
}

/// Children inherit no locks.
pub fn mark_inherited(_file: &File) {}

pub fn group_address(leader: u32) -> String {
    leader.to_string()
}

/// Without an inherited lock, nothing proves that the id is still the program's.
pub fn end_abandoned(_address: &str, _marked: &Path) {}
