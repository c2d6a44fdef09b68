/* Objectives that fail, mislead or have odd scales. */
#include <float.h>

#include "trial.h"

static trial first, second;

static double half_bad(trial *self, const real *x, const API(query) *query) {
    return x[0] <= 0.5 ? self->setting : noisy_bowl(self, x, query);
}

static void failures_and_penalties_on_half_the_box_are_avoided_alike(int32_t strategy) {
    const API(config) config = square_config(strategy, 10);
    const double bad[] = {INFINITY, -INFINITY, 1e30, sizeof(real) == sizeof(float) ? FLT_MAX : DBL_MAX};
    run(&first, &config, half_bad, NAN);
    CHECK(first.result.failures > 0 && first.best[0] > 0.5 && (regret(first.best) < 0.01 || !must_be_good(&config)));
    for (size_t i = 0; i < COUNT(bad); i++) {
        run(&second, &config, half_bad, bad[i]);
        CHECK(same_search(&first, &second, 0) && second.result.failures == first.result.failures);
    }
}

static double flaky(trial *self, const real *x, const API(query) *query) {
    return uniform(&self->dice) < 0.1 ? NAN : noisy_bowl(self, x, query);
}

static void a_rare_failure_does_not_write_off_a_region(int32_t strategy) {
    const API(config) config = square_config(strategy, 15);
    run(&first, &config, flaky, 0);
    CHECK(!must_be_good(&config) || (first.result.failures > 0 && regret(first.best) < 0.01));
}

static double constant(trial *self, const real *x, const API(query) *query) {
    return (void)x, (void)query, self->setting;
}

static void an_objective_that_always_fails_has_no_answer(int32_t strategy) {
    const API(config) config = square_config(strategy, 5);
    run(&first, &config, constant, NAN);
    CHECK(first.status == MFT_NO_ANSWER && !first.result.has_answer && first.result.failures == first.count);
}

static double wild(trial *self, const real *x, const API(query) *query) {
    return self->count % 50 == 7 ? -1000 : noisy_bowl(self, x, query);
}

static void an_outlier_is_not_the_answer(int32_t strategy) {
    const API(config) config = square_config(strategy, 20);
    run(&first, &config, wild, 0);
    CHECK(!must_be_good(&config) || (regret(first.best) < 0.02 && fabs(first.result.value) < 0.1));
}

/* It ignores the fidelity, and is exactly 0 at the centre. */
static double cone(trial *self, const real *x, const API(query) *query) {
    return (void)self, (void)query, fabs(x[0] - 0.5) + fabs(x[1] - 0.5);
}

static void degenerate_objectives_run_to_the_end(int32_t strategy) {
    const API(config) config = square_config(strategy, 6);
    run(&first, &config, constant, 0);
    CHECK(first.status == MFT_OK && first.result.value == 0 && first.paid > 4);
    run(&first, &config, cone, 0);
    CHECK(first.status == MFT_OK && fabs(first.result.value - cone(NULL, first.best, NULL)) < 0.05 && first.paid > 4);
}

static double scaled(trial *self, const real *x, const API(query) *query) {
    return self->setting * noisy_bowl(self, x, query);
}

static double shifted(trial *self, const real *x, const API(query) *query) {
    return self->setting + noisy_bowl(self, x, query);
}

static void the_scale_of_the_values_does_not_matter(int32_t strategy) {
    const API(config) config = square_config(strategy, 6);
    run(&first, &config, scaled, 1);
    /* These are near 1e-12 and 1e12, and change no rounding. */
    for (int exponent = -40; exponent <= 40; exponent += 80) {
        run(&second, &config, scaled, ldexp(1, exponent));
        CHECK(same_search(&first, &second, 0));
    }
    if (sizeof(real) == sizeof(float)) return;
    run(&second, &config, shifted, 1e6);
    CHECK(same_search(&first, &second, 1e-3));
}

static void warm_run(trial *self, int32_t strategy, int32_t goal) {
    const real guess[] = {(real)0.6, (real)0.4}, earlier[] = {(real)0.8, (real)0.3}, sign = goal == MFT_MINIMIZE ? 1 : -1;
    API(config) config = square_config(strategy, 6);
    config.goal = goal, config.guess = guess;
    API(search) *search = fresh_search(&config);
    EXPECT(MFT_OK, API(add_earlier)(search, earlier, 1, sign / 100));
    begin_trial(self, scaled, sign);
    drive(self, search, &config, MOST_KEPT);
}

static void minimising_and_maximising_the_negation_agree(int32_t strategy) {
    warm_run(&first, strategy, MFT_MINIMIZE);
    warm_run(&second, strategy, MFT_MAXIMIZE);
    CHECK(same_search(&first, &second, 0) && first.result.value == -second.result.value);
}

static double seeded(trial *self, const real *x, const API(query) *query) {
    self->dice = query->seed;
    return bowl(x, 2, query->fidelity, NULL) + 0.05 * normal(&self->dice);
}

static void seeded_noise_keeps_the_standard_error_honest(int32_t strategy) {
    API(config) config = square_config(strategy, 10);
    const real costs[] = {(real)0.3, 1};
    int covered = 0;
    if (!must_be_good(&config)) return;
    config.cost = NULL, config.levels = 2, config.level_costs = costs;
    for (config.seed = 0; config.seed < 10; config.seed++) {
        run(&first, &config, seeded, 0);
        CHECK(first.result.std_error < 0.15);
        covered += fabs(first.result.value - regret(first.best)) <= 2 * first.result.std_error;
    }
    CHECK(covered >= 7);
}

int main(void) {
    void (*const tests[])(int32_t) = {
        failures_and_penalties_on_half_the_box_are_avoided_alike,
        a_rare_failure_does_not_write_off_a_region,
        an_objective_that_always_fails_has_no_answer,
        an_outlier_is_not_the_answer,
        degenerate_objectives_run_to_the_end,
        the_scale_of_the_values_does_not_matter,
        minimising_and_maximising_the_negation_agree,
        seeded_noise_keeps_the_standard_error_honest,
    };
    with_each_strategy(tests, COUNT(tests));
}
