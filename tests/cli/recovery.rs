//! Stopping, killing and resuming.

use std::thread::sleep;
use std::time::Duration;

use mftree::TrialState;

use crate::harness::{JOB, Place, WORKS, lives, signal, wait_until};

/// Notes its ticket and its processes, and works on until the file `go` exists.
pub const WAITS: &str = r#"echo $$ >>"$3/pids"; echo $PPID >>"$3/supervisors"; echo $2 >>"$3/started"
until [ -e "$3/go" ]; do sleep 0.05; done; echo y = $1"#;

fn all_of(count: u64) -> Vec<u64> {
    (1..=count).collect()
}

#[test]
fn a_hundred_kills_lose_no_result_and_repeat_no_evaluation() {
    let script = r#"echo $2 >>"$3/started"; sleep 0.0$(($2 % 7)); echo y = $1"#;
    let place = Place::new(&JOB.replace("= 8", "= 5000"), script);
    let mut random = 1_u64;
    for kill in 0..100 {
        random = random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let (before, driver) = (place.lines("started").len(), place.start("run job.toml --jobs 4"));
        // However slow the machine, two kills of three come after the driver has begun its work.
        wait_until(|| kill % 3 == 0 || place.lines("started").len() > before);
        sleep(Duration::from_micros((random >> 33) % 30_000));
        driver.kill();
    }
    let asked = place.view().trials().len();
    place.edit("5000", &(asked + 4).to_string());
    place.ok("run job.toml --jobs 4");
    let tickets = place.tickets(TrialState::Complete);
    assert_eq!((tickets.len(), place.view().trials().len()), (asked + 4, asked + 4));
    assert_eq!(tickets, place.numbers("started"));
    assert!(place.view().trials().all(|trial| trial.value == trial.x[0]));
}

#[test]
fn results_that_came_without_a_driver_are_collected() {
    let place = Place::new(JOB, WAITS);
    let driver = place.start("run job.toml --jobs 2");
    wait_until(|| place.lines("started").len() == 2);
    driver.kill();
    place.write("go", "");
    wait_until(|| !place.numbers("supervisors").into_iter().any(lives));
    place.ok("run job.toml").has(&["with 2 in flight"]);
    assert_eq!((place.numbers("started"), place.tickets(TrialState::Complete)), (all_of(8), all_of(8)));
}

#[test]
fn a_program_whose_supervisor_was_killed_is_ended_and_run_again() {
    let place = Place::new(JOB, WAITS);
    let driver = place.start("run job.toml");
    wait_until(|| {
        !place.read("job.runs/0001/.mftree/started").is_empty() && place.lines("started").len() == 1
    });
    driver.kill();
    let (supervisor, program) = (place.numbers("supervisors")[0], place.numbers("pids")[0]);
    assert!(signal("KILL", supervisor) && lives(program));
    let driver = place.start("run job.toml");
    wait_until(|| place.lines("started").len() == 2 && !lives(program));
    place.write("go", "");
    driver.finish().exits(0).has(&["#1 is run again"]);
    assert_eq!(place.tickets(TrialState::Complete), all_of(8));
    assert!(place.0.join("job.runs/0001.lost-1/stdout.txt").exists());
}

#[test]
fn a_signal_or_stop_ends_the_programs_and_charges_nothing() {
    for way in ["INT", "TERM", "stop"] {
        let place = Place::new(JOB, WAITS);
        let driver = place.start("run job.toml --jobs 2");
        wait_until(|| place.lines("started").len() == 2);
        if way == "stop" {
            place.ok("stop job.toml");
        } else {
            signal(way, driver.id());
        }
        driver.finish().exits(130).has(&["Stopped"]);
        assert!(!place.numbers("pids").into_iter().any(lives));
        assert_eq!(place.status()["spent"], 0.0);
        place.write("go", "");
        place.ok("run job.toml");
        assert_eq!(place.tickets(TrialState::Complete), all_of(8));
    }
}

#[test]
fn a_run_can_be_read_but_not_joined_while_it_works() {
    let place = Place::new(JOB, &format!("[ $2 -gt 3 ] || {{ {WORKS}; exit; }}\n{WAITS}"));
    let driver = place.start("run job.toml");
    wait_until(|| place.lines("started").len() == 1);
    let status = place.status();
    assert!(status["running"] == true && status["evaluations"] == 3 && status["in_flight"][0]["ticket"] == 4);
    place.ok("best job.toml");
    place.ok("report job.toml");
    for command in ["run job.toml", "run job.toml --fresh", "ask job.toml"] {
        place.run(command).exits(1).has(&["is at work"]);
    }
    place.write("go", "");
    driver.finish().exits(0);
    assert_eq!(place.status()["running"], false);
}

#[test]
fn a_finished_run_does_nothing_more_until_its_budget_is_raised() {
    let place = Place::new(JOB, WAITS);
    place.write("go", "");
    place.ok("run job.toml");
    place.ok("run job.toml");
    assert_eq!(place.numbers("started"), all_of(8));
    place.edit("= 8", "= 11");
    place.ok("run job.toml");
    assert_eq!(place.numbers("started"), all_of(11));
}

#[test]
fn folders_that_outlive_their_journal_are_never_taken_for_results() {
    let place = Place::new(JOB, "echo y = 5");
    place.ok("run job.toml");
    std::fs::remove_file(place.0.join("job.runs/journal.csv")).unwrap();
    place.script("sim", "echo y = 6");
    place.ok("run job.toml");
    assert!(place.view().trials().all(|trial| trial.value == 6.0));
}
