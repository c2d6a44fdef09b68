//! Trees of processes on Unix. Linux also finds those that have left their process group, as MPI's ranks do.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::io::Errno;
use rustix::process::{self, Pid, Signal, WaitOptions};

/// The time that a program gets to clean up between SIGTERM and SIGKILL, and then to vanish.
const GRACE: Duration = Duration::from_secs(2);

const PAUSE: Duration = Duration::from_millis(10);

/// The absolute path without links, as Slurm and other programs will report it.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path)
}

/// Gives a child its own process group, which the terminal's Ctrl-C does not reach.
pub fn detach(command: &mut Command) -> &mut Command {
    command.process_group(0)
}

/// Makes this process the parent of any descendant whose own parent ends.
pub fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    let _ = process::set_child_subreaper(Some(process::getpid()));
}

/// Waits for a child, and meanwhile reaps the orphans that end.
pub fn wait(child: Child) -> io::Result<ExitStatus> {
    loop {
        match process::wait(WaitOptions::empty()) {
            Ok(Some((pid, status))) if pid == Pid::from_child(&child) => {
                return Ok(ExitStatus::from_raw(status.as_raw()));
            }
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
    }
}

/// Ends the process groups that these children led, and every other descendant of this process.
pub fn end_tree(leaders: &[u32], _runs: bool) {
    let groups: Vec<Pid> = leaders.iter().filter_map(|&leader| Pid::from_raw(leader as i32)).collect();
    let start = Instant::now();
    let mut warned = false;
    while has_survivors(&groups) && start.elapsed() < 2 * GRACE {
        let is_late = start.elapsed() >= GRACE;
        if is_late || !warned {
            let signal = if is_late { Signal::KILL } else { Signal::TERM };
            let outside =
                |pid: &Pid| !process::getpgid(Some(*pid)).is_ok_and(|group| groups.contains(&group));
            // A process that has just ended cannot be signalled, and needs no signal.
            descendants().into_iter().filter(outside).for_each(|pid| _ = process::kill_process(pid, signal));
            groups.iter().for_each(|&group| _ = process::kill_process_group(group, signal));
            warned = true;
        }
        sleep(PAUSE);
    }
}

fn has_survivors(groups: &[Pid]) -> bool {
    loop {
        match process::wait(WaitOptions::NOHANG) {
            Ok(Some(_)) => {}
            Ok(None) => return true,
            Err(_) => return groups.iter().any(|&group| process::test_kill_process_group(group).is_ok()),
        }
    }
}

/// None where there is no `/proc`.
fn descendants() -> Vec<Pid> {
    let parentage = |entry: fs::DirEntry| {
        let pid: i32 = entry.file_name().to_str()?.parse().ok()?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        // The line is "pid (name) state parent ...", and the name may hold anything.
        let parent: i32 =
            String::from_utf8_lossy(&stat).rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()?;
        Some((pid, parent))
    };
    let mut others: Vec<_> =
        fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(parentage).collect();
    let (mut family, mut next) = (vec![std::process::id() as i32], 0);
    while let Some(&member) = family.get(next) {
        family.extend(others.extract_if(.., |(_, parent)| *parent == member).map(|(pid, _)| pid));
        next += 1;
    }
    family.into_iter().skip(1).filter_map(Pid::from_raw).collect()
}

/// Locks a file that children will inherit. The lock then shows whether any of them lives.
pub fn mark_inherited(file: &File) {
    let _ = file.try_lock();
}

/// What [`end_abandoned`] needs to find a child's process group.
pub fn group_address(leader: u32) -> String {
    format!("{leader} {}", rustix::system::uname().nodename().to_string_lossy())
}

/// Ends a program whose supervisor was killed. Process ids are reused, so it acts only while the program holds
/// its `marked` file, and only on the machine that started it.
pub fn end_abandoned(address: &str, marked: &Path) {
    let lives =
        File::open(marked).is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)));
    let leader = address.split(' ').next().and_then(|leader| leader.parse().ok());
    let leader = leader.filter(|&leader: &u32| lives && leader > 1 && group_address(leader) == address);
    if let Some(group) = leader.and_then(|leader| Pid::from_raw(leader as i32)) {
        let _ = process::kill_process_group(group, Signal::KILL);
    }
}
