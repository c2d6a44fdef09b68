//! The reader of users' tables.

#![no_main]

use c_api as _;
use optimiser::{Pool, Search, Strategy, Table};

mod shared;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (path, problem, mut pool) = (shared::file(bytes), shared::Problem::<f64>::new(), Pool::<8192>::new());
    let config = problem.config(Strategy::Lean);
    let mut search = Search::new(&config, &mut pool).unwrap();
    let outcome = search.add_table(&config, &Table::at(&path));
    if let Ok(report) = &outcome {
        assert_eq!(search.best().is_ok(), report.used > report.failed, "{report}");
    }
    if let Ok(best) = search.best() {
        assert!(outcome.is_ok(), "a refused table left rows behind");
        assert!((0.0..=10.0).contains(&best.x[0]) && best.x[2].fract() == 0.0 && best.value.is_finite());
    }
});
