// Tunes XGBoost to predict the prices of diamonds.
// The loss is 100 (1 - R^2), fidelity is the training size, and cost is measured time.
#include "boosting.hpp"

#include <cmath>
#include <numeric>

static double percent_unexplained(const std::vector<float> &predictions, const std::vector<float> &prices) {
    const double mean = std::accumulate(prices.begin(), prices.end(), 0.0) / prices.size();
    double residual = 0, total = 0;
    for (size_t row = 0; row < prices.size(); row++) {
        residual += std::pow(prices[row] - predictions[row], 2);
        total += std::pow(prices[row] - mean, 2);
    }
    return 100 * residual / total;
}

Workload make_workload() {
    static constexpr Sizes sizes{50, 1000};
    const auto loss = [diamonds = load_diamonds()](const double *x, const Trial &trial) {
        const Split split = draw(diamonds, sizes, trial);
        return percent_unexplained(boost(split, "reg:squarederror", x, trial.seed), split.validation.labels);
    };
    return {boosting_config(), loss, 100};
}
