/* Several queries in flight, and several searches at once. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "trial.h"

static trial trials[3];

static void twenty_asks_give_twenty_useful_queries(int32_t strategy) {
    const API(config) config = square_config(strategy, 100);
    API(query) query = {.size = sizeof query};
    void *memory;
    API(search) *search = ample_search(&config, &memory);
    real points[20][2];
    size_t distinct = 0;
    for (size_t i = 0, seen; i < COUNT(points); i++) {
        EXPECT(MFT_OK, API(ask)(search, points[i], &query));
        for (seen = 0; memcmp(points[seen], points[i], sizeof *points) != 0;) seen++;
        distinct += seen == i;
    }
    /* A few may be repeats, or one point at two fidelities, which measure the noise and the bias. */
    CHECK(distinct >= 16);
    free(memory);
}

/* Asks for up to six queries, and tells them last first. Returns how many. */
static size_t reversed_batch(trial *self, API(search) *search, const API(config) *config) {
    API(query) queries[6];
    real points[COUNT(queries)][2];
    size_t count = 0;
    for (; count < COUNT(queries); count++) {
        queries[count].size = sizeof *queries;
        if (API(ask)(search, points[count], &queries[count]) != MFT_OK) break;
    }
    for (size_t i = count; i-- > 0;) evaluate(self, search, config, points[i], &queries[i]);
    return count;
}

static void reversed_and_cancelled_results_keep_the_quality(int32_t strategy) {
    const API(config) config = square_config(strategy, 15);
    const API(report) cancelled = {.size = sizeof cancelled, .outcome = MFT_CANCELLED};
    API(search) *search = fresh_search(&config);
    API(query) lost = {.size = sizeof lost};
    real x[2];
    EXPECT(MFT_OK, API(ask)(search, x, &lost));
    begin_trial(trials, noisy_bowl, 0);
    while (reversed_batch(trials, search, &config) > 0) {}
    EXPECT(MFT_OK, API(tell_with)(search, lost.ticket, &cancelled));
    drive(trials, search, &config, MOST_KEPT);
    CHECK(trials->paid > 13 && trials->result.reserved == 0 && trials->result.pending == 0);
    CHECK(regret(trials->best) < 0.01 || !must_be_good(&config));
}

static API(config) shared_config;

static void *plain_run(void *self) {
    run(self, &shared_config, noisy_bowl, 0);
    return NULL;
}

static double nesting(trial *self, const real *x, const API(query) *query) {
    if (self->count == 2) plain_run(&trials[2]);
    return noisy_bowl(self, x, query);
}

static void searches_on_two_threads_or_nested_are_independent(int32_t strategy) {
    pthread_t threads[2];
    shared_config = square_config(strategy, 3);
    plain_run(&trials[0]);
    for (size_t i = 0; i < 2; i++) CHECK(pthread_create(&threads[i], NULL, plain_run, &trials[1 + i]) == 0);
    for (size_t i = 0; i < 2; i++) CHECK(pthread_join(threads[i], NULL) == 0 && same_search(trials, &trials[1 + i], 0));

    trials[2].count = 0;
    run(&trials[1], &shared_config, nesting, 0);
    CHECK(same_search(trials, &trials[1], 0) && same_search(trials, &trials[2], 0));
}

static real optimizing(const real *x, size_t dim, real fidelity, void *user) {
    const API(config) config = square_config(MFT_LEAN, 2);
    API(result) result = {.size = sizeof result};
    real inner[2];
    EXPECT(MFT_OK, API(optimize)(&config, bowl, inner, &result));
    return bowl(x, dim, fidelity, user);
}

static void a_callback_run_inside_another_is_independent(int32_t strategy) {
    const API(config) config = square_config(strategy, 3);
    API(result) result = {.size = sizeof result};
    real plain[2], nested[2];
    EXPECT(MFT_OK, API(optimize)(&config, bowl, plain, &result));
    EXPECT(MFT_OK, API(optimize)(&config, optimizing, nested, &result));
    CHECK(memcmp(plain, nested, sizeof plain) == 0);
}

int main(void) {
    void (*const tests[])(int32_t) = {
        twenty_asks_give_twenty_useful_queries,
        reversed_and_cancelled_results_keep_the_quality,
        searches_on_two_threads_or_nested_are_independent,
        a_callback_run_inside_another_is_independent,
    };
    with_each_strategy(tests, COUNT(tests));
}
