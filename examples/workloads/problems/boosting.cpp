#include "boosting.hpp"

#include <xgboost/c_api.h>

#include <cmath>
#include <memory>
#include <stdexcept>
#include <string>

namespace {

enum { max_depth, colsample_bytree, n_estimators, min_split_loss, learning_rate };
const char *const names[] = {"max_depth", "colsample_bytree", "n_estimators", "gamma", "learning_rate"};
const int32_t kinds[] = {MFT_INTEGER, MFT_REAL, MFT_INTEGER, MFT_REAL, MFT_REAL};
const double lower[] = {2, 0.2, 10, 0, 0.05}, upper[] = {13, 0.9, MOST_TREES, 0.7, 0.3};

/// Histogram bins for each feature. XGBoost's 256 split more finely, but at these sizes take most of the time.
constexpr const char *bins = "32";

using Handle = std::unique_ptr<void, int (*)(void *)>;

void check(int status) {
    if (status != 0) throw std::runtime_error(XGBGetLastError());
}

Handle matrix_of(const Table &table) {
    DMatrixHandle matrix;
    check(XGDMatrixCreateFromMat_omp(table.features.data(), table.rows(), table.columns, NAN, &matrix, 1));
    Handle owner(matrix, XGDMatrixFree);
    check(XGDMatrixSetFloatInfo(matrix, "label", table.labels.data(), table.rows()));
    return owner;
}

} // namespace

mft_config boosting_config() {
    mft_config config = parameters(names, kinds, lower, upper);
    config.measured_cost = 1;
    return config;
}

std::vector<float> boost(const Split &split, const char *objective, const double *x, uint64_t seed) {
    const Handle training = matrix_of(split.training), validation = matrix_of(split.validation);
    const DMatrixHandle cached = training.get();
    BoosterHandle booster;
    check(XGBoosterCreate(&cached, 1, &booster));
    const Handle owner(booster, XGBoosterFree);

    const auto set = [&](const char *name, const std::string &value) {
        check(XGBoosterSetParam(booster, name, value.c_str()));
    };
    set("objective", objective);
    set("tree_method", "hist");
    set("max_bin", bins);
    set("nthread", "1");
    set("seed", std::to_string(seed % INT32_MAX));
    set(names[max_depth], std::to_string(std::lround(x[max_depth])));
    for (int real : {colsample_bytree, min_split_loss, learning_rate}) set(names[real], std::to_string(x[real]));
    for (int round = 0; round < x[n_estimators]; round++) check(XGBoosterUpdateOneIter(booster, round, cached));

    bst_ulong count;
    const float *predictions;
    check(XGBoosterPredict(booster, validation.get(), 0, 0, 0, &count, &predictions));
    return {predictions, predictions + count};
}
