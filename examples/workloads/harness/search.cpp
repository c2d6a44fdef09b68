// All that the workloads need of mftree.
#include "run.hpp"

#include <stdexcept>

static mft_status check(mft_status status) {
    if (status < 0) throw std::runtime_error(mft_status_text(status));
    return status;
}

Point search_with_mftree(Run &run, int32_t strategy) {
    mft_config config = run.workload.config;
    config.strategy = strategy;
    config.budget = run.budget;
    config.seed = run.seed;
    char problem[128];
    if (mft_check(&config, problem, sizeof problem) < 0) throw std::runtime_error(problem);

    std::vector<unsigned char> memory(mft_memory_size(&config));
    mft_search *search;
    check(mft_init(memory.data(), memory.size(), &config, &search));

    Point x(config.dim);
    mft_query query{};
    query.size = sizeof query;
    while (check(mft_ask(search, x.data(), &query)) == MFT_OK) {
        const mft_report report = run.evaluate(x.data(), query.fidelity, query.seed, query.cost);
        check(mft_tell_with(search, query.ticket, &report));
    }

    mft_result result{};
    result.size = sizeof result;
    check(mft_best(search, x.data(), &result));
    return x;
}
