// Turns the stored answers into the table of docs/workloads.md, and prints the rows for its plot.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <iterator>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

struct Name {
    std::string key, title;
};
const std::vector<Name> workloads = {{"arm", "MuJoCo arm"},
                                     {"fashion", "XGBoost, Fashion-MNIST"},
                                     {"diamonds", "XGBoost, diamonds"},
                                     {"svm", "libsvm, Fashion-MNIST"}};
/// The first is the one that the others are compared with.
const std::vector<Name> methods = {{"default", "default"}, {"third", "default, ⅓ budget"}, {"mfpoo", "MFPOO"},
                                   {"poo", "POO"},         {"direct", "DIRECT-L"},         {"bobyqa", "BOBYQA"},
                                   {"random", "random search"}};

struct Answer {
    double loss, spent, evaluations;
};
using AnswersBySeed = std::map<int, Answer>;

struct Estimate {
    double mean, error;
};

/// One method on one workload. `excess` is its loss less the default's, seed by seed.
struct Summary {
    Name method;
    Estimate loss, excess;
    double spent, evaluations;
};
using Summaries = std::vector<std::vector<Summary>>;

template <class... Values> std::string format(const char *pattern, Values... values) {
    std::string text(std::snprintf(nullptr, 0, pattern, values...), ' ');
    std::snprintf(text.data(), text.size() + 1, pattern, values...);
    return text;
}

AnswersBySeed read_answers(const std::string &path) {
    std::ifstream file(path);
    AnswersBySeed answers;
    std::string line;
    std::getline(file, line);
    while (std::getline(file, line)) {
        int seed;
        Answer answer;
        if (std::sscanf(line.c_str(), "%d,%lf,%lf,%lf", &seed, &answer.loss, &answer.spent, &answer.evaluations) != 4)
            throw std::runtime_error(path + ": cannot read the row " + line);
        answers[seed] = answer;
    }
    if (answers.size() < 2) throw std::runtime_error(path + " is missing, or has fewer than two seeds");
    return answers;
}

Estimate estimate(const std::vector<double> &samples) {
    const double count = samples.size();
    double mean = 0, squares = 0;
    for (double sample : samples) mean += sample / count;
    for (double sample : samples) squares += (sample - mean) * (sample - mean);
    return {mean, std::sqrt(squares / (count - 1) / count)};
}

std::vector<Summary> summarise(const std::string &prefix) {
    const AnswersBySeed reference = read_answers(prefix + methods.front().key + ".csv");
    std::vector<Summary> summaries;
    for (const Name &method : methods) {
        const std::string path = prefix + method.key + ".csv";
        std::vector<double> loss, excess, spent, evaluations;
        for (const auto &[seed, answer] : read_answers(path)) {
            if (!reference.count(seed)) throw std::runtime_error(path + " has a seed that the default lacks");
            loss.push_back(answer.loss);
            excess.push_back(answer.loss - reference.at(seed).loss);
            spent.push_back(answer.spent);
            evaluations.push_back(answer.evaluations);
        }
        summaries.push_back(
            {method, estimate(loss), estimate(excess), estimate(spent).mean, estimate(evaluations).mean});
    }
    return summaries;
}

std::string table(const Summaries &summaries) {
    std::string text = "| workload | method | loss | less the default's | spent | evaluations |\n"
                       "|---|---|--:|--:|--:|--:|\n";
    for (size_t workload = 0; workload < workloads.size(); workload++) {
        double least = INFINITY;
        for (const Summary &summary : summaries[workload]) least = std::min(least, summary.loss.mean);
        for (const auto &[method, loss, excess, spent, evaluations] : summaries[workload]) {
            const bool is_default = method.key == methods.front().key;
            text += "| " + (is_default ? workloads[workload].title : "") + " | " + method.title + " | ";
            text += format(loss.mean == least ? "**%.2f** | " : "%.2f | ", loss.mean);
            if (!is_default) text += format("%+.2f ± %.2f ", excess.mean, excess.error);
            text += format("| %.1f | %.0f |\n", spent, evaluations);
        }
    }
    return text;
}

/// The rows that the benchmark's `picture workloads` draws, with tabs between their cells.
std::string plot_rows(const Summaries &summaries) {
    std::string text;
    for (size_t workload = 0; workload < workloads.size(); workload++) {
        text += "workload\t" + workloads[workload].title + "\n";
        for (const Summary &summary : summaries[workload]) {
            const bool is_ours = summary.method.key == "default" || summary.method.key == "third";
            text += (is_ours ? "ours\t" : "peer\t") + summary.method.title;
            text += format("\t%.6g\t%.6g\n", summary.loss.mean, summary.excess.error);
        }
    }
    return text;
}

/// The page at `path`, with `table` between its two marks.
std::string with_table(const std::string &path, const std::string &table) {
    const std::string opening = "<!-- table: written by examples/workloads/measure -->\n", closing = "<!-- end -->";
    std::ifstream file(path);
    const std::string page(std::istreambuf_iterator<char>(file), {});
    const size_t start = page.find(opening), end = page.find(closing, start);
    if (end == page.npos) throw std::runtime_error(path + " is missing, or lacks the marks of its table");
    return page.substr(0, start) + opening + "\n" + table + "\n" + page.substr(end);
}

void write(const std::string &path, const std::string &text) {
    if (!(std::ofstream(path) << text << std::flush)) throw std::runtime_error("cannot write " + path);
}

} // namespace

int main(int count, char **words) try {
    if (count != 3) throw std::runtime_error("usage: report RESULTS_FOLDER PAGE.md");
    Summaries summaries;
    for (const Name &workload : workloads) summaries.push_back(summarise(words[1] + ("/" + workload.key) + "-"));
    write(words[2], with_table(words[2], table(summaries)));
    std::fputs(plot_rows(summaries).c_str(), stdout);
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
