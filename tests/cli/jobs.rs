//! The job file: what it can say, and what is said of its mistakes.

use mftree::TrialState;

use crate::harness::{JOB, Place, WORKS};

#[test]
fn the_job_of_init_runs_as_it_is_and_is_never_overwritten() {
    let place = Place::empty();
    place.ok("init");
    place.ok("check job.toml").has(&["segments = 12", "Hoop stress is", "The job works"]);
    assert!(!place.0.join("job.runs/journal.csv").exists());
    place.ok("run job.toml").has(&["meets every limit", "report.html"]);
    let best = place.ok("best job.toml --json").json();
    assert!(best["feasible"] == true && best["confirmed"] == true && best["spent"].as_f64().unwrap() <= 25.0);
    assert!(best["outputs"]["volume"].as_f64().unwrap() >= 1.0 && best["parameters"]["material"].is_string());
    assert!(place.view().trials().all(|trial| trial.x[1] >= 2.0 * trial.x[0]));
    place.run("init").exits(1).has(&["job.toml exists"]);
}

#[test]
fn each_mistake_gets_its_line_and_a_fix() {
    let place = Place::new(JOB, WORKS);
    place.write("deck.in", "* a deck\nx = {xx}\n");
    let level = |text: &str| format!("[[levels]]\n{text}\n[outputs]");
    for (from, to, line, fix) in [
        ("budget", "budgte", 1, "Did you mean `budget`?"),
        ("= 8", "= 8h", 1, "need quotes"),
        ("= 8", "= \"8\"", 1, "without quotes"),
        ("= 8", "= 0", 1, "above 0"),
        ("= 8", "= 0.5", 1, "below the cheapest evaluation"),
        ("= 8", "= 8\nconstraints = [\"x >= 2\"]", 2, "constraint"),
        ("= 8", "= 8,5", 1, "decimal point"),
        ("\"lean\"", "\u{201c}lean\u{201d}", 2, "straight quotes"),
        ("= 8", "= 8\ntimeout = 30", 2, "with its unit"),
        ("= 8", "= 8\ntemplate = \"none.in\"", 2, "does not exist"),
        (
            "= 8",
            "= 8\ntemplate = \"deck.in\"",
            2,
            "deck.in, line 2: nothing is named `xx`. Did you mean `x`?",
        ),
        ("= 8", "= 8\nconstraints = [\"y <= 1\"]", 2, "`y` is no parameter"),
        ("= 8", "= 8\nfolder = \".\"", 2, "for the runs alone"),
        (r#"["./sim", "{x}", "{ticket}", "{job_dir}"]"#, "\"sim {x}\"", 3, "the key `shell`"),
        ("{x}", "{x:3.4f}", 3, "does not fit in 3 columns"),
        ("{x}", "${x}", 3, "Leave out the `$`"),
        (
            r#"command = ["./sim", "{x}", "{ticket}", "{job_dir}"]"#,
            r#"shell = "cat <<END\n{dir}\nEND""#,
            3,
            "cannot follow `<<`",
        ),
        ("[outputs]", "[slurm]\nsetup = '#SBATCH --mem=4G'\n[outputs]", 9, "Move it to `options`"),
        (
            "= 8",
            "= 8\nconstraints = ['0 <= x <= 0.5']\nguess = { x = 1 }",
            3,
            "the constraint \"0 <= x <= 0.5\"",
        ),
        ("max = 1", "max = 1e10, integer = true", 6, "end at 2147483647"),
        ("min = 0", "lower = 0", 6, "Did you mean `min`?"),
        ("min = 0", "min = 2", 6, "Swap them"),
        ("min = 0", "min = 0, log = true", 6, "above 0"),
        ("min = 0, ", "", 6, "`min` is missing"),
        ("min = 0, max = 1", "choices = [\"a\", \"a\"]", 6, "twice"),
        ("x = {", "seed = {", 6, "built-in"),
        ("minimize", "minimzie", 9, "Did you mean `minimize`?"),
        ("goal = \"minimize\"", "max = 1", 8, "no output has a goal"),
        ("\"minimize\" }", "\"minimize\" }\nz = { goal = \"maximize\" }", 10, "only one output"),
        ("\"minimize\" }", "\"minimize\" }\ntimeout = \"1s\"", 10, "above the first [section]"),
        ("\"minimize\"", "\"minimize\", pattern = 'y is'", 9, "must mark the value"),
        ("\"minimize\"", "\"minimize\", file = '../y.txt'", 9, "within the evaluation's folder"),
        ("[outputs]", "[guess]\nx = 2\n[outputs]", 9, "from 0 to 1"),
        ("[outputs]", "[levels]\ncost = 1\n[outputs]", 8, "double brackets"),
        ("[outputs]", &level("cost = 1\n[[levels]]\ncost = 0.1"), 11, "cheapest comes first"),
        ("[outputs]", &level("cots = 1\n[[levels]]\ncost = 2"), 9, "Did you mean `cost`?"),
        (
            "[outputs]",
            &level("cost = 1\nmesh = 1\n[[levels]]\ncost = 2\nmseh = 2"),
            13,
            "Did you mean `mesh`?",
        ),
        ("[outputs]", &level("cost = \"1h\""), 9, "the budget must be one too"),
        ("[outputs]", "[slurm]\npartition = \"a\"\n[outputs]", 9, "--partition=..."),
        ("[outputs]", "[slurm]\noptions = [\"--wait\"]\n[outputs]", 9, "cannot have --wait"),
    ] {
        place.write("job.toml", JOB.replacen(from, to, 1));
        place.run("run job.toml").exits(1).has(&[&format!("line {line}:"), fix]);
    }
    assert!(!place.0.join("job.runs").exists());
}

#[test]
fn a_value_that_never_reaches_the_program_is_noticed() {
    let place = Place::new(&JOB.replace("= 8", "= 8\ntemplate = \"deck.in\""), WORKS);
    place.write("deck.in", "{x}");
    place.edit("[outputs]", "idle = { min = 0, max = 1 }\n[outputs]");
    place.ok("check job.toml").has(&["warning: the program never gets `idle`"]);
    place.edit("[outputs]", "[[levels]]\nmesh = 3\n[outputs]");
    place.run("check job.toml").exits(1).has(&["unknown key `mesh`", "{mesh}"]);
}

#[test]
fn a_job_saved_on_windows_is_the_same_job() {
    let [plain, windows] = [JOB.into(), format!("\u{feff}{}", JOB.replace('\n', "\r\n"))].map(|job| {
        let place = Place::new(&job, WORKS);
        place.ok("run job.toml");
        place.read("job.runs/journal.csv")
    });
    assert_eq!(plain, windows);
}

#[test]
fn every_kind_of_parameter_reaches_the_program_and_the_guess_comes_first() {
    let kinds = "rate = { min = 1e-6, max = 1, log = true }\nribs = { min = 2, max = 9, integer = true }\n\
                 cells = { min = 1, max = 1000, integer = true, log = true }\nbolt = { choices = [4, 6.5] }\n\
                 wood = { choices = [\"oak\", \"red fir\"] }\nload = 30\n\
                 [guess]\nx = 1\nrate = 1e-5\nribs = 3\ncells = 70\nbolt = 6.5\nwood = \"red fir\"\n[outputs]";
    let place = Place::new(&JOB.replace("[outputs]", kinds), "echo y = -$1");
    place.ok("run job.toml");
    let sent =
        "x = 1.0\nrate = 1.0e-5\nribs = 3\ncells = 70\nbolt = 6.5\nwood = red fir\nload = 30\nlevel = 0\n";
    assert!(place.read("job.runs/0001/input.txt").starts_with(sent));
    let best = &place.ok("best job.toml --json").json()["parameters"];
    assert!(
        best["x"] == 1.0 && best["ribs"].is_i64() && best["bolt"].is_number() && best["wood"].is_string()
    );
}

#[test]
fn a_continuous_fidelity_sets_its_settings_and_costs() {
    let dial = "[fidelity]\ncost = { from = 0.1, to = 1 }\nsteps = { from = 10, to = 1000, log = true, integer = true }";
    let job =
        JOB.replace("[outputs]", &format!("{dial}\n[outputs]\nran = {{}}")).replace("{ticket}", "{steps}");
    let place = Place::new(&job, "echo y = $1; echo ran = $2");
    place.ok("run job.toml");
    let view = place.view();
    assert!(
        view.trials().any(|trial| trial.fidelity < 1.0) && view.trials().any(|trial| trial.fidelity == 1.0)
    );
    for trial in view.trials() {
        assert_eq!(trial.outputs[0], (10.0 * 100_f64.powf(trial.fidelity)).round());
        assert!((trial.cost - (0.1 + 0.9 * trial.fidelity)).abs() < 1e-9);
    }
}

#[test]
fn a_budget_of_time_is_charged_what_each_evaluation_took() {
    let job = JOB
        .replace("= 8", "= \"0.6s\"")
        .replace("[outputs]", "[[levels]]\ncost = 1\n[[levels]]\ncost = 2\n[outputs]");
    let place = Place::new(&job, "sleep 0.05; echo y = $1");
    place.ok("run job.toml").has(&["of 0.6s"]);
    let costs: Vec<_> = place.view().trials().map(|trial| trial.cost).collect();
    assert!(!costs.is_empty() && costs.iter().all(|&cost| cost >= 0.05), "{costs:?}");
}

#[test]
fn a_program_can_print_its_own_cost() {
    let place = Place::new(&format!("{JOB}hours = {{ cost = true }}"), "echo y = $1; echo hours = 2");
    place.ok("run job.toml");
    assert!(place.status()["spent"] == 8.0 && place.tickets(TrialState::Complete).len() == 4);
}

#[test]
fn earlier_runs_count_once_and_cost_nothing() {
    let place = Place::new(
        &format!("earlier = \"old.csv\"\nnoise = 0\n{JOB}z = {{ max = 1 }}"),
        "echo y = $1; echo z = 0",
    );
    place.write("old.csv", "Old runs\nZ;X;Y\n0,5;0,25;-7,5\n2;0,75;-9\n0;3;0\n");
    place.ok("run job.toml").has(&["old.csv: rows used: 2"]);
    place.ok("run job.toml");
    let status = place.status();
    assert!(status["earlier"] == 2 && status["best"]["outputs"]["y"] == -7.5, "{status}");
}

#[test]
fn more_workers_than_the_budget_can_use_get_a_warning() {
    let place = Place::new(JOB, WORKS);
    place.ok("run job.toml --jobs 16").has(&["the budget cannot use 16 workers", "--jobs 2"]);
    assert!(!place.ok("run job.toml --jobs 2 --fresh").all.contains("warning"));
}

#[test]
fn completions_name_the_subcommands() {
    Place::empty().ok("completions bash").has(&["report", "--keep-runs"]);
}

#[test]
fn a_format_with_too_few_digits_gets_a_warning() {
    let place = Place::new(&JOB.replace("{x}", "{x:.2f}"), WORKS);
    assert!(!place.ok("check job.toml").all.contains("warning"));
    place.edit("max = 1", "max = 0.03");
    place.ok("check job.toml").has(&["warning: `x` = 0.00039 reaches the program as 0.00"]);
}

#[test]
fn old_results_among_the_copied_files_are_never_read_as_new() {
    let job = format!("files = ['./case']\n{JOB}z = {{ file = 'case/out' }}");
    let place = Place::new(&job, "echo y = 1; echo z = 2 >>case/out");
    place.write("case/mesh", "");
    place.ok("check job.toml");
    place.write("case/out", "z = 1");
    place.run("run job.toml").exits(1).has(&["line 11:", "old results could be read as new"]);
}

#[test]
fn a_check_deletes_only_its_own_folder() {
    let place = Place::new(JOB, WORKS);
    place.write("job.runs/check/notes", "mine");
    place.ok("check job.toml");
    assert_eq!(place.read("job.runs/check/notes"), "mine");
}

#[test]
fn a_table_that_shows_its_levels_only_by_their_settings_is_refused() {
    let levels = "[[levels]]\ncost = 0.1\nmesh = 3\n[[levels]]\ncost = 1\nmesh = 60\n";
    let place =
        Place::new(&format!("earlier = {{ file = 'old.csv', value_column = 'drag' }}\n{JOB}{levels}"), WORKS);
    place.write("old.csv", "x,Mesh,drag\n0.5,3,-7\n0.6,60,2\n");
    place.run("run job.toml").exits(1).has(&["a column for the setting `mesh`", "`level`"]);
    assert_eq!(place.view().trials().len(), 0);
    place.write("old.csv", "x,Mesh,drag,level\n0.5,3,-7,0\n0.6,60,2,1\n");
    place.ok("run job.toml").has(&["rows used: 2"]);
}

#[test]
fn a_large_fixed_number_keeps_every_digit() {
    let place = Place::new(&JOB.replace("[outputs]", "key = 9007199254740993\n[outputs]"), WORKS);
    place.ok("run job.toml");
    assert!(place.read("job.runs/0001/input.txt").contains("key = 9007199254740993\n"));
}
