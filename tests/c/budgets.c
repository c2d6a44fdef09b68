/* Budgets that are tiny, huge or cut, and costs that are in odd units, free or flat. */
#include "trial.h"

static trial first, second;

static void a_small_budget_says_whether_it_confirmed(int32_t strategy) {
    const real budgets[] = {0.5, 1, 2, 3};
    for (size_t i = !uses_cheap_fidelities(strategy); i < COUNT(budgets); i++) {
        const API(config) config = square_config(strategy, budgets[i]);
        run(&first, &config, noisy_bowl, 0);
        CHECK(first.status == MFT_OK && first.result.confirmed == answer_was_evaluated(&first));
        CHECK(first.result.confirmed || budgets[i] < 2);
        CHECK(!must_be_good(&config) || first.least_fidelity < 1);
    }
}

static void a_huge_budget_refines_as_it_goes(int32_t strategy) {
    const API(config) config = square_config(strategy, (real)1e15);
    CHECK(API(memory_size)(&config) > 0 && API(memory_size)(&config) < 33 << 20);
    void *memory;
    begin_trial(&first, noisy_bowl, 0);
    drive(&first, ample_search(&config, &memory), &config, 150);
    CHECK(first.count == 150 && (regret(first.best) < 0.01 || !must_be_good(&config)));
    free(memory);
}

static void a_cut_budget_goes_on_confirming(int32_t strategy) {
    const API(config) config = square_config(strategy, 16);
    API(search) *search = fresh_search(&config);
    begin_trial(&first, noisy_bowl, 0);
    while (first.paid < 8) drive(&first, search, &config, 1);
    const size_t full_before = first.full_count;
    EXPECT(MFT_OK, API(set_budget)(search, first.result.spent + 2));
    drive(&first, search, &config, MOST_KEPT);
    CHECK(first.result.stop == MFT_STOP_BUDGET && first.result.confirmed && first.full_count > full_before);
    CHECK(regret(first.best) < 0.01 || !must_be_good(&config));
}

/* The first number is the cost at fidelity 0, and the second what fidelity 1 adds. */
static real straight(real fidelity, void *line) { return (real)(((double *)line)[0] + ((double *)line)[1] * fidelity); }

static API(config) priced(int32_t strategy, double *line, double full_evaluations) {
    API(config) config = square_config(strategy, (real)(full_evaluations * (line[0] + line[1])));
    config.cost = straight, config.user = line;
    return config;
}

static void the_unit_of_the_costs_does_not_matter(int32_t strategy) {
    double lines[][2] = {{1, 23}, {3600, 82800}, {1e-6, 23e-6}};
    for (size_t i = 0; i < COUNT(lines); i++) {
        const API(config) config = priced(strategy, lines[i], 6);
        run(i == 0 ? &first : &second, &config, noisy_bowl, 0);
        CHECK(i == 0 || same_search(&first, &second, 1e-5));
    }
}

static void a_free_fidelity_is_left_out(int32_t strategy) {
    double line[] = {0, 1};
    const API(config) config = priced(strategy, line, 3);
    run(&first, &config, noisy_bowl, 0);
    CHECK(first.least_fidelity > 0.0099 && first.count <= 300);
    CHECK(regret(first.best) < 0.02 || !must_be_good(&config));
}

static void a_flat_cost_uses_only_full_fidelity(int32_t strategy) {
    double line[] = {0.1, 0};
    const API(config) config = priced(strategy, line, 12);
    run(&first, &config, noisy_bowl, 0);
    CHECK(first.count == 12 && first.full_count == 12);
}

int main(void) {
    void (*const tests[])(int32_t) = {
        a_small_budget_says_whether_it_confirmed, a_huge_budget_refines_as_it_goes,
        a_cut_budget_goes_on_confirming,          the_unit_of_the_costs_does_not_matter,
        a_free_fidelity_is_left_out,              a_flat_cost_uses_only_full_fidelity,
    };
    with_each_strategy(tests, COUNT(tests));
}
