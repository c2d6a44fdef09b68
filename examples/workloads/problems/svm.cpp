// Tunes a support vector machine from libsvm on Fashion-MNIST's ten classes: C, gamma and the kind of kernel.
// The loss is the percentage of errors, fidelity is the training size, and cost is measured time.
#include "data.hpp"

#include <svm.h>

namespace {

enum { penalty, kernel_gamma, kernel };
constexpr int kernels[] = {RBF, POLY};
constexpr Sizes sizes{50, 500};

/// libsvm's form of one row: the features that are not 0, then an end mark.
std::vector<svm_node> sparse_row(const Table &table, size_t row) {
    std::vector<svm_node> nodes;
    for (size_t column = 0; column < table.columns; column++)
        if (const float value = table.features[row * table.columns + column]; value != 0)
            nodes.push_back({static_cast<int>(column) + 1, value});
    nodes.push_back({-1, 0});
    return nodes;
}

std::vector<float> classify(const Split &split, const double *x) {
    std::vector<std::vector<svm_node>> rows(split.training.rows());
    std::vector<svm_node *> starts;
    for (size_t row = 0; row < rows.size(); row++) {
        rows[row] = sparse_row(split.training, row);
        starts.push_back(rows[row].data());
    }
    std::vector<double> labels(split.training.labels.begin(), split.training.labels.end());
    const svm_problem problem{static_cast<int>(rows.size()), labels.data(), starts.data()};

    svm_parameter settings{};
    settings.svm_type = C_SVC;
    settings.C = x[penalty];
    settings.gamma = x[kernel_gamma];
    settings.kernel_type = kernels[static_cast<int>(x[kernel])];
    // The defaults of svm-train.
    settings.degree = 3;
    settings.cache_size = 100;
    settings.eps = 1e-3;
    settings.shrinking = 1;

    std::vector<float> predictions(split.validation.rows());
    svm_model *model = svm_train(&problem, &settings);
    for (size_t row = 0; row < predictions.size(); row++)
        predictions[row] = svm_predict(model, sparse_row(split.validation, row).data());
    svm_free_and_destroy_model(&model);
    return predictions;
}

} // namespace

Workload make_workload() {
    static const char *const names[] = {"C", "gamma", "kernel"};
    static const int32_t kinds[] = {MFT_LOG, MFT_LOG, MFT_CATEGORICAL};
    static const double lower[] = {1e-5, 1e-5, 0}, upper[] = {1e5, 1e5, std::size(kernels) - 1};
    mft_config config = parameters(names, kinds, lower, upper);
    config.measured_cost = 1;

    svm_set_print_string_function([](const char *) {});
    const auto loss = [images = load_fashion({0, 1, 2, 3, 4, 5, 6, 7, 8, 9})](const double *x, const Trial &trial) {
        const Split split = draw(images, sizes, trial);
        return percent_wrong(classify(split, x), split.validation.labels);
    };
    return {config, loss, 90};
}
