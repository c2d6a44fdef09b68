// Configs, runs and ask/tell through the C++ header.
#include "check.hpp"

#include <array>
#include <cmath>

template <class Real> void run_finds_the_optimum_with_cheap_evaluations() {
    int cheap = 0;
    const auto config = plane<Real>().cost([](Real z) { return Real(0.05) + z * z; });
    const auto best = mftree::Search(config).run([&](const auto &x, Real z) {
        cheap += z < 1;
        return bowl(x) + (1 - z) / 10;
    });
    CHECK(best && bowl(best.x) < 0.1 && cheap > 0);
    CHECK(best.x["east"] == best.x[0] && best.x["north"] == best.x[1]);
    CHECK(best.stop == MFT_STOP_BUDGET && best.spent <= 100);
}

void wrapper_asks_what_the_c_api_asks() {
    const double lower[] = {-5, -4}, upper[] = {5, 3}, guess[] = {2, 2};
    mft_config plain{};
    plain.size = sizeof plain, plain.dim = 2, plain.lower = lower, plain.upper = upper, plain.guess = guess;
    plain.goal = MFT_MAXIMIZE, plain.strategy = MFT_MFHOO, plain.budget = 30, plain.seed = 7, plain.noise = 0.5;
    plain.nu = 20, plain.rho = 0.6, plain.min_fidelity = 0.2, plain.capacity = 40, plain.guess_radius = 0.5;
    plain.cost = [](double z, void *) { return 0.1 + z; };
    plain.bias = [](double z, void *) { return 9 * (1 - z); };
    std::vector<unsigned char> memory(mft_memory_size(&plain));
    mft_search *twin = nullptr;
    CHECK(mft_init(memory.data(), memory.size(), &plain, &twin) == MFT_OK);

    mftree::Config config;
    config.bounds(lower, upper).guess(guess, 0.5).maximize().strategy(MFT_MFHOO).budget(30).seed(7).noise(0.5);
    config.nu(20).rho(0.6).min_fidelity(0.2).capacity(40);
    config.cost([](double z) { return 0.1 + z; }).bias([](double z) { return 9 * (1 - z); });
    std::vector<double> x(2);
    mft_query expected{};
    expected.size = sizeof expected;
    mftree::Search(config).run_with([&](const auto &query) {
        CHECK(mft_ask(twin, x.data(), &expected) == MFT_OK && mft_tell(twin, expected.ticket, -bowl(x)) == MFT_OK);
        CHECK(x == query.x && expected.fidelity == query.fidelity && expected.seed == query.seed);
        return -bowl(query.x);
    });
    CHECK(mft_ask(twin, x.data(), &expected) == MFT_DONE);
}

template <class Real> void every_kind_of_parameter_keeps_to_its_values() {
    mftree::Config<Real> config;
    config.log("rate", 1, 1000).integer("depth", 2, 9).categorical("kernel", 3).fixed("mass", 4).budget(60);
    std::array<int, 3> kernels{};
    int slow_rates = 0;
    mftree::Search(config).run([&](const auto &x) {
        CHECK(x["depth"] == std::round(x["depth"]) && x["mass"] == 4);
        ++kernels.at(static_cast<std::size_t>(x["kernel"]));
        slow_rates += x["rate"] < 100;
        return 1;
    });
    CHECK(kernels[0] > 0 && kernels[1] > 0 && kernels[2] > 0 && slow_rates > 20);
}

template <class Real> void any_contiguous_range_serves() {
    const Real lower[] = {-5, -5};
    const std::array<Real, 2> upper{5, 5};
    const std::vector<Real> guess{3, 4};
    const auto config = mftree::Config<Real>().bounds(lower, upper).bounds({0}, {1}).budget(20);
    CHECK(mftree::Search(config).ask().x["x2"] <= 1);

    static std::array<uint32_t, 4096> memory;
    mftree::Search search(plane<Real>().guess(guess), memory);
    CHECK(search.ask().x == guess);
    const auto offset = reinterpret_cast<uintptr_t>(search.handle()) - reinterpret_cast<uintptr_t>(memory.data());
    CHECK(offset < sizeof memory);
}

template <class Real> void outcomes_are_charged_as_they_say() {
    mftree::Search search(plane<Real>().max_pending(4));
    while (search.ask()) {}
    const auto queries = search.pending();
    CHECK(queries.size() == 4 && search.ask().status.code() == MFT_WAIT);
    search.tell(queries[3].ticket, {5, 2.5});
    search.tell(queries[2].ticket, mftree::Outcome::cancelled());
    search.tell(queries[1].ticket, mftree::Outcome::failed());
    search.tell(queries[0].ticket, mftree::Outcome::failed(0));
    const auto result = search.progress();
    CHECK(result.evaluations == 3 && result.failures == 2 && result.pending == 0);
    CHECK(result.spent > 3.5 && result.spent < 3.51 && search.best().x == queries[3].x);
}

template <class Real> void levels_come_with_their_costs() {
    mftree::Search declared(plane<Real>().level_costs({1, 4, 10}));
    const auto query = declared.ask_within(3);
    CHECK(query && query.level == 0 && query.cost == 1);

    double total = 0;
    mftree::Search measured(plane<Real>().levels(2).measured_cost());
    const auto best = measured.run_with([&](const auto &asked) {
        const double cost = asked.level == 0 ? 1 : 3;
        total += cost;
        return mftree::Outcome(bowl(asked.x), cost);
    });
    CHECK(best.spent == total);
}

template <class Real> void stopped_run_says_why_and_can_go_on() {
    mftree::Search search(plane<Real>(20));
    auto best = search.run(bowl<Real>, [](const auto &result) { return result.evaluations == 5; });
    CHECK(best.stop == MFT_STOP_CALLBACK && best.evaluations == 5 && search.progress().stop == MFT_STOP_CALLBACK);

    const auto slice = search.run_for([](const auto &query) { return bowl(query.x); }, 3);
    CHECK(slice.code() == MFT_OK && search.progress().evaluations == 8 && search.progress().stop == MFT_RUNNING);

    uint64_t watched = 0;
    search.set_budget(30);
    best = search.run(bowl<Real>, [&](const auto &) { ++watched; });
    CHECK(best.stop == MFT_STOP_BUDGET && best.spent > 20 && watched == best.evaluations - 8);
}

template <class Real> void cancellations_in_a_row_stop_a_run() {
    int calls = 0;
    const auto best = mftree::Search(plane<Real>().strategy(MFT_LEAN)).run([&](const auto &x) {
        CHECK(++calls < 1000);
        return calls == 99 ? mftree::Outcome(bowl(x)) : mftree::Outcome::cancelled();
    });
    CHECK(calls == 199 && best.stop == MFT_STOP_CALLBACK && best.evaluations == 1);
}

template <class Real> void zero_is_a_real_target() {
    const auto best = mftree::Search(plane<Real>().noise(0).target(0)).run([](auto &x) { return bowl(x) - 2; });
    CHECK(best.stop == MFT_STOP_TARGET && best.value <= 0);
}

template <class Real> void run_evaluates_queries_in_flight_first() {
    mftree::Search search(plane<Real>());
    const uint64_t ticket = search.ask().ticket;
    search.run_for([&](const auto &query) { return CHECK(query.ticket == ticket), 1; }, 1);
    CHECK(search.pending().empty());
}

template <class Real> void restart_forgets_earlier_evaluations() {
    mftree::Search search(plane<Real>());
    search.add_earlier({1, -2}, 1, 0);
    CHECK(bowl(search.best_confirmed().x) < 1e-6 && search.progress().spent == 0);
    search.restart({2, 3}, Real(0.1), MFT_KEEP_NOISE);
    CHECK(!search.progress().has_answer && search.ask().x == std::vector<Real>{2, 3});
}

template <class Real> void search_survives_a_move_and_outlives_its_config() {
    std::vector<mftree::Search<Real>> searches;
    for (int count = 0; count < 3; ++count) searches.emplace_back(plane<Real>(10));
    auto taken = std::move(searches.front());
    CHECK(taken && !searches.front() && taken.run(bowl<Real>).x["east"] <= 5);
    CHECK(thrown_by([&] { searches.front().ask(); }).code() == MFT_NULL_POINTER);
}

int main() {
    IN_BOTH_TYPES(run_finds_the_optimum_with_cheap_evaluations);
    wrapper_asks_what_the_c_api_asks();
    IN_BOTH_TYPES(every_kind_of_parameter_keeps_to_its_values);
    IN_BOTH_TYPES(any_contiguous_range_serves);
    IN_BOTH_TYPES(outcomes_are_charged_as_they_say);
    IN_BOTH_TYPES(levels_come_with_their_costs);
    IN_BOTH_TYPES(stopped_run_says_why_and_can_go_on);
    IN_BOTH_TYPES(cancellations_in_a_row_stop_a_run);
    IN_BOTH_TYPES(zero_is_a_real_target);
    IN_BOTH_TYPES(run_evaluates_queries_in_flight_first);
    IN_BOTH_TYPES(restart_forgets_earlier_evaluations);
    IN_BOTH_TYPES(search_survives_a_move_and_outlives_its_config);
}
