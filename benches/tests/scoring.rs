//! The arithmetic and the bookkeeping behind the figures.

use std::path::Path;

use mftree_bench::figures::page::replace_block;
use mftree_bench::figures::report::{Bar, Report};
use mftree_bench::scoring::{self, Score};
use mftree_bench::seeds::Seeds;
use mftree_bench::statistics::Average;
use mftree_bench::table::{Row, Table};
use mftree_bench::workers::{Timing, Workers};
use mftree_bench::{BUDGETS, problems};

fn table(cells: &[(&str, u32, f64)]) -> Table {
    let row = |&(problem, budget, mean): &(&str, u32, f64)| Row {
        problem: problem.into(),
        budget,
        optimiser: "any".into(),
        fidelity: "any".into(),
        regret: Average { mean, std_error: 0.01, seeds: 10 },
    };
    Table(cells.iter().map(row).collect())
}

#[test]
fn the_score_is_the_geometric_mean_over_the_best_reference() {
    // Both problems have a floor of 0.001.
    let problems = ["hartmann3", "drift3"].map(|name| problems::named(name).unwrap());
    let ours = table(&[("hartmann3", 20, 0.799), ("drift3", 20, 0.049)]);
    let peers = table(&[("hartmann3", 20, 0.5), ("hartmann3", 20, 0.099), ("drift3", 20, 0.099)]);
    let score = Score::of(&ours, &peers, &problems).unwrap();
    assert_eq!(score.to_string(), "score 2.000, worst 8.00 (hartmann3)");
    assert_eq!(Score::of(&ours, &peers.filter(|row| row.problem == "drift3"), &problems), None);
}

#[test]
fn only_a_rise_beyond_the_scatter_is_a_regression() {
    let ours =
        table(&[("drift3", 50, 0.1), ("drift3", 200, 0.12), ("decoy3", 50, 0.1), ("decoy3", 200, 0.14)]);
    assert_eq!(scoring::regressions(&ours, &problems::all()), ["decoy3"]);
}

#[test]
fn every_cell_has_a_peer() {
    let peers = Table::peers().unwrap();
    for problem in problems::all() {
        assert!(BUDGETS.iter().all(|&budget| peers.best(problem.name, budget).is_some()), "{}", problem.name);
    }
}

#[test]
fn a_saved_table_reads_back() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("saved.csv");
    let saved = table(&[("drift3", 50, 0.125), ("decoy3", 200, 3e-7)]);
    saved.write(&path).unwrap();
    assert_eq!(Table::read(&path).unwrap(), saved);
}

#[test]
fn threads_change_no_result() {
    for threads in [1, 2, 7] {
        assert_eq!(Seeds { first: 3, count: 5, threads }.map(Ok).unwrap(), [3, 4, 5, 6, 7]);
    }
}

#[test]
fn idle_workers_lower_the_busy_share() {
    let mut workers = Workers::new(4, Timing::ByCost, 0);
    workers.start("slow", 1000.0);
    workers.start("quick", 1.0);
    assert_eq!([workers.finish(), workers.finish(), workers.finish()], [Some("quick"), Some("slow"), None]);
    assert!((workers.busy_share() - 0.25).abs() < 1e-3);
}

#[test]
fn a_figure_past_its_bar_or_not_a_number_is_a_miss() {
    for (value, met) in [(1.5, true), (1.51, false), (f64::NAN, false)] {
        let mut report = Report::default();
        report.ratio("ratio", value, Some(Bar::AtMost(1.5)));
        assert_eq!((report.met(), report.to_string().contains("missed")), (met, !met));
    }
}

#[test]
fn rewriting_a_block_leaves_the_rest_of_the_page() {
    let page = "top\n<!-- one -->old<!-- end -->\n<!-- two -->kept<!-- end -->";
    let expected = "top\n<!-- one -->\n\nnew\n\n<!-- end -->\n<!-- two -->kept<!-- end -->";
    assert_eq!(replace_block(page, "one", "new").unwrap(), expected);
    assert!(replace_block(page, "three", "new").is_err());
    assert!(replace_block("<!-- one -->\n<!-- two -->kept<!-- end -->", "one", "new").is_err());
}
