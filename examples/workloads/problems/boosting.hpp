// Gradient-boosted trees through XGBoost's C API, with the five parameters of the paper's experiments.
#pragma once

#include "data.hpp"

/// The parameters' ranges, with measured costs.
mft_config boosting_config();

/// Trains on the split's training rows with the parameters `x`, and predicts its validation rows.
std::vector<float> boost(const Split &split, const char *objective, const double *x, uint64_t seed);
