//! A job that is edited after it has run.

use crate::harness::{JOB, Place, WORKS};

/// Each earlier run's point, level, value and outputs.
fn earlier(place: &Place) -> Vec<(f64, usize, f64, Vec<f64>)> {
    let view = place.view();
    let earlier = view.trials().filter(|trial| trial.ticket.is_none());
    earlier.map(|trial| (trial.x[0], trial.level, trial.value, trial.outputs.into())).collect()
}

#[test]
fn new_bounds_are_refused_with_the_way_to_keep_the_runs_that_fit() {
    let place = Place::new(JOB, WORKS);
    place.ok("run job.toml");
    let journal = place.read("job.runs/journal.csv");
    let inside: Vec<_> = place.view().trials().map(|trial| trial.x[0]).filter(|&x| x >= 0.3).collect();
    assert!((1..8).contains(&inside.len()));
    place.edit("min = 0, max = 1", "min = 0.3, max = 2");
    place.run("run job.toml").exits(1).has(&["--keep-runs", "--fresh"]);
    assert_eq!(place.read("job.runs/journal.csv"), journal);

    place.ok("run job.toml --keep-runs").has(&["`x` is outside its new range"]);
    assert_eq!(earlier(&place).iter().map(|run| run.0).collect::<Vec<_>>(), inside);
    assert_eq!(place.read("job.runs.old-1/journal.csv"), journal);
    place.ok("run job.toml --keep-runs");
    assert!(earlier(&place).len() == inside.len() && !place.0.join("job.runs.old-2").exists());
}

#[test]
fn levels_are_matched_by_their_settings() {
    let levels = |meshes: &[u32]| -> String {
        let levels =
            meshes.iter().zip(1..).map(|(mesh, cost)| format!("[[levels]]\ncost = {cost}\nmesh = {mesh}\n"));
        JOB.replace("{ticket}", "{mesh}").replace("= 8", "= 20") + "ran = {}\n" + &levels.collect::<String>()
    };
    let place = Place::new(&levels(&[10, 20]), "echo y = $1; echo ran = $2");
    place.ok("run job.toml");
    let fine = place.view().trials().filter(|trial| trial.level == 1).count();
    place.write("job.toml", levels(&[20, 40]));
    place.run("run job.toml").exits(1).has(&["had mesh = 20, and now has mesh = 40"]);
    place.ok("run job.toml --keep-runs");
    assert!(fine > 0 && earlier(&place).len() == fine);
    assert!(earlier(&place).iter().all(|(_, level, _, outputs)| *level == 0 && outputs == &[20.0]));
}

#[test]
fn a_new_limit_is_read_from_the_old_runs_own_logs() {
    let place = Place::new(JOB, "echo y = $1; echo z = $1");
    place.ok("run job.toml");
    place.write("job.toml", format!("{JOB}z = {{ min = 0.5 }}"));
    place.ok("run job.toml --keep-runs").has(&["Kept 8 old runs"]);
    assert!(earlier(&place).iter().all(|(x, _, _, outputs)| outputs == &[*x]));
}

#[test]
fn choices_are_matched_by_their_labels() {
    let job = JOB.replace("min = 0, max = 1", "choices = ['1', '2', '3']");
    let place = Place::new(&job, WORKS);
    place.ok("run job.toml");
    place.edit("['1', '2', '3']", "['3', '4', '1']");
    place.ok("run job.toml --keep-runs");
    assert!(!earlier(&place).is_empty());
    assert!(earlier(&place).iter().all(|&(x, _, value, _)| value == [3.0, 4.0, 1.0][x as usize]));
}

#[test]
fn a_job_that_never_gave_a_result_is_simply_begun_again() {
    let place = Place::new(JOB, "exit 1");
    place.run("run job.toml").exits(1);
    place.script("sim", WORKS);
    place.edit("max = 1", "max = 2");
    place.ok("run job.toml");
}

#[test]
fn an_edited_template_gets_a_warning() {
    let place = Place::new(&format!("template = 'deck'\n{JOB}"), WORKS);
    place.write("deck", "load = 1");
    place.ok("run job.toml");
    assert!(!place.ok("run job.toml").all.contains("warning"));
    place.write("deck", "load = 2");
    place.ok("run job.toml").has(&["a template has changed", "--fresh"]);
}

#[test]
fn an_output_that_is_read_in_another_way_is_read_again() {
    let place = Place::new(&format!("{JOB}z = {{ max = 2 }}"), "echo y = $1; echo z = 3; echo z = 1");
    place.ok("run job.toml").has(&["meets every limit"]);
    place.edit("max = 2", "max = 2, take = 'max'");
    place.run("run job.toml").exits(1).has(&["`z` had another", "--keep-runs"]);
    place.ok("run job.toml --keep-runs").has(&["Kept 8 old runs", "NO FEASIBLE POINT"]);
}

#[test]
fn a_row_that_is_corrected_in_its_table_no_longer_counts() {
    let place = Place::new(&format!("earlier = 'old.csv'\nnoise = 0\n{JOB}"), WORKS);
    place.write("old.csv", "x,y\n0.5,-5\n");
    place.ok("run job.toml");
    place.write("old.csv", "x,y\n0.5,-5\n0.6,6\n");
    place.ok("run job.toml");
    place.edit("max = 1", "max = 2");
    place.ok("run job.toml --keep-runs").has(&["Kept 10 old runs"]);
    place.write("old.csv", "x,y\n0.5,5\n0.6,6\n");
    place.run("run job.toml").exits(1).has(&["old.csv was edited"]);
    place.ok("run job.toml --keep-runs").has(&["Kept 16 old runs", "2 left out"]);
    assert!(earlier(&place).len() == 18 && earlier(&place).iter().all(|run| run.2 >= 0.0));
}

#[test]
fn the_levels_of_a_table_are_never_taken_for_new_ones() {
    let levels = |coarse, fine| {
        format!("{JOB}[[levels]]\ncost = 0.5\nmesh = {coarse}\n[[levels]]\ncost = 1\nmesh = {fine}")
    };
    let place = Place::new(&format!("earlier = 'old.csv'\n{}", levels(10, 20)), WORKS);
    place.write("old.csv", "x,level,y\n0.5,1,-5\n");
    place.ok("run job.toml");
    place.write("job.toml", format!("earlier = 'old.csv'\n{}", levels(20, 40)));
    place.run("run job.toml --keep-runs").exits(1).has(&["Take it out of `earlier`"]);
    place.write("job.toml", levels(20, 40));
    place.ok("run job.toml --keep-runs");
    assert_eq!(earlier(&place).iter().filter(|run| run.2 == -5.0).map(|run| run.1).collect::<Vec<_>>(), [0]);
}
