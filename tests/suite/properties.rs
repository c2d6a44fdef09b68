//! What holds for any config, memory size, order of calls and objective.

use mftree::{Ask, Config, Kind, Outcome, Parameter, Query, Restart, Search};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::floats::Real;
use crate::harness::{ALL, Dice, bowl, narrow, widen};

in_both_floats!(any_calls_keep_the_rules, a_refused_call_changes_nothing, a_change_of_units_changes_nothing);

#[derive(Clone, Debug)]
struct Scenario {
    parameters: Vec<(Kind, f64, f64)>,
    strategy: usize,
    /// In full evaluations.
    budget: f64,
    /// Flat, a curve, a curve that starts free, levels, or measured.
    costs: usize,
    noiseless: bool,
    spare_bytes: usize,
    /// The share of results that are NaN, infinite or wild.
    trouble: f64,
    seed: u64,
    calls: Vec<Call>,
}

#[derive(Clone, Copy, Debug)]
enum Call {
    Ask,
    AskWithin(f64),
    Tell(usize),
    Cancel(usize),
    Earlier(f64),
    Budget(f64),
    Restart(bool),
}

fn scenarios() -> impl Strategy<Value = Scenario> {
    let parameter = prop_oneof![
        3 => (-1e3..1e3, 1e-3..1e3).prop_map(|(lower, width): (f64, f64)| (Kind::Real, lower, lower + width)),
        1 => (1e-6..1.0, 1.0..1e6).prop_map(|(lower, upper)| (Kind::Log, lower, upper)),
        2 => (-9..9, 0..12).prop_map(|(lower, width): (i32, i32)| (Kind::Integer, lower.into(), (lower + width).into())),
        1 => (0..5).prop_map(|last: i32| (Kind::Categorical, 0.0, last.into())),
    ];
    let call = prop_oneof![
        40 => Just(Call::Ask),
        4 => (0.2..2.0).prop_map(Call::AskWithin),
        40 => (0..8usize).prop_map(Call::Tell),
        4 => (0..8usize).prop_map(Call::Cancel),
        3 => prop_oneof![Just(1.0), 0.0..1.0].prop_map(Call::Earlier),
        1 => (0.1..15.0).prop_map(Call::Budget),
        1 => any::<bool>().prop_map(Call::Restart),
    ];
    let memory = prop_oneof![0..64usize, 0..6000usize, 0..400_000usize];
    let problem = (
        prop::collection::vec(parameter, 1..7),
        0..ALL.len(),
        1.0..25.0,
        0..5usize,
        prop::bool::weighted(0.2),
    );
    let run = (
        memory,
        prop_oneof![Just(0.0), 0.0..0.3, 0.9..1.0],
        any::<u64>(),
        prop::collection::vec(call, 0..200),
    );
    (problem, run).prop_map(
        |((parameters, strategy, budget, costs, noiseless), (spare_bytes, trouble, seed, calls))| Scenario {
            parameters,
            strategy,
            budget,
            costs,
            noiseless,
            spare_bytes,
            trouble,
            seed,
            calls,
        },
    )
}

fn for_all_scenarios(check: impl Fn(&Scenario)) {
    let defaults = ProptestConfig::default();
    let rng_seed = if defaults.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { defaults.rng_seed };
    let mut runner = TestRunner::new(ProptestConfig {
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 300,
        ..defaults
    });
    let outcome = runner.run(&scenarios(), |scenario| {
        check(&scenario);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

/// How one scenario is played. Powers of two change no rounding.
#[derive(Clone, Copy)]
struct Manner {
    cost_unit: f64,
    value_unit: f64,
    with_refused_calls: bool,
}

const PLAIN: Manner = Manner { cost_unit: 1.0, value_unit: 1.0, with_refused_calls: false };

struct Player<'s, 'a, F: Real> {
    scenario: &'s Scenario,
    manner: Manner,
    search: Search<'a, F>,
    dice: Dice,
    open: Vec<(Query<F>, Vec<f64>)>,
    last_ticket: u64,
    /// Every query's point and fidelity, and then the answer.
    log: Vec<Vec<f64>>,
}

impl<F: Real> Player<'_, '_, F> {
    fn assert_inside(&self, x: &[F]) {
        for (&value, &(kind, lower, upper)) in x.iter().zip(&self.scenario.parameters) {
            assert!(value >= F::of(lower) && value <= F::of(upper), "{value} is outside {lower}..{upper}");
            assert!(
                matches!(kind, Kind::Real | Kind::Log) || value.widen().fract() == 0.0,
                "{value} is not whole"
            );
        }
    }

    fn value(&mut self, x: &[f64]) -> F {
        let ranges = x.iter().zip(&self.scenario.parameters);
        let unit: Vec<_> =
            ranges.map(|(value, (_, lower, upper))| (value - lower) / (upper - lower + 1e-9)).collect();
        let wild = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e12, -1e12, -1e3, 0.0];
        let value = if self.dice.uniform() < self.scenario.trouble {
            wild[(self.dice.uniform() * wild.len() as f64) as usize]
        } else {
            bowl(&unit) + 0.05 * self.dice.normal()
        };
        F::of(value * self.manner.value_unit)
    }

    fn random_point(&mut self) -> Vec<f64> {
        let pick = |&(kind, lower, upper): &(Kind, f64, f64)| {
            let value = lower + (upper - lower) * self.dice.uniform();
            if matches!(kind, Kind::Real | Kind::Log) { value } else { value.round() }
        };
        self.scenario.parameters.iter().map(pick).collect()
    }

    fn ask(&mut self, limit: Option<f64>) -> bool {
        let mut x = vec![F::nan(); self.scenario.parameters.len()];
        let limit = limit.map(|limit| F::of(limit * self.manner.cost_unit));
        let reply = match limit {
            Some(limit) => self.search.ask_within(limit, &mut x),
            None => Ok(self.search.ask(&mut x).unwrap()),
        };
        let Ok(Ask::Query(query)) = reply else {
            assert!(reply.is_err() || (reply == Ok(Ask::Wait)) != self.open.is_empty(), "{reply:?}");
            return false;
        };
        self.assert_inside(&x);
        let (progress, slack) = (self.search.progress(), F::one() + F::of(8.0) * F::epsilon());
        assert!(progress.spent + progress.reserved <= progress.budget * slack, "{progress:?}");
        assert!(query.ticket > self.last_ticket && limit.is_none_or(|limit| query.cost <= limit * slack));
        self.last_ticket = query.ticket;
        self.log.push([widen(&x), vec![query.fidelity.widen()]].concat());
        self.open.push((query, widen(&x)));
        true
    }

    fn tell(&mut self, which: usize, cancel: bool) {
        if self.open.is_empty() {
            return;
        }
        let (query, x) = self.open.remove(which % self.open.len());
        let mut outcome = if cancel { Outcome::cancelled() } else { Outcome::value(self.value(&x)) };
        if self.scenario.costs == 4 {
            outcome = outcome
                .cost(F::of(self.manner.cost_unit * (0.1 + query.fidelity.widen() * self.dice.uniform())));
        }
        self.search.tell(query.ticket, outcome).unwrap();
    }

    fn make_refused_calls(&mut self) {
        let (search, dim) = (&mut self.search, self.scenario.parameters.len());
        let outside = vec![F::of(1e9); dim];
        assert!(search.tell(self.last_ticket + 1, F::zero()).is_err());
        assert!(
            search.ask(&mut []).is_err() && search.ask_within(F::zero(), &mut vec![F::zero(); dim]).is_err()
        );
        assert!(
            search.set_budget(F::nan()).is_err()
                && search.add_earlier(&outside, F::one(), F::zero()).is_err()
        );
        assert!(search.restart(&Restart::default().guess(&outside)).is_err());
        if let Some((query, _)) = self.open.first() {
            assert!(search.tell(query.ticket, Outcome::value(F::zero()).cost(-F::one())).is_err());
        }
    }

    fn call(&mut self, call: Call) {
        match call {
            Call::Ask => drop(self.ask(None)),
            Call::AskWithin(limit) => drop(self.ask(Some(limit))),
            Call::Tell(which) => self.tell(which, false),
            Call::Cancel(which) => self.tell(which, true),
            Call::Budget(budget) => self.search.set_budget(F::of(budget * self.manner.cost_unit)).unwrap(),
            Call::Earlier(fidelity) => {
                let x = self.random_point();
                let value = self.value(&x);
                self.search.add_earlier(&narrow(&x), F::of(fidelity), value).unwrap();
            }
            Call::Restart(warm) => {
                let guess = narrow(&self.random_point());
                let near = Restart::default().guess(&guess).guess_radius(F::of(0.1)).keep_noise();
                self.search.restart(&if warm { near } else { Restart::default() }).unwrap();
                self.open.clear();
            }
        }
        if self.manner.with_refused_calls {
            self.make_refused_calls();
        }
        for answer in [self.search.best(), self.search.best_confirmed()].into_iter().flatten() {
            self.assert_inside(answer.x);
            assert!(answer.value.is_finite() && answer.std_error >= F::zero(), "{answer:?}");
        }
        let progress = self.search.progress();
        assert!(
            self.search.best().is_ok() || progress.evaluations == progress.failures,
            "a value, but no answer"
        );
    }
}

/// Makes the scenario's calls, then runs to the end.
fn play<F: Real>(scenario: &Scenario, manner: Manner) -> Vec<Vec<f64>> {
    let parameters: Vec<_> = scenario
        .parameters
        .iter()
        .map(|&(kind, lower, upper)| Parameter::new(kind, F::of(lower), F::of(upper)))
        .collect();
    let unit = F::of(manner.cost_unit);
    let (flat, curve, free) = (|_| unit, |z: F| unit * (F::of(0.1) + F::of(0.9) * z * z), |z: F| unit * z);
    let levels = [F::of(0.04) * unit, F::of(0.3) * unit, unit];
    let base = Config::minimize(&parameters)
        .strategy(ALL[scenario.strategy])
        .budget(F::of(scenario.budget) * unit)
        .seed(scenario.seed);
    let priced = [
        base.cost_with(&flat),
        base.cost_with(&curve),
        base.cost_with(&free),
        base.level_costs(&levels),
        base.measured_cost(),
    ];
    let config = if scenario.noiseless { priced[scenario.costs].noiseless() } else { priced[scenario.costs] };
    let mut memory = vec![scenario.seed as u8; config.min_memory_size().unwrap() + scenario.spare_bytes];
    let search = Search::new(&config, &mut memory).unwrap();
    let mut player = Player {
        scenario,
        manner,
        search,
        dice: Dice(scenario.seed),
        open: vec![],
        last_ticket: 0,
        log: vec![],
    };
    scenario.calls.iter().for_each(|&call| player.call(call));
    while player.ask(None) || !player.open.is_empty() {
        player.call(Call::Tell(0));
        assert!(player.log.len() < 10_000, "the run does not end");
    }
    assert!(player.search.progress().stop.is_some());
    player.log.extend(player.search.best().map(|answer| widen(answer.x)));
    player.log
}

fn any_calls_keep_the_rules<F: Real>() {
    for_all_scenarios(|scenario| drop(play::<F>(scenario, PLAIN)));
}

fn assert_same_play<F: Real>(scenario: &Scenario, manner: Manner) {
    let (plain, other) = (play::<F>(scenario, PLAIN), play::<F>(scenario, manner));
    let parting = plain.iter().zip(&other).position(|(left, right)| left != right);
    assert!(plain == other, "they part at query {parting:?}");
}

fn a_refused_call_changes_nothing<F: Real>() {
    for_all_scenarios(|scenario| {
        assert_same_play::<F>(scenario, Manner { with_refused_calls: true, ..PLAIN })
    });
}

fn a_change_of_units_changes_nothing<F: Real>() {
    for_all_scenarios(|scenario| {
        let (cost_unit, value_unit) =
            if scenario.seed % 2 == 0 { (4096.0, 0.5f64.powi(20)) } else { (0.5f64.powi(20), 1024.0) };
        assert_same_play::<F>(scenario, Manner { cost_unit, value_unit, ..PLAIN });
    });
}
