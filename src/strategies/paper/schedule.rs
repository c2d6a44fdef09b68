//! Algorithm 2's plan: how many instances run, with which rho, and how they split the budget.

use crate::base::real::Real;
use crate::base::slices::put;
use crate::strategies::contract::{Noise, Setup, Situation};

/// More instances cover more kinds of smoothness, and leave each less of the budget.
pub(super) const MOST_INSTANCES: usize = 4;

/// The full evaluations that pay for a second instance. Each further one needs [`BUDGET_GROWTH`] times as many.
const SECOND_INSTANCE_BUDGET: f64 = 40.0;
const BUDGET_GROWTH: f64 = 4.0;

/// By default, halving every axis shrinks a cell's variation by 2 to this power. Lower trusts cheap
/// fidelities down to smaller cells.
const DEFAULT_SMOOTHNESS: f64 = 0.8;

/// ... as if there were this many more axes, which keeps a search in one or two from settling at once.
const EXTRA_AXES: f64 = 0.5;

/// The race gets this many full evaluations for each square root of the budget. More tells close
/// candidates apart, and leaves less for finding them.
const RACE_SHARE: f64 = 0.7;
/// ... and at least this share of the budget, since a long run's candidates differ by very little.
const LEAST_RACE_SHARE: f64 = 0.02;

/// A turn costs at least this many full evaluations, and this share of what is used. Longer turns put
/// fewer twins in flight; shorter ones keep the instances level.
const LEAST_TURN: f64 = 2.0;
const TURN_SHARE: f64 = 0.125;

/// The paper's N, as far as the budget pays for it.
pub(super) fn instances<F: Real>(setup: &Setup<'_, F>) -> usize {
    // Without noise, a second tree could ask again for what a full memo has dropped.
    if setup.single_instance || setup.noise == Noise::Absent {
        return 1;
    }
    let (mut count, mut needed) = (1, F::of(SECOND_INSTANCE_BUDGET));
    while count < MOST_INSTANCES && setup.budget >= needed {
        count += 1;
        needed *= F::of(BUDGET_GROWTH);
    }
    count
}

/// `rho_max^(N / (N - i))` for each instance i of N. A known rho stands in for `rho_max`.
pub(super) fn rhos<F: Real>(setup: &Setup<'_, F>, count: usize) -> [F; MOST_INSTANCES] {
    let known = &setup.smoothness;
    let given = if setup.single_instance { known.rho.or(known.rho_max) } else { known.rho_max.or(known.rho) };
    let per_halving = F::of(-DEFAULT_SMOOTHNESS * core::f64::consts::LN_2);
    let largest =
        given.unwrap_or_else(|| (per_halving / (F::from_count(setup.dim as u32) + F::of(EXTRA_AXES))).exp());
    let mut rhos = [largest; MOST_INSTANCES];
    for index in 1..count {
        let exponent = F::from_count(count as u32) / F::from_count((count - index) as u32);
        put(&mut rhos, index, largest.pow(exponent).at_least(F::min_positive_value()));
    }
    rhos
}

/// The full evaluations that the trees may still spend, when the race's are set aside.
pub(super) fn spare<F: Real>(now: &Situation<'_, F>, noiseless: bool) -> F {
    // The search rounds `left`, so without a margin the race's last evaluation might not fit.
    const MARGIN: f64 = 1.0 + 1.0 / 4096.0;
    let total = now.left + now.used;
    // Far from the race, a lower bound serves, and saves a square root.
    let least = F::of(LEAST_RACE_SHARE) * total;
    if now.left * now.left > F::of(4.0) * total + F::of(16.0) && now.left > least + least {
        return F::of(0.5) * now.left;
    }
    // With this rounding, a budget just above one full evaluation confirms its answer.
    let trials = (F::of(RACE_SHARE) * total.sqrt() + F::of(0.25)).at_least(least).to_count();
    let reserved = F::from_count(if noiseless { trials.min(1) } else { trials });
    now.left - if now.ladder.top() == 0 { reserved } else { reserved * F::of(MARGIN) }
}

/// The instances take turns, and within a round each turn costs the same.
#[derive(Clone, Copy, Default)]
pub(super) struct Turns<F> {
    /// In full evaluations, as is `ends_at`.
    length: F,
    ends_at: F,
    /// Counts down to instance 0, so that the instances with the highest fidelities go first and
    /// the others can share what they evaluated.
    current: u8,
}

impl<F: Real> Turns<F> {
    /// The instance whose turn it is. A turn goes on while most queries are in flight, which the next
    /// instance could not share. `values` counts those that are not.
    pub fn take(&mut self, now: &Situation<'_, F>, count: usize, spare: F, values: u32) -> usize {
        if count > 1 && now.used >= self.ends_at && now.pending.len() <= values as usize {
            if self.current == 0 {
                self.current = count as u8;
                let least = F::of(LEAST_TURN).at_least(F::from_count(now.pending.len() as u32));
                let even_share = spare / F::from_count(count as u32);
                self.length = (now.used * F::of(TURN_SHARE)).at_least(least).at_most(even_share);
            }
            self.current -= 1;
            self.ends_at = now.used + self.length;
        }
        self.current.into()
    }
}
