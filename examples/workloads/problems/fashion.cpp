// Tunes XGBoost to tell shirts from T-shirts, the pair that Fashion-MNIST's classifiers confuse most.
// The loss is the percentage of errors, fidelity is the training size, and cost is measured time.
#include "boosting.hpp"

Workload make_workload() {
    constexpr int t_shirt = 0, shirt = 6;
    static constexpr Sizes sizes{50, 1200};
    const auto loss = [images = load_fashion({t_shirt, shirt})](const double *x, const Trial &trial) {
        const Split split = draw(images, sizes, trial);
        return percent_wrong(boost(split, "binary:logistic", x, trial.seed), split.validation.labels);
    };
    return {boosting_config(), loss, 50};
}
