// The data sets, and how a trial draws its rows from them.
#pragma once

#include "workload.hpp"

#include <vector>

struct Table {
    size_t columns;
    /// Row after row.
    std::vector<float> features;
    std::vector<float> labels;

    size_t rows() const { return labels.size(); }
};

/// Fashion-MNIST's training images of these classes, averaged down to 7 x 7 pixels in [0, 1].
/// A label is the class's position in the list.
Table load_fashion(const std::vector<int> &classes);

/// Nine properties of each diamond, with the grades as ranks, labelled with its price in dollars.
Table load_diamonds();

/// The number of training rows at fidelity 0 and at fidelity 1.
struct Sizes {
    size_t least, most;
};

struct Split {
    Table training, validation;
};

/// The rows of one trial, in random order. A run's data set comes from the even rows of `all`, with as many
/// rows for validation as for training, and a lower fidelity subsamples the training rows. Judging uses the odd rows.
Split draw(const Table &all, Sizes sizes, const Trial &trial);

/// The percentage of predictions that differ from the labels.
double percent_wrong(const std::vector<float> &predictions, const std::vector<float> &labels);
