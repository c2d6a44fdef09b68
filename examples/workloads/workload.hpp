// What a workload is. Each program links one file of problems/, which defines make_workload.
#pragma once

#include <mftree.h>

#include <cstdint>
#include <functional>

/// Which version of the objective to evaluate.
struct Trial {
    /// In [0, 1]; 1 is the true objective.
    double fidelity;
    /// Picks the user's data set, which stays the same throughout a run.
    uint64_t data_seed;
    /// Drives whatever else is random: subsamples, the learner, disturbances.
    uint64_t seed;
    /// Use rows that no search has seen, and more of them for scoring.
    bool judging;
};

struct Workload {
    /// The parameters, the fidelities and the budget. Costs are in full evaluations.
    mft_config config;
    /// The loss to minimise, or NaN if the evaluation failed.
    std::function<double(const double *x, const Trial &)> loss;
    /// The loss of a useless answer. It stands for a failure wherever a number is required.
    double failure_loss;
};

/// The budget of every workload, in full evaluations.
constexpr double full_budget = 20;

/// A config for these parameters. The arrays must outlive it.
template <size_t Dim>
mft_config parameters(const char *const (&names)[Dim], const int32_t (&kinds)[Dim], const double (&lower)[Dim],
                      const double (&upper)[Dim]) {
    mft_config config{};
    config.size = sizeof config;
    config.dim = Dim;
    config.names = names;
    config.kinds = kinds;
    config.lower = lower;
    config.upper = upper;
    config.budget = full_budget;
    return config;
}

/// Loads the data or the model. Throws std::runtime_error if it cannot.
Workload make_workload();
