//! Runs the manual's job files and its `mftree` lines. `docs/testing.md` says what runs its other examples.

#![cfg(all(unix, feature = "cli"))]

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

/// The code blocks of a page that are in this language. There must be some.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(format!("{}/docs/{page}.md", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let fenced = text.split("\n```").skip(1).step_by(2);
    let blocks: Vec<_> = fenced
        .filter_map(|block| Some(format!("{}\n", block.strip_prefix(language)?.strip_prefix('\n')?)))
        .collect();
    assert!(!blocks.is_empty(), "{page} has no {language}");
    blocks
}

/// A page's shell blocks that start with the command, as one script. Its others install or build something.
fn commands(page: &str) -> String {
    let script: String =
        blocks(page, "sh").into_iter().filter(|block| block.starts_with("mftree ")).collect();
    assert!(!script.is_empty(), "{page} never runs the command");
    script
}

/// A scratch folder. The programs in it are on the path, beside `mftree`.
struct Folder(PathBuf);

impl Folder {
    fn empty(name: &str) -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("manual-{name}"));
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.join(name), text).unwrap();
    }

    /// Returns the standard output. Every line must succeed.
    #[track_caller]
    fn shell(&self, script: &str) -> String {
        let programs = Path::new(env!("CARGO_BIN_EXE_mftree")).parent().unwrap();
        let path = format!("{}:{}:{}", programs.display(), self.0.display(), env::var("PATH").unwrap());
        let output =
            Command::new("sh").args(["-ec", script]).env("PATH", path).current_dir(&self.0).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "{script}\nended with {}\n{out}{err}", output.status);
        out
    }

    #[track_caller]
    fn json(&self, script: &str) -> Value {
        serde_json::from_str(&self.shell(script)).unwrap()
    }
}

#[test]
fn the_first_page_leads_to_a_confirmed_and_feasible_beam() {
    let folder = Folder::empty("start");
    for file in [blocks("start", "awk"), blocks("start", "toml")].concat() {
        folder.write(file.lines().next().unwrap().strip_prefix("# ").unwrap(), &file);
    }
    let printed = folder.shell(&commands("start"));
    let shown = blocks("start", "text").concat();
    assert!(printed.contains(shown.lines().next().unwrap()), "{printed}");
    assert!(folder.0.join("beam.runs/report.html").exists());

    let best = folder.json("mftree best beam.toml --json");
    assert!(best["confirmed"] == true && best["feasible"] == true, "{best}");
    // The optimum has a height of four widths, and the most stress that is allowed.
    let width = (6e6 * 0.999 / (16.0 * 250.0_f64)).cbrt();
    let excess = best["outputs"]["mass"].as_f64().unwrap() / (7.85e-3 * 4.0 * width * width) - 1.0;
    assert!((-1e-5..0.05).contains(&excess), "{best}");
}

#[test]
fn the_commands_page_runs_a_job_and_drives_a_rig() {
    let folder = Folder::empty("command");
    let outputs = "[outputs]\ndrag = { goal = 'minimize' }\nlift = { min = 1 }";
    folder.write("rig.toml", &format!("budget = 40\n[parameters]\ngap = {{ min = 0, max = 1 }}\n{outputs}"));
    // The page tells tickets 7 to 9.
    folder.shell("mftree ask rig.toml --count 9");
    folder.shell(&commands("command"));
    assert_eq!(folder.json("mftree best job.toml --json")["confirmed"], true);
    assert_eq!(folder.json("mftree best rig.toml --json")["outputs"]["drag"], 0.031);
}

#[test]
fn the_whole_job_of_the_reference_reads_its_solvers_outputs() {
    let folder = Folder::empty("wing");
    folder.write("wing.toml", &blocks("job-file", "toml")[0]);
    folder.write("wing.inp", "{root} {tip} {ribs} {skin} {cells}\n");
    let lines = "echo drag = 0.0311; echo lift = 5311; printf 'MISES 301.5\\nMISES 12\\n' >wing.dat";
    folder.write("solver", &format!("#!/bin/sh\n{lines}\n"));
    fs::set_permissions(folder.0.join("solver"), fs::Permissions::from_mode(0o755)).unwrap();
    let printed = folder.shell("mftree check wing.toml");
    assert!(["0.0311", "5311", "301.5"].iter().all(|value| printed.contains(value)), "{printed}");
}

#[test]
fn the_sections_that_are_shown_alone_work_in_a_job() {
    let job = "budget = 3\ncommand = ['echo', 'y = {x}']\n\
               [parameters]\nx = { min = 0, max = 1 }\n[outputs]\ny = { goal = 'minimize' }\n";
    let sections = blocks("job-file", "toml").into_iter().skip(1).chain(blocks("slurm", "toml"));
    for (index, section) in sections.enumerate() {
        let folder = Folder::empty(&format!("section-{index}"));
        folder.write("job.toml", &format!("{job}{section}"));
        let printed = folder.shell("mftree check job.toml --local");
        assert!(printed.contains("The job works"), "{printed}");
    }
}
