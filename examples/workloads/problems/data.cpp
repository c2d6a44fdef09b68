#include "data.hpp"

#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <memory>
#include <random>
#include <sstream>
#include <stdexcept>
#include <string>

namespace {

/// Scoring rows of a judge, for each training row. More make the verdict finer and slower.
constexpr size_t judging_ratio = 3;

/// The items of a gzipped IDX file of bytes, one after another.
std::vector<unsigned char> read_idx(const std::string &path, unsigned header_bytes, unsigned bytes) {
    const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
    std::vector<unsigned char> items(bytes);
    if (!file || gzseek(file.get(), header_bytes, SEEK_SET) < 0 ||
        gzread(file.get(), items.data(), bytes) != static_cast<int>(bytes))
        throw std::runtime_error(path + " is missing or cut short");
    return items;
}

float rank_of(const std::string &quoted, const std::vector<std::string> &grades) {
    for (size_t rank = 0; rank < grades.size(); rank++)
        if (quoted == '"' + grades[rank] + '"') return rank;
    throw std::runtime_error(DIAMONDS_CSV ": unknown grade " + quoted);
}

/// A random choice of `count` of these rows.
std::vector<size_t> choose(std::vector<size_t> rows, size_t count, std::mt19937_64 &random) {
    if (count > rows.size()) throw std::runtime_error("the data set has too few rows");
    for (size_t next = 0; next < count; next++) std::swap(rows[next], rows[next + random() % (rows.size() - next)]);
    rows.resize(count);
    return rows;
}

Table gather(const Table &all, const std::vector<size_t> &rows) {
    Table part{all.columns, {}, {}};
    for (size_t row : rows) {
        const auto first = all.features.begin() + row * all.columns;
        part.features.insert(part.features.end(), first, first + all.columns);
        part.labels.push_back(all.labels[row]);
    }
    return part;
}

} // namespace

Table load_fashion(const std::vector<int> &classes) {
    constexpr unsigned images = 60000, side = 28, block = 4, small_side = side / block;
    const auto pixels = read_idx(FASHION_DIR "/train-images-idx3-ubyte.gz", 16, images * side * side);
    const auto labels = read_idx(FASHION_DIR "/train-labels-idx1-ubyte.gz", 8, images);
    Table table{small_side * small_side, {}, {}};
    for (size_t image = 0; image < images; image++) {
        const auto found = std::find(classes.begin(), classes.end(), labels[image]);
        if (found == classes.end()) continue;
        float small[small_side * small_side] = {};
        for (unsigned row = 0; row < side; row++)
            for (unsigned column = 0; column < side; column++)
                small[row / block * small_side + column / block] += pixels[(image * side + row) * side + column];
        for (float sum : small) table.features.push_back(sum / (255 * block * block));
        table.labels.push_back(found - classes.begin());
    }
    return table;
}

Table load_diamonds() {
    const std::vector<std::string> grades[] = {{"Fair", "Good", "Very Good", "Premium", "Ideal"},
                                               {"J", "I", "H", "G", "F", "E", "D"},
                                               {"I1", "SI2", "SI1", "VS2", "VS1", "VVS2", "VVS1", "IF"}};
    constexpr size_t first_grade = 1, price = 6;
    std::ifstream file(DIAMONDS_CSV);
    std::string line, cell;
    if (!std::getline(file, line)) throw std::runtime_error("cannot read " DIAMONDS_CSV);
    Table table{9, {}, {}};
    while (std::getline(file, line)) {
        std::istringstream cells(line);
        for (size_t column = 0; column <= table.columns; column++) {
            if (!std::getline(cells, cell, ',')) throw std::runtime_error(DIAMONDS_CSV ": short row " + line);
            const bool graded = column >= first_grade && column < first_grade + std::size(grades);
            const float value = graded ? rank_of(cell, grades[column - first_grade]) : std::stof(cell);
            (column == price ? table.labels : table.features).push_back(value);
        }
    }
    return table;
}

Split draw(const Table &all, Sizes sizes, const Trial &trial) {
    const size_t scoring = trial.judging ? sizes.most * judging_ratio : sizes.most;
    std::vector<size_t> rows;
    for (size_t row = trial.judging; row < all.rows(); row += 2) rows.push_back(row);
    std::mt19937_64 data_random(trial.data_seed), random(trial.seed);
    rows = choose(std::move(rows), sizes.most + scoring, data_random);

    const size_t training = sizes.least + std::lround(trial.fidelity * (sizes.most - sizes.least));
    const auto border = rows.begin() + sizes.most;
    return {gather(all, choose({rows.begin(), border}, training, random)), gather(all, {border, rows.end()})};
}

double percent_wrong(const std::vector<float> &predictions, const std::vector<float> &labels) {
    size_t wrong = 0;
    for (size_t row = 0; row < labels.size(); row++) wrong += std::round(predictions[row]) != labels[row];
    return 100.0 * wrong / labels.size();
}
