//! Own time per evaluation, beside NLopt's.

use super::report::{Bar, Report};
use crate::Outcome;
use crate::overhead::{CONTENDERS, LENGTHS, Pace, Tape};
use crate::statistics::median;

/// The contenders take turns this many times, so that a passing load slows them alike.
const ROUNDS: usize = 15;

pub fn measure() -> Outcome<Report> {
    let mut entries = Vec::new();
    for length in LENGTHS {
        for (name, contender) in CONTENDERS {
            entries.push((name, length, Tape::record(contender, length)?, Vec::new()));
        }
    }
    for _ in 0..ROUNDS {
        for (_, _, tape, seconds) in &mut entries {
            seconds.push(tape.play()?.as_secs_f64());
        }
    }
    let paces = entries
        .into_iter()
        .map(|(name, length, tape, seconds)| Pace::new(name, length, &tape, median(seconds)));
    Ok(report(&paces.collect::<Vec<_>>()))
}

/// The times, and whichever ratios can be formed from them.
pub fn report(paces: &[Pace]) -> Report {
    let mut report = Report::default();
    for Pace { contender, evaluations, nanoseconds, .. } in paces {
        report.note(format!("{contender}, over {evaluations} evaluations"), format!("{nanoseconds:.0} ns"));
    }
    let time = |name, length| {
        paces.iter().find(|pace| (pace.contender, pace.length) == (name, length)).map(|pace| pace.nanoseconds)
    };
    let [short, long] = LENGTHS;
    for (ours, rival) in [("MFPOO", "GN_ORIG_DIRECT_L"), ("lean", "GN_DIRECT_L")] {
        let Some(own) = time(ours, short) else { continue };
        if let Some(theirs) = time(rival, short) {
            report.ratio(format!("{ours} over {rival}, short run"), own / theirs, Some(Bar::AtMost(1.0)));
        }
        if let Some(theirs) = time("GN_CRS2_LM", short) {
            report.ratio(format!("{ours} over GN_CRS2_LM, short run"), own / theirs, None);
        }
        if let Some(later) = time(ours, long) {
            report.ratio(format!("{ours}, long run over short"), later / own, Some(Bar::AtMost(1.6)));
        }
    }
    report
}
