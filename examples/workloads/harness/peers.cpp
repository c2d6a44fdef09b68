#include "peers.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <map>
#include <memory>
#include <random>
#include <stdexcept>

namespace {

/// The step, as a share of each range, at which BOBYQA has converged. Smaller polishes more and restarts less.
constexpr double tolerance = 1e-3;

/// The objective on the unit cube. A repeated point is free, and the last evaluation may overrun the budget.
struct Objective {
    Run &run;
    std::map<Point, double> seen{};
    nlopt_opt optimiser = nullptr;
    /// An exception must not pass through NLopt's C frames.
    std::exception_ptr error{};

    bool has_budget() const { return run.spent < run.budget; }

    double at(const Point &unit) {
        const Point x = from_unit_cube(run.workload.config, unit);
        if (const auto found = seen.find(x); found != seen.end()) return found->second;
        const double loss = has_budget() ? run.evaluate(x.data(), 1, run.seed, 1).value : NAN;
        return std::isnan(loss) ? run.workload.failure_loss : seen[x] = loss;
    }

    Point best() const {
        if (seen.empty()) throw std::runtime_error("every evaluation failed");
        const auto by_loss = [](const auto &left, const auto &right) { return left.second < right.second; };
        return std::min_element(seen.begin(), seen.end(), by_loss)->first;
    }
};

Point random_point(size_t dim, std::mt19937_64 &random) {
    Point unit(dim);
    for (double &share : unit) share = std::uniform_real_distribution<double>()(random);
    return unit;
}

double nlopt_callback(unsigned dim, const double *unit, double *, void *user) {
    Objective &objective = *static_cast<Objective *>(user);
    double loss = objective.run.workload.failure_loss;
    try {
        loss = objective.at(Point(unit, unit + dim));
    } catch (...) {
        objective.error = std::current_exception();
    }
    if (objective.error || !objective.has_budget()) nlopt_force_stop(objective.optimiser);
    return loss;
}

Point search_with_nlopt(Run &run, nlopt_algorithm algorithm, double step_tolerance) {
    const size_t dim = run.workload.config.dim;
    const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimiser(nlopt_create(algorithm, dim), nlopt_destroy);
    Objective objective{run, {}, optimiser.get()};
    nlopt_set_lower_bounds1(optimiser.get(), 0);
    nlopt_set_upper_bounds1(optimiser.get(), 1);
    nlopt_set_xtol_abs1(optimiser.get(), step_tolerance);
    nlopt_set_min_objective(optimiser.get(), nlopt_callback, &objective);

    std::mt19937_64 random(run.seed);
    for (Point start(dim, 0.5); objective.has_budget(); start = random_point(dim, random)) {
        double loss;
        const nlopt_result result = nlopt_optimize(optimiser.get(), start.data(), &loss);
        if (objective.error) std::rethrow_exception(objective.error);
        if (result < 0 && result != NLOPT_FORCED_STOP && result != NLOPT_ROUNDOFF_LIMITED)
            throw std::runtime_error("NLopt failed with status " + std::to_string(result));
    }
    return objective.best();
}

} // namespace

Point search_at_random(Run &run) {
    Objective objective{run};
    std::mt19937_64 random(run.seed);
    while (objective.has_budget()) objective.at(random_point(run.workload.config.dim, random));
    return objective.best();
}

Point search_with_direct(Run &run) { return search_with_nlopt(run, NLOPT_GN_DIRECT_L, 0); }

Point search_with_bobyqa(Run &run) { return search_with_nlopt(run, NLOPT_LN_BOBYQA, tolerance); }
