//! Slurm: a real one for a whole campaign, and scripts in its place for the endings that are hard to bring about.

use std::process::Command;

use mftree::TrialState;

use crate::harness::{JOB, Place, WORKS, signal, wait_until};
use crate::recovery::WAITS;

/// Runs the job at once, unless the file `fate-ID` holds a state for it. `squeue` lists what the file `queue` holds.
const SBATCH: &str = r#"
[ ! -e refusal ] || { cat refusal >&2; exit 1; }
while [ "$1" != --chdir ]; do shift; done
echo >>submitted; id=$(($(wc -l <submitted))); state=$(cat fate-$id 2>/dev/null || echo COMPLETED)
case $state in
COMPLETED) (cd "$2" && bash "$3" "$4" >slurm.log 2>&1) || state=FAILED ;;
NODE_FAIL) (cd "$2" && BROKEN=1 bash "$3" "$4") ;;
esac
[ -e forgets ] && echo "$state by 0" >account-$id || printf '%s|%s|%s\n' $id $state "$2" >>queue
echo "$id;cluster""#;

fn stand_in() -> Place {
    let place =
        Place::new(&format!("{JOB}[slurm]\npoll = \"10ms\""), &format!("[ -z \"$BROKEN\" ] && {WORKS}"));
    place.script("bin/sbatch", SBATCH);
    place.script(
        "bin/squeue",
        "if rm down 2>/dev/null; then echo no controller >&2; exit 1; fi; touch queue; cat queue",
    );
    place.script("bin/sacct", "for id; do :; done; cat account-$id");
    place.script("bin/scancel", "");
    place
}

#[test]
fn lost_jobs_run_again_and_only_limits_count_against_the_point() {
    for is_forgotten in [false, true] {
        let place = stand_in();
        if is_forgotten {
            place.write("forgets", "");
        }
        let fates = ["PREEMPTED"; 6].into_iter().chain([
            "NODE_FAIL",
            "CANCELLED",
            "COMPLETED",
            "TIMEOUT",
            "OUT_OF_MEMORY",
        ]);
        fates.zip(1..).for_each(|(state, id)| place.write(&format!("fate-{id}"), state));
        place.ok("run job.toml").has(&["pre-empted", "NODE_FAIL", "time limit", "want of memory"]);
        assert_eq!(place.tickets(TrialState::Failed), [2, 3]);
        assert_eq!(place.tickets(TrialState::Complete), [1, 4, 5, 6, 7, 8]);
    }
}

#[test]
fn a_controller_that_does_not_answer_loses_no_job() {
    let place = stand_in();
    place.write("down", "");
    place.ok("run job.toml").has(&["no controller"]);
    assert_eq!(place.lines("submitted").len(), 8);
}

#[test]
fn a_refused_job_or_a_broken_setup_stops_the_run_at_no_charge() {
    let place = stand_in();
    place.write("refusal", "invalid partition");
    place.run("run job.toml").exits(1).has(&["sbatch failed: invalid partition"]);
    std::fs::remove_file(place.0.join("refusal")).unwrap();
    place.edit("[slurm]", "[slurm]\nsetup = ['echo no such module >&2; false']");
    place.run("run job.toml").exits(1).has(&["before the program began: no such module"]);
    assert_eq!(place.status()["spent"], 0.0);
    place.ok("run job.toml --local");
    assert_eq!(place.tickets(TrialState::Complete).len(), 8);
}

/// One of Slurm's own commands. It must never reach a cluster that others use.
fn slurm(line: &str) -> String {
    let words: Vec<_> = line.split(' ').collect();
    let output = Command::new(words[0]).args(&words[1..]).output().unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs the cluster of tests/cli/with-slurm"]
fn a_real_campaign_survives_its_driver_a_cancelled_job_a_preemption_and_a_lost_node() {
    assert!(std::env::var_os("MFTREE_TEST_CLUSTER").is_some(), "run this through tests/cli/with-slurm");
    let cluster = "[[levels]]\ncost = 0.5\n[[levels]]\ncost = 1\nslurm = ['--cpus-per-task=2']\n\
                   [slurm]\noptions = ['--cpus-per-task=1']\nsetup = ['export LOADED=7']\npoll = '0.3s'";
    let script = format!("echo cpus = $SLURM_CPUS_PER_TASK; echo loaded = $LOADED\n{WAITS}");
    let place =
        Place::new(&format!("{JOB}cpus = {{}}\nloaded = {{}}\n{cluster}").replace("= 8", "= 6"), &script);
    let starts = |count: usize| wait_until(|| place.lines("started").len() == count);
    let run = "run job.toml --jobs 2";

    let driver = place.start(run);
    starts(2);
    driver.kill();
    // As if the driver had died before it learnt this job's id.
    std::fs::remove_file(place.0.join("job.runs/0002/.mftree/slurm-job")).unwrap();
    slurm(&format!("scancel {}", place.read("job.runs/0001/.mftree/slurm-job").trim()));
    let driver = place.start(run);
    starts(3);
    assert_eq!(place.numbers("started"), [1, 1, 2]);

    slurm("sbatch --partition=urgent --exclusive --output=/dev/null --wait --wrap=true");
    starts(5);
    slurm("scontrol update nodename=localhost state=down reason=test");
    slurm("scontrol update nodename=localhost state=resume");
    starts(7);
    signal("INT", driver.id());
    driver.finish().exits(130).has(&["CANCELLED", "pre-empted", "NODE_FAIL", "jobs go on"]);
    assert_eq!(slurm("squeue --noheader --states=running").lines().count(), 2);
    place.ok("stop job.toml");
    wait_until(|| slurm("squeue --noheader").is_empty());

    place.write("go", "");
    place.ok(run);
    let (view, mut started) = (place.view(), place.numbers("started"));
    assert!(view.trials().all(|trial| trial.state == TrialState::Complete && trial.value == trial.x[0]));
    assert!(view.trials().all(|trial| trial.outputs == [trial.level as f64 + 1.0, 7.0]));
    assert!(view.trials().any(|trial| trial.level == 0) && view.trials().any(|trial| trial.level == 1));
    assert_eq!(started.len(), view.trials().len() + 7);
    started.dedup();
    assert_eq!(started, place.tickets(TrialState::Complete));
}
