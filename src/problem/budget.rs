//! The one ledger.

use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;

/// A sum that keeps what each addition rounds away, so that millions of small costs add up in f32.
#[derive(Clone, Copy, Default)]
struct Sum<F> {
    rounded: F,
    remainder: F,
}

impl<F: Real> Sum<F> {
    #[cfg_attr(target_os = "none", inline(never))]
    fn add(&mut self, term: F) {
        let sum = self.rounded + term;
        if !sum.is_finite() {
            *self = Self { rounded: F::max_value(), remainder: F::zero() };
            return;
        }
        let absorbed = sum - self.rounded;
        let lost = (self.rounded - (sum - absorbed)) + (term - absorbed) + self.remainder;
        self.rounded = sum + lost;
        self.remainder = lost - (self.rounded - sum);
    }
}

/// What may be spent, what was, and what is reserved for queries in flight, in the user's unit.
pub(crate) struct Ledger<F> {
    budget: F,
    spent: Sum<F>,
    reserved: Sum<F>,
}

impl<F: Real> Ledger<F> {
    pub fn check(budget: F) -> Result<(), Error> {
        let valid = budget > F::zero() && budget <= F::max_value();
        require(valid, ErrorKind::Budget, "budget must be a positive, finite number")
    }

    /// Whether `cost` fits in `left` of `budget`. Costs and budgets are rounded decimals, so the last
    /// bits are forgiven: three costs of 0.1 fit in 0.3.
    #[inline]
    pub fn fits_in(cost: F, left: F, budget: F) -> bool {
        cost - left <= (F::of(2.0) * F::epsilon() * budget).at_most(cost * F::of(1.0 / 64.0))
    }

    pub fn new(budget: F) -> Self {
        Self { budget, spent: Sum::default(), reserved: Sum::default() }
    }

    pub fn budget(&self) -> F {
        self.budget
    }

    pub fn set_budget(&mut self, budget: F) {
        self.budget = budget;
    }

    /// An excess that `fits_in` forgave does not show.
    pub fn spent(&self) -> F {
        let spent = self.spent.rounded;
        if spent - self.budget <= F::of(4.0) * F::epsilon() * self.budget {
            spent.at_most(self.budget)
        } else {
            spent
        }
    }

    pub fn reserved(&self) -> F {
        self.reserved.rounded.at_least(F::zero())
    }

    /// Spent or reserved.
    #[inline]
    pub fn used(&self) -> F {
        self.spent.rounded + self.reserved.rounded
    }

    /// Negative after an overrun, or a cut below what is used.
    #[inline]
    pub fn left(&self) -> F {
        (self.budget - self.spent.rounded)
            - self.reserved.rounded
            - (self.spent.remainder + self.reserved.remainder)
    }

    #[inline]
    pub fn reserve(&mut self, cost: F) {
        if self.reserved.rounded == F::zero() {
            self.reserved.rounded = cost;
        } else {
            self.reserved.add(cost);
        }
    }

    /// Frees a reservation and pays `charge`. `last` says that no other reservation stands.
    #[inline]
    pub fn settle(&mut self, reservation: F, charge: F, last: bool) {
        if last {
            self.reserved = Sum::default();
        } else {
            self.reserved.add(-reservation);
        }
        self.spent.add(charge);
    }
}
