//! Reads the size of the values off the sites, in spite of outliers, and tells penalties from values.

use super::site::{Mark, Site};
use crate::base::real::Maths;
use crate::base::slices::{at, put};
use crate::model::process::Span;
use crate::model::process::linear::{part, tail};

/// A value is a penalty if a gap this many times wider than all better values lies above it. Less
/// takes steep slopes for failures; more lets penalties into the model.
const CLIFF: f64 = 30.0;

/// The same, where too few of the scouted sites lie above the gap to show the objective's range.
const SHEER_CLIFF: f64 = 1e9;

/// Up to one site in this many may be an outlier above the top.
const OUTLIER_RARITY: usize = 16;

/// The sites' means, best first.
fn ranked<'s>(sites: impl Iterator<Item = &'s Site>, scratch: &mut [f64]) -> &[f64] {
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
    let top = at(values, 0);
    let mut steps = values.iter().zip(tail(values, 1)).filter(|&(&upper, _)| upper <= start && upper < top);
    steps.find(|&(upper, lower)| upper - lower > steepness * (top - upper)).map(|(&upper, _)| upper)
}

fn mark_penalties(sites: &mut [Site], scratch: &mut [f64]) {
    let scouted = ranked(sites.iter().filter(|site| site.values > 0 && site.is(Mark::Scouted)), scratch);
    let ordinary = scouted.get(3 + scouted.len() / 6).copied().unwrap_or(f64::MIN);
    let values = ranked(sites.iter().filter(|site| site.values > 0), scratch);
    let Some(&second) = values.get(1) else { return };
    let brink = brink(values, second, SHEER_CLIFF).or(brink(values, ordinary, CLIFF)).unwrap_or(f64::MIN);
    for site in sites {
        site.set(Mark::Penalty, site.values > 0 && site.sample.mean < brink);
    }
}

/// Marks the penalties and measures the rest. `None` if those are too few or all alike.
pub(super) fn measure(sites: &mut [Site], scratch: &mut [f64]) -> Option<Span> {
    mark_penalties(sites, scratch);
    let good = sites.iter().filter(|site| site.is_good());
    let scouted = ranked(good.clone().filter(|site| site.is(Mark::Scouted)), scratch);
    let ordinary = scouted.get(scouted.len() * 2 / 3).copied().unwrap_or(f64::MAX);
    let repeated = good.clone().filter(|site| site.sample.count > 1.0).map(|site| site.sample.mean);
    let values = ranked(good, scratch);
    let (&best, &worst) = (values.first()?, values.get(2).and(values.last())?);
    let top = repeated.fold(at(values, 1 + values.len() / OUTLIER_RARITY), Maths::at_least);
    let ordinary = ordinary.at_most(at(values, values.len() * 2 / 3));
    [(top, ordinary), (top, worst), (best, worst)]
        .into_iter()
        .map(|(top, low)| Span { top, reach: top - low })
        .find(|span| span.reach > 1e-200)
}
