//! The scorer, run as a user runs it.

use std::process::Command;

/// The exit code, and all that was printed.
fn score(options: &str) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_score"));
    command.current_dir(env!("CARGO_TARGET_TMPDIR")).args(["--strategy", "mfpoo"]);
    let output = command.args(options.split(' ')).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn a_score_above_the_bar_or_missing_fails_the_command() {
    assert_eq!(score("paper --seeds 2 --max-score 1000").0, Some(0));
    assert_eq!(score("paper --seeds 2 --max-score 0.001").0, Some(1));
    assert_eq!(score("paper --seeds 2 --max-score 1000 --budgets 7").0, Some(1));
}

#[test]
fn a_run_equals_its_saved_self() {
    let options = "--only pipeline6,mesh9,failing4 --seeds 3 --workers 4";
    assert_eq!(score(&format!("{options} --save before.csv")).0, Some(0));
    let (_, printed) = score(&format!("{options} --compare before.csv --threads 2"));
    assert!(printed.contains("against the saved run: score 1.000, worst 1.00"), "{printed}");
}

#[test]
fn a_bad_option_is_named() {
    let cases = [
        ("--only nothing", "nothing"),
        ("paper --only garland", "garland"),
        ("--against nobody", "nobody"),
        ("--seeds 0", "--seeds"),
        ("--budgets 20,x", "--budgets"),
        ("--compare absent.csv", "absent.csv"),
        ("papers", "papers"),
    ];
    for (options, cause) in cases {
        let (code, printed) = score(options);
        assert!(code == Some(2) && printed.contains(cause), "{options}: {printed}");
    }
}
