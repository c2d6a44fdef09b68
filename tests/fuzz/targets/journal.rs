//! The journal reader, on rows whose checksums are made right so that the fuzzer gets past them.

#![no_main]

use optimiser::{Ask, Journal, plot_journal};

mod shared;

/// A first byte that is odd leaves the text as it is, to try the checksums themselves.
fn with_checksums(bytes: &[u8]) -> Vec<u8> {
    let (mut text, mut chain) = (Vec::new(), 0);
    for (index, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        let body = if index == 0 { line.trim_ascii_end() } else { &line[..line.iter().rposition(|&byte| byte == b',').map_or(0, |at| at + 1)] };
        let mut hasher = crc32fast::Hasher::new_with_initial(chain);
        hasher.update(body);
        chain = hasher.finalize();
        text.extend(body);
        text.extend(if index == 0 { "\n".into() } else { format!("c{chain:08x}\n") }.bytes());
    }
    text
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((first, rest)) = bytes.split_first() else { return };
    let text = if first % 2 == 0 { with_checksums(rest) } else { rest.to_vec() };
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
    assert_eq!((before.evaluations, before.pending), (after.evaluations, after.pending));
});
