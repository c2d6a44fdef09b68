//! Reads the size of the values off the sites, in spite of outliers, and tells penalties from values.

use super::site::{Mark, Site, WITNESSES};
use crate::base::real::Maths;
use crate::base::slices::{at, part, put, tail};
use crate::model::process::{Grade, Span};

/// A value is a penalty if a gap this many times wider than all better values lies above it. Less
/// takes steep slopes for failures; more lets penalties into the model.
const CLIFF: f64 = 30.0;

/// The same, where too few of the scouted sites lie above the gap to show the objective's range.
const SHEER_CLIFF: f64 = 1e9;

/// Up to one site in this many may be an outlier above the top.
const OUTLIER_RARITY: usize = 16;

/// A lone value this many reaches above the top is a suspect. Less repeats more real discoveries.
const WILD: f64 = 2.0;

/// With fewer values than this, none is a suspect.
const LEAST_JURY: usize = 10;

/// The sites' means, best first.
pub(super) fn ranked<'s>(sites: impl Iterator<Item = &'s Site>, scratch: &mut [f64]) -> &[f64] {
    let mut len = 0;
    for mean in sites.map(|site| site.sample.mean) {
        let mut slot = len;
        while slot > 0 && at(scratch, slot - 1) < mean {
            put(scratch, slot, at(scratch, slot - 1));
            slot -= 1;
        }
        put(scratch, slot, mean);
        len += 1;
    }
    part(scratch, 0..len)
}

/// The last value above the first cliff that lies below `start`.
fn brink(values: &[f64], start: f64, steepness: f64) -> Option<f64> {
    let &top = values.get(values.len() / OUTLIER_RARITY)?;
    let mut steps = values.iter().zip(tail(values, 1)).filter(|&(&upper, _)| upper <= start && upper < top);
    steps.find(|&(upper, lower)| upper - lower > steepness * (top - upper)).map(|(&upper, _)| upper)
}

fn in_band(sites: &[Site], band: usize) -> impl Iterator<Item = &Site> + Clone {
    sites.iter().filter(move |site| site.values > 0 && site.sample.grade.band() == band)
}

/// `foothold` is an ordinary value from above the last cliff, for when the scouts there are evicted.
fn mark_penalties(sites: &mut [Site], foothold: &mut f64, scratch: &mut [f64]) {
    let scouted = ranked(sites.iter().filter(|site| site.values > 0 && site.is(Mark::Scouted)), scratch);
    let ordinary = scouted.get(3 + scouted.len() / 6).copied().unwrap_or(f64::MIN);
    let values = ranked(sites.iter().filter(|site| site.values > 0), scratch);
    let third = values.get(2 + values.len() / OUTLIER_RARITY).copied().unwrap_or(f64::MIN);
    let sheer = brink(values, third, SHEER_CLIFF).unwrap_or(f64::MIN);
    if brink(values, ordinary, CLIFF).is_some() {
        *foothold = ordinary;
    }
    let steep = brink(values, ordinary.at_least(*foothold), CLIFF).unwrap_or(f64::MIN).at_least(sheer);
    // A band whose values vary, and all lie below the cliff, only has an offset of its own.
    let brinks: [f64; Grade::BANDS] =
        core::array::from_fn(|band| match ranked(in_band(sites, band), scratch) {
            [best, .., worst] if worst < best && *best < steep => sheer,
            _ => steep,
        });
    for site in sites {
        site.set(Mark::Penalty, site.values > 0 && site.sample.mean < at(&brinks, site.sample.grade.band()));
    }
}

/// The best value that is repeated, or that enough others of its band come near.
fn top(sites: &[Site], scratch: &mut [f64]) -> Option<f64> {
    let repeated = sites
        .iter()
        .filter(|site| site.is_good() && site.sample.count >= WITNESSES)
        .map(|site| site.sample.mean);
    let seconded = (0..Grade::BANDS).filter_map(|band| {
        let values = ranked(in_band(sites, band).filter(|site| site.is_good()), scratch);
        values.get(1 + values.len() / OUTLIER_RARITY).copied()
    });
    repeated.chain(seconded).reduce(Maths::at_least)
}

/// Marks the unproven values far above the top, unless their band has too few others to judge by.
fn mark_suspects(sites: &mut [Site], span: Span) {
    let company: [usize; Grade::BANDS] = core::array::from_fn(|band| in_band(sites, band).count());
    for site in sites {
        let rise = (site.sample.mean - span.top) / span.reach;
        let limit = if at(&company, site.sample.grade.band()) > 1 { WILD } else { WILD * CLIFF };
        site.set(Mark::Suspect, site.is_good() && site.sample.count < WITNESSES && rise > limit);
    }
}

/// Marks penalties, and suspects if `noisy`, and measures the rest. `None` if those are few or all alike.
pub(super) fn measure(
    sites: &mut [Site],
    noisy: bool,
    foothold: &mut f64,
    scratch: &mut [f64],
) -> Option<Span> {
    sites.iter_mut().for_each(|site| site.set(Mark::Suspect, false));
    mark_penalties(sites, foothold, scratch);
    let (top, good) = (top(sites, scratch), sites.iter().filter(|site| site.is_good()));
    let scouted = ranked(good.clone().filter(|site| site.is(Mark::Scouted)), scratch);
    let ordinary = scouted.get(scouted.len() * 2 / 3).copied().unwrap_or(f64::MAX);
    let values = ranked(good, scratch);
    let &[best, _, .., worst] = values else { return None };
    let (top, ordinary) = (top?, ordinary.at_most(at(values, values.len() * 2 / 3)));
    let spans =
        [(top, ordinary), (top, worst), (best, worst)].map(|(top, low)| Span { top, reach: top - low });
    let span = spans.into_iter().find(|span| span.reach > 1e-200)?;
    if noisy && values.len() >= LEAST_JURY {
        mark_suspects(sites, span);
    }
    Some(span)
}
