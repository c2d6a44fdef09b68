//! A process that is killed at random moments.

use std::io::{BufRead, BufReader};
use std::ops::ControlFlow;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, thread};

use mftree::{Journal, Query, Search};

use super::scratch::{Scratch, in_flight};
use crate::floats::Real;
use crate::harness::{ALL, Dice, best, config, cube, rough_bowl, widen, with_search};

in_both_floats!(two_hundred_kills_lose_no_result_and_change_no_answer);

const KILLS: u32 = 200;
const BUDGET: f64 = 6.0;

/// Set for the process to kill: the number of its run, and its journal.
const VICTIM: &str = "MFTREE_TEST_VICTIM";

fn finish<F: Real>(search: &mut Search<'_, F>, mut after_each: impl FnMut(u64)) {
    let objective = |x: &[F], query: &Query<F>| {
        F::of(rough_bowl(&widen(x), query.fidelity.widen()) + 0.02 * Dice(query.seed).normal())
    };
    // These kills are not the point's doing, so a query that they leave in flight is told without counting an attempt.
    for (query, x) in in_flight(search, 3) {
        search.tell(query.ticket, objective(&x, &query)).unwrap();
        after_each(search.progress().evaluations);
    }
    let progress = |search: &Search<'_, F>| {
        after_each(search.progress().evaluations);
        ControlFlow::Continue(())
    };
    search.run_with(objective, progress).unwrap();
}

/// Starts this test again as a victim, and kills it. Returns the results that it acknowledged, and whether it was
/// still running.
fn start_and_kill(run: usize, file: &Scratch, dice: &mut Dice) -> (u64, bool) {
    let mut victim = Command::new(env::current_exe().unwrap())
        .args(["--exact", "--nocapture", thread::current().name().unwrap()])
        .env(VICTIM, format!("{run} {}", file.0.display()))
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut counts = BufReader::new(victim.stderr.take().unwrap()).lines().map(|line| {
        let line = line.unwrap();
        line.parse::<u64>().unwrap_or_else(|_| panic!("the victim said: {line}"))
    });
    // Its first line comes before it opens the journal, so that some kills fall while it resumes.
    let awaited = counts.by_ref().take(1 + (dice.uniform() * 3.0) as usize).last();
    thread::sleep(Duration::from_secs_f64(dice.uniform() * 3e-4));
    victim.kill().unwrap();
    (counts.last().or(awaited).unwrap(), !victim.wait().unwrap().success())
}

fn two_hundred_kills_lose_no_result_and_change_no_answer<F: Real>() {
    let parameters = cube::<F>(3);
    let config = |run: usize| config(&parameters, ALL[run % ALL.len()], BUDGET, run as u64);
    if let Ok(order) = env::var(VICTIM) {
        let (run, path) = order.split_once(' ').unwrap();
        // One write for each line, so that no kill tears it.
        let say = |count: u64| {
            std::io::Write::write_all(&mut std::io::stderr(), format!("{count}\n").as_bytes()).unwrap()
        };
        say(0);
        return finish(
            &mut Journal::open(path).unwrap().search(&config(run.parse().unwrap())).unwrap(),
            |count| {
                say(count);
                // On a busy machine this lets the killer in before the run is over.
                thread::sleep(Duration::from_micros(20));
            },
        );
    }
    let (mut dice, mut kills, mut run) = (Dice(1), 0, 0);
    while kills < KILLS || run < ALL.len() {
        let (total, spent, answer) = with_search(&config(run), |search| {
            finish(search, |_| ());
            (search.progress().evaluations, search.progress().spent, best(search))
        });
        let (file, mut stored) = (Scratch::new(), 0);
        while stored < total {
            let (acknowledged, running) = start_and_kill(run, &file, &mut dice);
            // A copy is opened, so that the next victim meets the file as this one left it.
            let copy = Scratch::holding(std::fs::read(&file.0).unwrap_or_default());
            let status = copy.session(&config(run), |search| search.journal_status().unwrap());
            assert!(
                status.evaluations >= acknowledged.max(stored) && !status.adopted,
                "run {run}: {status:?}"
            );
            stored = status.evaluations;
            kills += u32::from(running && stored < total);
        }
        file.session(&config(run), |search| {
            finish(search, |_| panic!("run {run} went on"));
            assert_eq!((search.progress().spent, best(search)), (spent, answer), "run {run}");
        });
        run += 1;
    }
}
