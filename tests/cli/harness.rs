//! A scratch folder with a job in it, and ways to run the command there.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};

use mftree::{JournalView, TrialState};
use serde_json::Value;

/// Runs the script `sim` with the point and the ticket. The lean strategy keeps the tests quick.
pub const JOB: &str = r#"budget = 8
strategy = "lean"
command = ["./sim", "{x}", "{ticket}", "{job_dir}"]

[parameters]
x = { min = 0, max = 1 }

[outputs]
y = { goal = "minimize" }
"#;

pub const WORKS: &str = r#"echo "y = $1""#;

pub struct Place(pub PathBuf);

/// What a command printed on both streams, and how it ended.
#[derive(Debug)]
pub struct Said {
    pub code: Option<i32>,
    pub stdout: String,
    pub all: String,
}

impl Said {
    #[track_caller]
    pub fn has(self, words: &[&str]) -> Self {
        words.iter().for_each(|word| assert!(self.all.contains(word), "no {word:?} in:\n{}", self.all));
        self
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.all);
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

impl Place {
    /// Its name would break any path that reached a shell as code.
    pub fn empty() -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!(
            "mftree {} {} 'a' \"$b\" `c`; %j",
            std::process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        let path = std::env::temp_dir().canonicalize().unwrap().join(name);
        fs::create_dir(&path).unwrap();
        Self(path)
    }

    pub fn new(job: &str, script: &str) -> Self {
        let place = Self::empty();
        place.write("job.toml", job);
        place.script("sim", script);
        place
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::create_dir_all(self.0.join(name).parent().unwrap()).unwrap();
        fs::write(self.0.join(name), text).unwrap();
    }

    pub fn script(&self, name: &str, lines: &str) {
        self.write(name, format!("#!/bin/sh\n{lines}\n"));
        fs::set_permissions(self.0.join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    #[track_caller]
    pub fn edit(&self, from: &str, to: &str) {
        assert!(self.read("job.toml").contains(from));
        self.write("job.toml", self.read("job.toml").replace(from, to));
    }

    /// Empty if there is no such file.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.join(name)).unwrap_or_default()).into()
    }

    pub fn lines(&self, name: &str) -> Vec<String> {
        self.read(name).lines().map(String::from).collect()
    }

    /// The arguments are parted by spaces. Programs in `bin` come first on the path.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mftree"));
        let path = format!("{}/bin:{}", self.0.display(), std::env::var("PATH").unwrap());
        command.args(arguments.split(' ')).current_dir(&self.0).env("PATH", path).stdin(Stdio::null());
        command
    }

    pub fn run(&self, arguments: &str) -> Said {
        self.start(arguments).finish()
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Said {
        self.run(arguments).exits(0)
    }

    pub fn start(&self, arguments: &str) -> Running {
        Running(Some(self.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()))
    }

    pub fn status(&self) -> Value {
        self.ok("status job.toml --json").json()
    }

    pub fn view(&self) -> JournalView<f64> {
        JournalView::open(self.0.join("job.runs/journal.csv")).unwrap()
    }

    /// In rising order.
    pub fn tickets(&self, state: TrialState) -> Vec<u64> {
        let mut tickets: Vec<_> =
            self.view().trials().filter(|one| one.state == state).filter_map(|one| one.ticket).collect();
        tickets.sort_unstable();
        tickets
    }

    /// The numbers in a file that scripts add lines to, in rising order.
    pub fn numbers(&self, name: &str) -> Vec<u64> {
        let mut numbers: Vec<_> =
            self.read(name).split_whitespace().map(|word| word.parse().unwrap()).collect();
        numbers.sort_unstable();
        numbers
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.run("stop job.toml");
        } else {
            fs::remove_dir_all(&self.0).unwrap();
        }
    }
}

/// A command that is killed when this is dropped.
pub struct Running(Option<Child>);

impl Running {
    pub fn id(&self) -> u64 {
        self.0.as_ref().unwrap().id().into()
    }

    pub fn finish(mut self) -> Said {
        let output = self.0.take().unwrap().wait_with_output().unwrap();
        let stdout = String::from_utf8(output.stdout).unwrap();
        Said {
            code: output.status.code(),
            all: format!("{}{stdout}", String::from_utf8_lossy(&output.stderr)),
            stdout,
        }
    }

    #[track_caller]
    pub fn kill(mut self) {
        self.0.as_mut().unwrap().kill().unwrap();
        let said = self.finish();
        assert_eq!(said.code, None, "it had ended by itself:\n{}", said.all);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

/// Whether the process exists.
pub fn signal(name: &str, pid: u64) -> bool {
    Command::new("sh").args(["-c", &format!("kill -{name} {pid} 2>/dev/null")]).status().unwrap().success()
}

/// A zombie has ended, though nothing may have reaped it yet.
pub fn lives(pid: u64) -> bool {
    signal("0", pid)
        && !fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| stat.contains(") Z"))
}

#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        sleep(Duration::from_millis(10));
    }
}
