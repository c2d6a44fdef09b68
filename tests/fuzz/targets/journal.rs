//! The journal reader, on rows whose checksums are made right so that the fuzzer gets past them.

#![no_main]

use c_api as _;
use optimiser::{Ask, Journal, plot_journal};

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

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = with_checksums(bytes);
    let path = shared::file(&text);
    let _ = plot_journal(&path, path.with_extension("svg"));
    let mut journal = Journal::open(&path).unwrap();
    let before = match journal.search(&shared::config()) {
        Ok(mut search) => {
            if let Ok(Ask::Query(query)) = search.ask(&mut [0.0; 3]) {
                search.tell(query.ticket, 1.0).unwrap();
            }
            search.progress()
        }
        Err(_) => return assert_eq!(std::fs::read(&path).unwrap(), text, "a refusal changed the file"),
    };
    let after = journal.search(&shared::config()).expect("what opened once opens again").progress();
    let [before, after] = [before, after].map(|one| (one.evaluations, one.pending, one.spent, one.budget));
    assert_eq!(before, after);
});
