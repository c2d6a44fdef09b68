// One method's run on a workload: every evaluation passes through here, and is charged in the same way.
#pragma once

#include "workload.hpp"

#include <cstdio>
#include <vector>

using Point = std::vector<double>;

/// The parameters at a point of the unit cube, on each one's own scale.
Point from_unit_cube(const mft_config &config, const Point &unit);

/// The unit of measured costs: the CPU seconds of a full evaluation at the centre of the box. With a budget in this
/// unit, a faster machine buys no more evaluations.
double time_cost_unit(const Workload &workload);

class Run {
public:
    /// Writes a line for each evaluation to `trace`, unless that is null.
    Run(const Workload &workload, double budget, double unit_seconds, uint64_t seed, std::FILE *trace);

    /// The loss at `x`, and what it cost. `declared_cost` applies unless the workload's costs are measured.
    mft_report evaluate(const double *x, double fidelity, uint64_t trial_seed, double declared_cost);

    /// The mean loss of fresh full evaluations at `x`. They are free, and the same for all runs with this seed.
    double judge(const Point &x) const;

    const Workload &workload;
    const double budget;
    const uint64_t seed;
    double spent = 0;
    int evaluations = 0;

private:
    const double unit_seconds;
    std::FILE *const trace;
};

/// Spends the run's budget with one of mftree's strategies, and gives its answer.
Point search_with_mftree(Run &run, int32_t strategy);
