//! How values reach a program, how its outputs are read, and what becomes of its failures.

use mftree::TrialState;

use crate::harness::{JOB, Place, WORKS, lives};

const HOSTILE: &str = r#"a 'b' "c" $(touch made) `touch made`; touch made | cat \ * {x} <i>"#;

fn with_label(program: &str) -> String {
    let parameters = format!("[parameters]\nlabel = '''{HOSTILE}'''\nx = {{ min = 0, max = 1 }}");
    format!("budget = 1\n{program}\n{parameters}\n[outputs]\ny = {{ goal = \"minimize\" }}")
}

#[test]
fn a_label_stays_text_in_arguments_variables_and_templates() {
    let program = "command = ['./sim', '{label}']\ntemplate = 'deck.in'\nstdin = '{input}'\n[environment]\nLABEL = '{label}'";
    let place = Place::new(&with_label(program), r#"printf '%s\n' "$1" "$LABEL" "$(cat)" >got; echo y = 1"#);
    place.write("deck.in", "{label}");
    place.ok("run job.toml");
    assert_eq!(place.lines("job.runs/0001/got"), [HOSTILE; 3]);
}

#[test]
fn a_label_stays_text_in_a_shell_however_it_is_quoted() {
    let line = "# it's a comment\nprintf '%s\\n' {label} \"{label}\" '{label}' \"$(printf %s {label})\" >got; {job_dir}/sim {x}";
    let place = Place::new(&with_label(&format!("shell = '''{line}'''")), WORKS);
    place.ok("run job.toml");
    assert_eq!(place.lines("job.runs/0001/got"), [HOSTILE; 4]);
    assert!(!place.0.join("job.runs/0001/made").exists());
}

#[test]
fn templates_and_files_keep_their_bytes_and_places_and_steps_run_in_turn() {
    let program = "command = [['./go'], ['cat', 'out']]\ntemplate = ['case/deck', { go = 'sim' }]\nfiles = ['case/mesh']";
    let place = Place::new(
        &with_label(program).replace("budget = 1", "budget = 1\nguess = { x = 0.5 }"),
        "echo y = {x} >out",
    );
    place.write("case/mesh/nodes", "{x}");
    place.write("case/deck", b"\xb5m {x:8.2E}\r\n");
    place.ok("run job.toml").has(&["deck has Windows line ends"]);
    assert_eq!(std::fs::read(place.0.join("job.runs/0001/case/deck")).unwrap(), b"\xb5m 5.00E-01\r\n");
    assert_eq!(place.read("job.runs/0001/case/mesh/nodes"), "{x}");
    assert_eq!(place.status()["best"]["outputs"]["y"], 0.5);
}

#[test]
fn outputs_come_from_lines_and_from_patterns_in_any_file() {
    let outputs = "peak = { take = 'max_abs' }\nmean = { take = 'mean', pattern = '^peak = (.*)$' }\n\
                   sag = { file = 'sub/r.dat', pattern = 'TIP\\s+{number}' }\nfirst = { take = 'first' }";
    let script = r"printf 'old y = 9\ny = 1\r\n  Y=2.5D+01 kg\nyy = 7\npeak = 1\npeak = -4\r\nfirst = 3\nfirst = 4\n\377\n'
                   mkdir sub; printf 'TIP\n  -0.1234-100, more\n' >sub/r.dat";
    let place = Place::new(&format!("{JOB}{outputs}").replace("= 8", "= 1"), script);
    place.ok("run job.toml");
    let view = place.view();
    let trial = view.trials().next().unwrap();
    assert_eq!((trial.value, trial.outputs), (25.0, &[4.0, -1.5, -0.1234e-100, 3.0][..]));
}

#[test]
fn each_failure_has_its_cause() {
    for (script, cause) in [
        ("echo y = 1; echo no licence >&2; exit 3", &["sim exited with status 3", "no licence"][..]),
        ("kill -SEGV $$", &["SIGSEGV"]),
        ("echo yy = 1", &["no line `y = ...`, but one for `yy`"]),
        ("echo y = NaN", &["`y` is NaN"]),
        ("echo y = 4,64", &["\"4,64\"", "decimal point"]),
    ] {
        Place::new(JOB, script).run("check job.toml").exits(1).has(cause);
    }
    let place = Place::new(&JOB.replace("\"./sim\"", "\"no-such-solver\""), WORKS);
    place.run("check job.toml").exits(1).has(&["cannot start no-such-solver"]);
    place.edit("\"no-such-solver\"", "\"sh\", \"sim\"");
    place.run("check job.toml").exits(1).has(&["write \"{job_dir}/sim\""]);
    Place::new(&format!("exit_codes = [0, 4]\n{JOB}"), "echo y = 1; exit 4").ok("check job.toml");
}

#[test]
fn a_failure_among_results_is_paid_for_and_keeps_its_logs() {
    let place = Place::new(JOB, "[ $2 != 1 ] && [ $2 != 4 ] || { echo diverged >&2; exit 1; }; echo y = $1");
    place.ok("run job.toml").has(&["#4: failed: sim exited with status 1"]);
    assert_eq!(place.tickets(TrialState::Failed), [1, 4]);
    place.ok("status job.toml").has(&["Spent 8 of 8", "The latest failure is #4: sim exited"]);
    assert_eq!(place.read("job.runs/0004/stderr.txt"), "diverged\n");
    assert!(place.read("job.runs/report.html").contains("sim exited with status 1: diverged"));
}

#[test]
fn a_job_that_always_fails_stops_and_keeps_its_budget() {
    for (budget, jobs) in [(20, 1), (20, 4), (3, 1)] {
        let place = Place::new(&JOB.replace("= 8", &format!("= {budget}")), "echo no licence >&2; exit 1");
        let run = format!("run job.toml --jobs {jobs}");
        place.run(&run).exits(1).has(&["not charged", "no licence"]);
        let status = place.status();
        assert!(status["spent"] == 0.0 && status["reserved"] == 0.0 && status["failures"] == 0, "{status}");
        place.script("sim", WORKS);
        place.ok(&run);
        assert_eq!(place.tickets(TrialState::Complete).len(), budget);
    }
}

#[test]
fn a_level_that_always_fails_stops_the_run_unless_it_must_keep_going() {
    let levels = "[[levels]]\ncost = 0.5\n[[levels]]\nname = 'fine'\ncost = 1\n[outputs]";
    let job = JOB.replace("[outputs]", levels).replace("{ticket}", "{level}").replace("= 8", "= 60");
    let place = Place::new(&job, "[ $2 = 0 ] && echo y = $1");
    place.run("run job.toml").exits(1).has(&["every evaluation at fine has failed", "--level 1"]);
    assert_eq!(place.status()["failures"], 0);
    place.run("run job.toml --keep-going").has(&["To search further"]);
    assert!(place.status()["failures"].as_u64() > Some(0));
}

#[test]
fn a_timeout_ends_the_whole_process_tree() {
    // The last child has left both the process group and its parent, as a daemon does.
    let escape = if cfg!(target_os = "linux") { "setsid" } else { "" };
    let script = format!(
        "trap '' TERM; echo $$ >>pids; sleep 600 & echo $! >>pids; ({escape} sleep 600 & echo $! >>pids); wait"
    );
    let place = Place::new(&format!("timeout = \"1s\"\n{JOB}"), &script);
    place.run("check job.toml").exits(1).has(&["ran past its timeout of 1s"]);
    let pids = place.numbers("job.runs/check/0001/pids");
    assert!(pids.len() == 3 && !pids.into_iter().any(lives));
}

#[test]
fn a_pattern_never_takes_a_piece_of_a_number() {
    let check = |pattern: &str, line: &str| {
        let job = JOB.replace("\"minimize\"", &format!("\"minimize\", pattern = '{pattern}'"));
        Place::new(&job, &format!("echo '{line}'")).run("check job.toml")
    };
    for (pattern, line) in [
        ("sag.*{number}", "sag is 123.45"),
        ("sag.*{number}", "sag is 123.4"),
        (r"sag\D*{number}", "sag is -1.5"),
        (r"sag\D*{number}", "sag is .5"),
        (r"sag is ([\d.]+)", "sag is 1.5e-3"),
        (r"sag is (\d+)", "sag is 1.5"),
        (r"([\d.]+) mm", "1.5E+03 mm"),
    ] {
        check(pattern, line).exits(1).has(&["only a piece of a number"]);
    }
    for (pattern, line) in [
        (r"sag\.*{number}", "sag....-2.5"),
        (r"sag\.*(\S+) m", "sag.-2.5 m"),
        (r"sag(.*)mm", "sag -2.5 mm"),
        (r"^1\.0E\+00{number}", "1.0E+00-2.5E+00"),
        (r"^.{3}(.{4})", "1.0-2.57.0"),
        (r"is (\S+?)deg", "is -2.5deg"),
    ] {
        check(pattern, line).exits(0).has(&["y  -2.5 "]);
    }
}
