//! The journal reader, on rows whose checksums are made right so that the fuzzer gets past them.

#![no_main]

use c_api as _;
use optimiser::{Ask, Journal, JournalView, Real, Strategy, ViewMemory, plot_journal};

mod shared;

/// Gives a checksum to each row that ends in a comma. Other rows stay as they are, to try the checks themselves.
fn with_checksums(bytes: &[u8]) -> Vec<u8> {
    let (mut text, mut chain) = (Vec::new(), crc32fast::Hasher::new());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let body = line.trim_ascii_end();
        chain.update(body);
        if body.ends_with(b",") {
            text.extend(body);
            text.extend(format!("c{:08x}\n", chain.clone().finalize()).bytes());
        } else {
            text.extend(line);
        }
    }
    text
}

fn resume<F: Real>(text: &[u8], strategy: Strategy) {
    let (path, problem) = (shared::file(text), shared::Problem::<F>::new());
    let _ = plot_journal(&path, path.with_extension("svg"));
    // The view takes its problem from the file, so it also reads those that the config below does not fit.
    if let Ok(view) = JournalView::<F>::open(&path) {
        let (dim, outputs) = (view.parameters().len(), view.outputs().len());
        assert!(view.trials().all(|trial| trial.x.len() == dim && trial.outputs.len() == outputs));
        let _ = view.search(&mut ViewMemory::default());
    }
    let (mut journal, config) = (Journal::open(&path).unwrap(), problem.config(strategy));
    let before = match journal.search(&config) {
        Ok(mut search) => {
            if let Ok(Ask::Query(query)) = search.ask(&mut [F::of(0.0); 3]) {
                search.tell(query.ticket, F::of(1.0)).unwrap();
            }
            search.progress()
        }
        Err(_) => return assert_eq!(std::fs::read(&path).unwrap(), text, "a refusal changed the file"),
    };
    let after = journal.search(&config).expect("what opened once opens again").progress();
    let [before, after] = [before, after].map(|one| (one.evaluations, one.pending, one.spent, one.budget));
    assert_eq!(before, after);
}

// The text chooses the float type and the strategy, so that its rows can be replayed as well as adopted.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = with_checksums(bytes);
    let words = String::from_utf8_lossy(bytes);
    let strategies = [("=lean", Strategy::Lean), ("=auto", Strategy::Auto), ("=poo", Strategy::Poo)];
    let strategy =
        strategies.iter().find(|(name, _)| words.contains(name)).map_or(Strategy::Mfpoo, |found| found.1);
    if words.contains("=f32") { resume::<f32>(&text, strategy) } else { resume::<f64>(&text, strategy) }
});
