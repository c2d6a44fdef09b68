//! Driving a search from outside.

use mftree::TrialState;

use crate::harness::{JOB, Place};

fn rig() -> Place {
    let job: String =
        JOB.lines().filter(|line| !line.starts_with("command")).map(|line| format!("{line}\n")).collect();
    Place::new(&format!("{job}z = {{ min = 0.25 }}"), "")
}

#[test]
fn a_rig_asks_and_tells_until_the_search_is_over() {
    let place = rig();
    place.run("run job.toml").exits(1).has(&["`command` is missing"]);
    for _ in 0..8 {
        let query = place.ok("ask job.toml --json").json();
        let x = &query["parameters"]["x"];
        place.ok(&format!("tell job.toml {} z={x} y={x}", query["ticket"]));
    }
    assert_eq!(place.run("ask job.toml --json").exits(4).json()["status"], "done");
    assert!(place.view().trials().all(|trial| trial.value == trial.x[0] && trial.outputs == trial.x));
}

#[test]
fn results_come_in_any_order_and_at_once() {
    let place = rig();
    assert_eq!(place.ok("ask job.toml --count 20 --json").stdout.lines().count(), 8);
    place.run("ask job.toml").exits(3);
    let results = ["8 y=1 z=1", "2 --failed jammed", "5 --cancelled", "3 y=-2 z=1 --cost 0.5"];
    for teller in results.map(|result| place.start(&format!("tell job.toml {result}"))) {
        teller.finish().exits(0);
    }
    let states = [TrialState::Complete, TrialState::Failed, TrialState::Cancelled];
    assert_eq!(states.map(|state| place.tickets(state)), [vec![3, 8], vec![2], vec![5]]);
    assert_eq!(place.status()["spent"], 2.5);
}

#[test]
fn a_wrong_tell_is_refused_and_loses_nothing() {
    let place = rig();
    place.ok("ask job.toml").has(&["ticket = 1", "x = "]);
    for (result, cause) in [
        ("2 y=1 z=1", "ticket 2 was never given"),
        ("1 y=1", "`z` is missing"),
        ("1 y=1 zz=1", "Did you mean `z`?"),
        ("1 y=1,5 z=1", "decimal point"),
        ("1 y=1 y=2 z=1", "twice"),
        ("1 y=nan z=1", "--failed"),
        ("1 4.5", "NAME=VALUE"),
        ("1", "NAME=VALUE"),
    ] {
        place.run(&format!("tell job.toml {result}")).exits(1).has(&[cause]);
    }
    place.ok("tell job.toml 1 y=1 z=1");
    place.run("tell job.toml 1 y=1 z=1").exits(1).has(&["already told"]);
}

#[test]
fn another_tool_can_run_the_program_in_the_prepared_folder() {
    let place = Place::new(JOB, "");
    let query = place.ok("ask job.toml --json").json();
    assert!(query["folder"].as_str().unwrap().ends_with("job.runs/0001"));
    assert!(place.read("job.runs/0001/input.txt").starts_with("x = "));
    place.write("job.runs/0001/stdout.txt", "y = 4.5");
    place.ok("tell job.toml 1");
    assert_eq!(place.status()["best"]["outputs"]["y"], 4.5);
}

#[test]
fn a_run_that_takes_over_a_query_keeps_what_another_tool_wrote() {
    let place = Place::new(JOB, "echo y = 1");
    place.ok("ask job.toml");
    place.write("job.runs/0001/stdout.txt", "y = 4.5");
    place.ok("run job.toml");
    assert_eq!(place.read("job.runs/0001.lost-1/stdout.txt"), "y = 4.5");
}
