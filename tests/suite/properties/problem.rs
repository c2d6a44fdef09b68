//! Random problems, each made from a seed, and whole runs on them.

use mftree::{Config, Linear, Output, Parameter, Search, Stop, Strategy};

use crate::floats::Real;
use crate::harness::{Dice, ask, cubic_cost, narrow, widen};

impl Dice {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[(self.uniform() * choices.len() as f64) as usize]
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    fn point(&mut self, dim: usize) -> Vec<f64> {
        (0..dim).map(|_| self.uniform()).collect()
    }
}

#[derive(Clone, Copy, Debug)]
enum Range {
    Real(f64, f64),
    Log(f64, f64),
    Integer(i32, i32),
    Categorical(u32),
}

impl Range {
    fn parameter<F: Real>(self) -> Parameter<'static, F> {
        match self {
            Self::Real(lower, upper) => Parameter::real(F::of(lower), F::of(upper)),
            Self::Log(lower, upper) => Parameter::log(F::of(lower), F::of(upper)),
            Self::Integer(lower, upper) => Parameter::integer(lower, upper),
            Self::Categorical(count) => Parameter::categorical(count),
        }
    }

    /// Where a value lies in the range, from 0 to 1.
    fn share(self, value: f64) -> f64 {
        match self {
            Self::Real(lower, upper) => (value - lower) / (upper - lower),
            Self::Log(lower, upper) => (value / lower).ln() / (upper / lower).ln(),
            Self::Integer(lower, upper) => (value - f64::from(lower)) / f64::from(upper - lower),
            Self::Categorical(count) => value / f64::from(count - 1),
        }
    }

    fn value(self, share: f64) -> f64 {
        match self {
            Self::Real(lower, upper) => lower + share * (upper - lower),
            Self::Log(lower, upper) => lower * (upper / lower).powf(share),
            Self::Integer(lower, upper) => f64::from(lower) + (share * f64::from(upper - lower)).round(),
            Self::Categorical(count) => (share * f64::from(count - 1)).round(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    Bowl,
    Cusp,
    Steps,
    Ripples,
    /// A bowl with a large penalty on one side.
    Cliff,
    /// Values that span twelve orders of magnitude.
    Steep,
    Constant,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Noise {
    DeclaredAbsent,
    UndeclaredAbsent,
    Declared,
    Undeclared,
}

#[derive(Clone, Copy, Debug)]
enum Costs {
    Flat,
    Curve,
    Levels,
}

/// A limit on an output, which is a ball's or a plane's distance from a point, in shares of the ranges.
#[derive(Debug)]
struct Limit {
    centre: Vec<f64>,
    is_ball: bool,
    /// The output's unit, and what is added to it in that unit.
    unit: f64,
    offset: f64,
    /// The lower and the upper limit of the distance.
    bounds: [f64; 2],
}

impl Limit {
    fn new(dim: usize, dice: &mut Dice) -> Self {
        let (is_ball, reach) = (dice.chance(0.5), (0.2 + 0.6 * dice.uniform()) * (dim as f64 / 3.0).sqrt());
        let (near, far) = if is_ball { (0.5 * reach, reach) } else { (-0.2, 0.1) };
        let none = f64::INFINITY;
        Self {
            centre: dice.point(dim),
            is_ball,
            unit: dice.pick(&[1.0, 1e-6, 3e8]),
            offset: dice.pick(&[0.0, -far, 5.0]),
            bounds: dice.pick(&[[-none, far], [-none, far], [near, none], [near, far], [-none, none]]),
        }
    }

    fn in_units<F: Real>(&self, distance: f64) -> F {
        F::of((distance + self.offset) * self.unit)
    }

    /// A cheap evaluation understates the distance, as a coarse mesh understates a stress.
    fn output<F: Real>(&self, shares: &[f64], fidelity: f64, noise: f64) -> F {
        let gaps = shares.iter().zip(&self.centre).map(|(share, centre)| share - centre);
        let distance = if self.is_ball { gaps.map(|gap| gap * gap).sum::<f64>().sqrt() } else { gaps.sum() };
        self.in_units(distance - 0.05 * (1.0 - fidelity) + noise)
    }

    fn declared<F: Real>(&self) -> Output<'static, F> {
        Output::between(self.in_units(self.bounds[0]), self.in_units(self.bounds[1]))
    }
}

#[derive(Debug)]
pub struct Problem {
    seed: u64,
    ranges: Vec<Range>,
    shape: Shape,
    /// In shares of the ranges.
    optimum: Vec<f64>,
    scale: f64,
    /// The offset, the factor and the optimum's shift at fidelity 0.
    bias: [f64; 3],
    /// Evaluations fail where the first parameter's share is above this.
    wall: f64,
    /// The chance of a failure anywhere.
    pub flakiness: f64,
    pub noise: Noise,
    costs: Costs,
    /// In full evaluations.
    budget: f64,
    imports: usize,
    has_guess: bool,
    pub target: Option<f64>,
    pub workers: usize,
    limits: Vec<Limit>,
    /// Known in advance: the sum of the shares of the linear parameters is at most this.
    most_shares: Option<f64>,
    /// Known in advance, through the callback: the continuous parameters' shares never fall.
    is_ordered: bool,
}

/// The noise's standard deviation, where there is noise, relative to the scale of the values.
const DEVIATION: f64 = 0.03;

/// One evaluation, imported or asked for.
#[derive(Clone, Debug)]
pub struct Trial {
    pub x: Vec<f64>,
    pub fidelity: f64,
    /// NaN after a failure.
    pub value: f64,
    pub outputs: Vec<f64>,
    pub is_imported: bool,
}

impl Trial {
    pub fn has_full_value(&self) -> bool {
        self.fidelity == 1.0 && !self.value.is_nan()
    }
}

#[derive(Debug)]
pub struct Verdict {
    pub x: Vec<f64>,
    pub value: f64,
    pub std_error: f64,
    pub confirmed: bool,
    pub feasible: bool,
    pub outputs: Vec<f64>,
    pub output_errors: Vec<f64>,
}

#[derive(Debug)]
pub struct Record {
    pub answer: Option<Verdict>,
    pub stop: Stop,
    pub trials: Vec<Trial>,
}

impl Problem {
    pub fn new(seed: u64) -> Self {
        use Range::*;
        use Shape::*;
        let mut dice = Dice(seed);
        let dim = dice.pick(&[1, 2, 2, 3, 3, 4, 6]);
        let reals = [Real(0.0, 1.0), Real(-5.0, 3.0), Real(-1e9, 1e9), Real(0.0, 1e-9), Log(1e-8, 1e4)];
        let lattices = [Integer(0, 3), Integer(-1000, 1000), Categorical(2), Categorical(5)];
        let range = |_| if dice.chance(0.7) { dice.pick(&reals) } else { dice.pick(&lattices) };
        let ranges = (0..dim).map(range).collect();
        let scale = dice.pick(&[1.0, 1.0, 1e-12, 1e12]);
        Self {
            seed,
            ranges,
            shape: dice.pick(&[Bowl, Bowl, Cusp, Steps, Steps, Ripples, Cliff, Steep, Constant]),
            optimum: dice.point(dim),
            scale,
            bias: [dice.pick(&[0.0, -3.0, 100.0]), dice.pick(&[1.0, 0.3, -1.0]), dice.pick(&[0.0, 0.1])],
            wall: if dice.chance(0.3) { 0.2 + 0.7 * dice.uniform() } else { f64::INFINITY },
            flakiness: dice.pick(&[0.0, 0.0, 0.0, 0.0, 0.15]),
            noise: dice.pick(&[
                Noise::DeclaredAbsent,
                Noise::UndeclaredAbsent,
                Noise::Declared,
                Noise::Undeclared,
            ]),
            costs: dice.pick(&[Costs::Flat, Costs::Flat, Costs::Curve, Costs::Levels]),
            budget: dice.pick(&[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.5, 8.0, 12.0, 25.0]),
            imports: dice.pick(&[0, 0, 0, 1, 4, 20]),
            has_guess: dice.chance(0.2),
            target: dice.chance(0.2).then(|| scale * (0.4 * dice.uniform() - 0.1)),
            workers: dice.pick(&[1, 1, 1, 3]),
            limits: Vec::new(),
            most_shares: None,
            is_ordered: false,
        }
    }

    /// The same with limits on outputs, constraints that are known in advance, or both.
    pub fn constrained(seed: u64) -> Self {
        let (plain, mut dice) = (Self::new(seed), Dice(seed.rotate_left(32) ^ 1));
        let dim = plain.ranges.len();
        let limits: Vec<_> =
            (0..dice.pick(&[0, 1, 1, 1, 2, 2, 4])).map(|_| Limit::new(dim, &mut dice)).collect();
        let is_ordered = dice.chance(if limits.is_empty() { 0.5 } else { 0.1 });
        let is_summed = dice.chance(0.2) || limits.is_empty() && !is_ordered;
        let most_shares = is_summed.then(|| (0.15 + 0.4 * dice.uniform()) * dim as f64);
        let has_guess = plain.has_guess && !is_ordered && !is_summed;
        let budget = dice.pick(&[1.0, 2.0, 4.0, 6.0, 9.0, 12.0, 16.0, 25.0]);
        // A callback finds no region that is thinner than it can sample.
        let is_ordered = is_ordered && !(is_summed && dim > 3);
        Self { limits, most_shares, is_ordered, has_guess, budget, flakiness: 0.0, ..plain }
    }

    /// The coefficients and the upper limit of the sum of shares.
    fn sum_of_shares(&self) -> Option<(Vec<f64>, f64)> {
        let slope = |range: &Range| match range {
            Range::Real(..) | Range::Integer(..) => 1.0 / (range.value(1.0) - range.value(0.0)),
            Range::Log(..) | Range::Categorical(_) => 0.0,
        };
        let start: f64 = self.ranges.iter().map(|range| slope(range) * range.value(0.0)).sum();
        let slopes: Vec<_> = self.ranges.iter().map(slope).collect();
        self.most_shares
            .filter(|_| slopes.iter().any(|&slope| slope > 0.0))
            .map(|most| (slopes, most + start))
    }

    fn is_in_order(&self, x: &[f64]) -> bool {
        let is_continuous = |(_, range): &(f64, &Range)| matches!(range, Range::Real(..) | Range::Log(..));
        !self.is_ordered
            || self
                .shares(x)
                .into_iter()
                .zip(&self.ranges)
                .filter(is_continuous)
                .is_sorted_by_key(|(share, _)| share)
    }

    /// Whether a point meets the constraints that are known in advance, but for the rounding of a sum.
    pub fn allows<F: Real>(&self, x: &[f64]) -> bool {
        let holds = |(slopes, most): (Vec<f64>, f64)| {
            slopes.iter().zip(x).map(|(slope, value)| slope * value).sum::<f64>()
                <= most + 8.0 * F::epsilon().widen()
        };
        self.is_in_order(x) && self.sum_of_shares().is_none_or(holds)
    }

    pub fn has_limits(&self) -> bool {
        self.limits.iter().any(|limit| limit.declared::<f64>().is_limited())
    }

    /// The sum of what each output lies beyond its limits, relative to the limit unless that is 0.
    pub fn violation<F: Real>(&self, outputs: &[f64]) -> f64 {
        let beyond = |(limit, &output): (&Limit, &f64)| {
            let declared = limit.declared::<F>();
            let nearest = output.clamp(declared.lower().widen(), declared.upper().widen());
            (output - nearest).abs() / if nearest == 0.0 { 1.0 } else { nearest.abs() }
        };
        self.limits.iter().zip(outputs).map(beyond).sum()
    }

    /// The outputs, with noise from `noise`.
    pub fn outputs<F: Real>(&self, x: &[f64], fidelity: f64, mut noise: impl FnMut() -> f64) -> Vec<f64> {
        self.limits
            .iter()
            .map(|limit| limit.output::<F>(&self.shares(x), fidelity, noise()).widen())
            .collect()
    }

    pub fn is_noisy(&self) -> bool {
        matches!(self.noise, Noise::Declared | Noise::Undeclared)
    }

    fn shares(&self, x: &[f64]) -> Vec<f64> {
        x.iter().zip(&self.ranges).map(|(&value, range)| range.share(value)).collect()
    }

    /// Whether a trial was made at a point. An imported point may come back with other last bits.
    pub fn is_at<F: Real>(&self, trial: &Trial, x: &[f64]) -> bool {
        let is_near = |(one, other): (f64, f64)| (one - other).abs() <= 8.0 * F::epsilon().widen();
        trial.x == x || self.imports > 0 && self.shares(&trial.x).into_iter().zip(self.shares(x)).all(is_near)
    }

    /// The value without noise or failures.
    pub fn value(&self, x: &[f64], fidelity: f64) -> f64 {
        let ([offset, factor, shift], loss) = (self.bias, 1.0 - fidelity);
        let shares = self.shares(x);
        let gaps = || shares.iter().zip(&self.optimum).map(|(share, best)| share - best + shift * loss);
        let squares: f64 = gaps().map(|gap| gap * gap).sum();
        let plain = match self.shape {
            Shape::Bowl => squares,
            Shape::Cusp => squares.powf(0.25),
            Shape::Steps => (6.0 * squares.sqrt()).floor() / 6.0,
            Shape::Ripples => squares + gaps().map(|gap| 0.1 * (20.0 * gap).sin().powi(2)).sum::<f64>(),
            Shape::Cliff => squares + if gaps().sum::<f64>() > 0.0 { 1e6 } else { 0.0 },
            Shape::Steep => 1e12f64.powf(squares / (1.0 + squares)) - 1.0,
            Shape::Constant => 0.25,
        };
        self.scale * (plain * (1.0 + (factor - 1.0) * loss) + offset * loss)
    }

    fn evaluate<F: Real>(&self, x: Vec<f64>, fidelity: f64, dice: &mut Dice) -> Trial {
        let deviation = if self.is_noisy() { DEVIATION } else { 0.0 };
        let noise = self.scale * deviation * dice.normal();
        let fails = self.ranges[0].share(x[0]) > self.wall || dice.chance(self.flakiness);
        let value = if fails { f64::NAN } else { F::of(self.value(&x, fidelity) + noise).widen() };
        let outputs = self.outputs::<F>(&x, fidelity, || deviation * dice.normal());
        Trial { x, fidelity, value, outputs, is_imported: false }
    }

    fn random_point<F: Real>(&self, dice: &mut Dice) -> Vec<F> {
        self.ranges.iter().map(|range| F::of(range.value(dice.uniform()))).collect()
    }

    /// A whole run.
    pub fn solve<F: Real>(&self, strategy: Strategy) -> Record {
        let mut dice = Dice(!self.seed);
        let parameters: Vec<_> = self.ranges.iter().map(|range| range.parameter()).collect();
        let (levels, guess) = (narrow::<F>(&[0.125, 0.25, 1.0]), self.random_point(&mut dice));
        let config =
            Config::minimize(&parameters).strategy(strategy).budget(F::of(self.budget)).seed(self.seed);
        let config = match self.costs {
            Costs::Flat => config,
            Costs::Curve => config.cost(cubic_cost),
            Costs::Levels => config.level_costs(&levels),
        };
        let config = match self.noise {
            Noise::DeclaredAbsent => config.noiseless(),
            Noise::Declared => config.noise(F::of(self.scale * DEVIATION)),
            Noise::UndeclaredAbsent | Noise::Undeclared => config,
        };
        let config = if self.has_guess { config.guess(&guess) } else { config };
        let config = self.target.map_or(config, |target| config.target(F::of(target)));
        let outputs: Vec<_> = self.limits.iter().map(Limit::declared).collect();
        let sum = self.sum_of_shares().map(|(slopes, most)| (narrow::<F>(&slopes), F::of(most)));
        let linear: Vec<_> = sum.iter().map(|(slopes, most)| Linear::at_most(slopes, *most)).collect();
        let config = config.outputs(&outputs).linear(&linear);
        let (mut memory, is_in_order) =
            (vec![0; config.memory_size().unwrap() + 4096], |x: &[F]| self.is_in_order(&widen(x)));
        let search = if self.is_ordered {
            Search::allowing(&config, &mut memory, &is_in_order)
        } else {
            Search::new(&config, &mut memory)
        };
        self.drive(&mut search.unwrap(), &mut dice)
    }

    fn drive<F: Real>(&self, search: &mut Search<'_, F>, dice: &mut Dice) -> Record {
        let (mut trials, mut open) = (Vec::new(), Vec::new());
        for _ in 0..self.imports {
            let fidelity = if matches!(self.costs, Costs::Flat) { 1.0 } else { dice.pick(&[0.5, 1.0]) };
            let x = self.random_point::<F>(dice);
            let trial = Trial { is_imported: true, ..self.evaluate::<F>(widen(&x), fidelity, dice) };
            if search.allows(&x).unwrap() {
                search
                    .add_earlier_with(&x, F::of(fidelity), F::of(trial.value), &narrow(&trial.outputs))
                    .unwrap();
                trials.push(trial);
            }
        }
        loop {
            while open.len() < self.workers
                && let Some(query) = ask(search, self.ranges.len())
            {
                open.push(query);
            }
            if open.is_empty() {
                break;
            }
            let (query, x) = open.remove((dice.uniform() * open.len() as f64) as usize);
            let trial = self.evaluate::<F>(x, query.fidelity.widen(), dice);
            search.tell_with(query.ticket, F::of(trial.value), &narrow(&trial.outputs)).unwrap();
            trials.push(trial);
        }
        let answer = search.best().ok().map(|answer| Verdict {
            x: widen(answer.x),
            value: answer.value.widen(),
            std_error: answer.std_error.widen(),
            confirmed: answer.confirmed,
            feasible: answer.feasible,
            outputs: widen(answer.outputs),
            output_errors: widen(answer.output_errors),
        });
        Record { trials, answer, stop: search.progress().stop.expect("the run ends") }
    }
}
