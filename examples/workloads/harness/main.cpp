// The command line of every workload.
#include "peers.hpp"

#include <cstdlib>
#include <map>
#include <stdexcept>
#include <string>

namespace {

constexpr const char *usage = R"(usage: WORKLOAD [--method NAME] [--seed N] [--quick] [--seeds N]
Tunes the workload, and shows each evaluation and the answer.
  --method   default, third (the default on a third of the budget), mfpoo, poo, direct, bobyqa or random
  --seed     the seed of the search and of its data; 1 unless given
  --quick    a fifth of the budget
  --seeds    run so many seeds from --seed on, and print only a CSV row for each)";

/// The weight of the newest timing of the cost's unit. Higher follows the machine's load; lower is steadier.
constexpr double timing_weight = 0.35;

struct Method {
    Point (*search)(Run &);
    double budget_share;
};

template <int32_t Strategy> Point search_with(Run &run) { return search_with_mftree(run, Strategy); }

const std::map<std::string, Method> methods = {
    {"default", {search_with<MFT_AUTO>, 1}}, {"third", {search_with<MFT_AUTO>, 1.0 / 3}},
    {"mfpoo", {search_with<MFT_MFPOO>, 1}},  {"poo", {search_with<MFT_POO>, 1}},
    {"direct", {search_with_direct, 1}},     {"bobyqa", {search_with_bobyqa, 1}},
    {"random", {search_at_random, 1}}};

struct Options {
    Method method = methods.at("default");
    double budget_share = 1;
    unsigned long seed = 1, seeds = 0;
};

Options parse(const std::vector<std::string> &words) {
    Options options;
    for (size_t index = 0; index < words.size(); index++) {
        const std::string &word = words[index];
        if (word == "--help") {
            std::puts(usage);
            std::exit(0);
        }
        if (word == "--quick") {
            options.budget_share = 0.2;
            continue;
        }
        const std::string value = ++index < words.size() ? words[index] : "";
        const bool is_number =
            !value.empty() && value.size() < 10 && value.find_first_not_of("0123456789") == value.npos;
        if (word == "--method" && methods.count(value)) options.method = methods.at(value);
        else if (word == "--seed" && is_number) options.seed = std::stoul(value);
        else if (word == "--seeds" && is_number) options.seeds = std::stoul(value);
        else throw std::runtime_error("cannot use '" + word + " " + value + "'\n" + usage);
    }
    return options;
}

void show_run(const Workload &workload, Method method, double budget, unsigned long seed) {
    Run run(workload, budget, time_cost_unit(workload), seed, stdout);
    const Point answer = method.search(run);
    std::printf("\n");
    for (size_t axis = 0; axis < answer.size(); axis++)
        std::printf("%s = %.4g\n", workload.config.names[axis], answer[axis]);
    std::printf("loss in fresh evaluations: %.4g\n", run.judge(answer));
}

void print_rows(const Workload &workload, const Options &options, double budget) {
    std::printf("seed,loss,spent,evaluations");
    for (size_t axis = 0; axis < workload.config.dim; axis++) std::printf(",%s", workload.config.names[axis]);
    double unit_seconds = time_cost_unit(workload);
    for (unsigned long seed = options.seed; seed < options.seed + options.seeds; seed++) {
        unit_seconds += timing_weight * (time_cost_unit(workload) - unit_seconds);
        Run run(workload, budget, unit_seconds, seed, nullptr);
        const Point answer = options.method.search(run);
        std::printf("\n%lu,%.6g,%.2f,%d", seed, run.judge(answer), run.spent, run.evaluations);
        for (double value : answer) std::printf(",%.4g", value);
    }
    std::printf("\n");
}

} // namespace

int main(int count, char **words) try {
    const Options options = parse({words + 1, words + count});
    const Workload workload = make_workload();
    const double budget = workload.config.budget * options.method.budget_share * options.budget_share;
    if (options.seeds > 0) print_rows(workload, options, budget);
    else show_run(workload, options.method, budget, options.seed);
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
