#include "run.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <random>

namespace {

/// Fresh evaluations of an answer. More make the verdict finer, and each adds about a tenth to a run's time.
constexpr int judgements = 3;

/// CPU time, unlike the clock on the wall, leaves out what other programs take.
double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

} // namespace

Point from_unit_cube(const mft_config &config, const Point &unit) {
    Point x(config.dim);
    for (size_t axis = 0; axis < config.dim; axis++) {
        const double lower = config.lower[axis], upper = config.upper[axis];
        switch (config.kinds[axis]) {
        case MFT_REAL: x[axis] = lower + unit[axis] * (upper - lower); break;
        case MFT_LOG: x[axis] = lower * std::pow(upper / lower, unit[axis]); break;
        default: x[axis] = std::min(upper, lower + std::floor(unit[axis] * (upper - lower + 1)));
        }
    }
    return x;
}

double time_cost_unit(const Workload &workload) {
    if (!workload.config.measured_cost) return 0;
    const Point centre = from_unit_cube(workload.config, Point(workload.config.dim, 0.5));
    workload.loss(centre.data(), {0, 0, 0, false}); // A library's first call also pays for its start-up.
    const double start = cpu_seconds();
    workload.loss(centre.data(), {1, 0, 0, false});
    return cpu_seconds() - start;
}

Run::Run(const Workload &workload, double budget, double unit_seconds, uint64_t seed, std::FILE *trace)
    : workload(workload), budget(budget), seed(seed), unit_seconds(unit_seconds), trace(trace) {
    const mft_config &config = workload.config;
    if (!trace) return;
    std::fprintf(trace, "%7s %7s %8s %9s", "spent", "cost", "fidelity", "loss");
    for (size_t axis = 0; axis < config.dim; axis++) std::fprintf(trace, "  %s", config.names[axis]);
    std::fputc('\n', trace);
}

mft_report Run::evaluate(const double *x, double fidelity, uint64_t trial_seed, double declared_cost) {
    const double start = cpu_seconds();
    const double loss = workload.loss(x, {fidelity, seed, trial_seed, false});
    const double cost = workload.config.measured_cost ? (cpu_seconds() - start) / unit_seconds : declared_cost;
    spent += cost;
    evaluations++;
    if (trace) {
        std::fprintf(trace, "%7.2f %7.3f %8.2f %9.4g", spent, cost, fidelity, loss);
        for (size_t axis = 0; axis < workload.config.dim; axis++) std::fprintf(trace, "  %-9.4g", x[axis]);
        std::fputs(std::isnan(loss) ? "  failed\n" : "\n", trace);
    }
    mft_report report{};
    report.size = sizeof report;
    report.outcome = std::isnan(loss) ? MFT_FAILED : MFT_EVALUATED;
    report.value = loss;
    report.cost = cost;
    return report;
}

double Run::judge(const Point &x) const {
    std::mt19937_64 random(~seed);
    double sum = 0;
    for (int count = 0; count < judgements; count++) {
        const double loss = workload.loss(x.data(), {1, random(), random(), true});
        sum += std::isnan(loss) ? workload.failure_loss : loss;
    }
    return sum / judgements;
}
