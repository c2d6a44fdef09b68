//! A Gaussian process for each quantity that steers the search, fitted in one region.

use super::context::{Context, Vector, vector};
use super::evidence::{Evidence, OBJECTIVE, Quantity};
use super::region::Region;
use crate::base::arena::Arena;
use crate::base::real::Maths;
use crate::base::slices::{copy, row_mut};
use crate::model::gp::{GaussianProcess, MOST_LEVELS, Sample};

/// A fit evaluates the log posterior this many times over the squared number of samples, within these limits. It goes on
/// from the last fit, so few are enough once the samples are many.
const FIT_WORK: f64 = 120_000.0;
const LEAST_STEPS: f64 = 4.0;
const MOST_STEPS: f64 = 20.0;

/// Each keeps hyperparameters of its own, from which its next fit starts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// Everything that may be searched.
    Global,
    /// The trust region round the best point.
    Local,
    /// A trust region round another peak.
    Rival,
    /// A fit for the user to read, which the search never uses.
    Reading,
}

const SCOPES: usize = 4;

/// The sizes that memory follows from.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub dim: usize,
    /// The objective and the further outputs.
    pub outputs: usize,
    pub observations: usize,
}

impl Shape {
    /// The outputs, the success and the price.
    fn processes(&self) -> usize {
        self.outputs + 2
    }

    /// The rest are for fantasies.
    fn rows(&self) -> usize {
        self.observations + self.observations / 2
    }

    fn process_size(&self) -> usize {
        GaussianProcess::size(self.dim, self.rows())
    }

    fn scope_size(&self) -> usize {
        self.processes() * GaussianProcess::hyperparameters(self.dim)
    }

    fn quantity(&self, slot: usize) -> Quantity {
        match slot.checked_sub(self.outputs) {
            None => Quantity::Output(slot),
            Some(0) => Quantity::Success,
            Some(_) => Quantity::Price,
        }
    }

    fn slot(&self, quantity: Quantity) -> usize {
        match quantity {
            Quantity::Output(output) => output,
            Quantity::Success => self.outputs,
            Quantity::Price => self.outputs + 1,
        }
    }
}

pub(super) struct Surrogate<'a> {
    shape: Shape,
    region: &'a mut Region,
    processes: &'a mut [f64],
    hyperparameters: &'a mut [f64],
    workspace: &'a mut [f64],
    /// A bit for each process that is conditioned.
    active: u64,
}

impl<'a> Surrogate<'a> {
    pub fn bytes(shape: Shape) -> usize {
        let numbers =
            shape.processes() * shape.process_size() + GaussianProcess::workspace(shape.observations);
        size_of::<Region>() + 8 * (numbers + SCOPES * shape.scope_size())
    }

    pub fn new(shape: Shape, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            shape,
            region: arena.take(1)?.first_mut()?,
            processes: arena.take(shape.processes() * shape.process_size())?,
            hyperparameters: arena.take(SCOPES * shape.scope_size())?,
            workspace: arena.take(GaussianProcess::workspace(shape.observations))?,
            active: 0,
        })
    }

    pub fn clear(&mut self) {
        bytemuck::fill_zeroes(self.hyperparameters);
        self.active = 0;
    }

    /// Memory that is free between fits. It has a number for each observation, and more.
    pub fn scratch(&mut self) -> &mut [f64] {
        self.workspace
    }

    pub fn region(&self) -> &Region {
        self.region
    }

    /// Fits the objective, each output that has a limit, the success if anything failed, and measured costs.
    pub fn fit(&mut self, now: &Context<'_>, evidence: &Evidence<'_>, region: &Region, scope: Scope) {
        (*self.region, self.active) = (*region, 0);
        let members = || {
            evidence
                .dataset
                .iter()
                .filter(|&(index, _)| region.models(now.axes, evidence.dataset.point(index)))
        };
        for slot in 0..self.shape.processes() {
            let is_wanted = match self.shape.quantity(slot) {
                Quantity::Success => members().any(|(index, _)| evidence.success_rate(index) < 1.0),
                Quantity::Price => members().any(|(_, observation)| observation.priced > 0),
                quantity => quantity == OBJECTIVE || quantity.is_limited(now),
            };
            if is_wanted {
                self.fit_one(now, evidence, slot, scope, |samples| {
                    (FIT_WORK / (samples * samples)).within(LEAST_STEPS, MOST_STEPS)
                });
            }
        }
    }

    /// Fits one output alone. It goes on from the last global fit, and so does not depend on what was read before.
    pub fn fit_for_reading(
        &mut self,
        now: &Context<'_>,
        evidence: &Evidence<'_>,
        region: &Region,
        output: usize,
    ) {
        (*self.region, self.active) = (*region, 0);
        let mut scopes = self.hyperparameters.chunks_mut(self.shape.scope_size().max(1));
        if let (Some(global), Some(reading)) = (scopes.next(), scopes.next_back()) {
            copy(reading, global);
        }
        self.fit_one(now, evidence, output, Scope::Reading, |_| 2.0 * MOST_STEPS);
    }

    fn fit_one(
        &mut self,
        now: &Context<'_>,
        evidence: &Evidence<'_>,
        slot: usize,
        scope: Scope,
        effort: fn(f64) -> f64,
    ) {
        let (shape, dataset, quantity) = (self.shape, &evidence.dataset, self.shape.quantity(slot));
        let memory = row_mut(self.processes, slot, shape.process_size());
        let hyperparameters = row_mut(self.hyperparameters, scope as usize, shape.scope_size());
        let hyperparameters = row_mut(hyperparameters, slot, GaussianProcess::hyperparameters(shape.dim));
        let Some(mut process) = GaussianProcess::view(memory, shape.dim, shape.rows()) else { return };
        process.clear(now.axes);
        for (index, _) in
            dataset.iter().filter(|&(index, _)| self.region.models(now.axes, dataset.point(index)))
        {
            if let Some(sample) = evidence.sample(now, quantity, index) {
                process.push(&self.region.embed(dataset.point(index)), sample);
            }
        }
        let mut levels = heapless::Vec::<_, MOST_LEVELS>::new();
        (0..evidence.levels.len()).for_each(|level| _ = levels.push(evidence.level(quantity, level)));
        if process.len() > 0 {
            process.prepare(&levels, quantity.anchor(now));
            process.fit(hyperparameters, effort(process.len() as f64) as usize, self.workspace);
            process.condition(hyperparameters, self.workspace);
            self.active |= 1 << slot;
        }
    }

    /// `None` if it is not modelled.
    pub fn process(&mut self, quantity: Quantity) -> Option<GaussianProcess<'_>> {
        let (shape, slot) = (self.shape, self.shape.slot(quantity));
        let memory =
            (self.active >> slot & 1 == 1).then(|| row_mut(self.processes, slot, shape.process_size()))?;
        GaussianProcess::view(memory, shape.dim, shape.rows())
    }

    /// Calls `visit` with each quantity that is modelled.
    pub fn for_each(&mut self, mut visit: impl FnMut(Quantity, &mut GaussianProcess<'_>)) {
        let shape = self.shape;
        for quantity in (0..shape.processes()).map(|slot| shape.quantity(slot)) {
            if let Some(mut process) = self.process(quantity) {
                visit(quantity, &mut process);
            }
        }
    }

    /// Takes an evaluation as made, so that the next is chosen elsewhere.
    pub fn fantasize(&mut self, point: &[f64], sample: Sample) {
        let place = self.region.embed(point);
        self.for_each(|_, process| process.fantasize(&place, sample, f64::INFINITY));
    }

    /// One over the squared length of each axis of the cube: the shortest, among the outputs that are modelled.
    pub fn metric(&mut self, now: &Context<'_>) -> Vector {
        let (mut metric, region) = (vector(now.axes.iter().map(|_| 0.0)), *self.region);
        self.for_each(|quantity, process| {
            for (index, (weight, axis)) in metric.iter_mut().zip(now.axes).enumerate() {
                let length = process.length(index)
                    * if axis.is_categorical() { 1.0 } else { region.unit_length(index) };
                if matches!(quantity, Quantity::Output(_)) {
                    *weight = weight.at_least(1.0 / (length * length));
                }
            }
        });
        metric
    }
}
