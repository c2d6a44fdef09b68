/* Whole runs, by each way of driving a search. */
#include "check.h"

static API(result) answer(const API(search) *search, real *x) {
    API(result) result = {.size = sizeof result};
    EXPECT(MFT_OK, API(best)(search, x, &result));
    return result;
}

static void full_bowl(const real *x, size_t dim, const API(query) *query, API(report) *report, void *user) {
    report->value = bowl(x, dim, query->fidelity, user);
}

static void every_way_gives_the_same_answer(int32_t strategy) {
    API(config) config = square_config(strategy, 20);
    API(query) query = {.size = sizeof query};
    real x[2], first[2];

    API(search) *search = fresh_search(&config);
    while (API(ask)(search, x, &query) == MFT_OK) EXPECT(MFT_OK, API(tell)(search, query.ticket, bowl(x, 2, query.fidelity, NULL)));
    EXPECT(MFT_DONE, API(ask)(search, x, &query));
    API(result) result = answer(search, first);
    CHECK(result.strategy == strategy && result.stop == MFT_STOP_BUDGET && result.confirmed && result.has_answer);
    CHECK(result.spent > 19 - 1e-3 && result.spent <= 20 && result.budget == 20 && result.failures == 0);
    CHECK(bowl(first, 2, 1, NULL) < (strategy <= MFT_LEAN ? 1e-3 : 0.1));

    EXPECT(MFT_OK, API(run)(search = fresh_search(&config), bowl));
    CHECK(answer(search, x).value == result.value && memcmp(x, first, sizeof x) == 0);
    EXPECT(MFT_OK, API(run_with)(search = fresh_search(&config), full_bowl));
    CHECK(answer(search, x).value == result.value);

    uint64_t slices = 0;
    for (search = fresh_search(&config); API(run_for)(search, full_bowl, 3) == MFT_OK;) slices++;
    CHECK(answer(search, x).value == result.value && slices == result.evaluations / 3);

    EXPECT(MFT_OK, API(optimize)(&config, bowl, x, &result));
    CHECK(bowl(x, 2, 1, NULL) < (strategy <= MFT_LEAN ? 1e-3 : 0.1) && result.strategy == strategy);
}

static real negated(const real *x, size_t dim, real fidelity, void *user) { return -bowl(x, dim, fidelity, user); }
static real sunken(const real *x, size_t dim, real fidelity, void *user) { return bowl(x, dim, fidelity, user) - (real)0.01; }

static int stop_at_five(const API(result) *result, void *calls) {
    CHECK(result->evaluations == ++*(uint64_t *)calls && result->last_cost == cubic_cost(result->last_fidelity, NULL));
    CHECK(result->has_answer && result->last_value >= 0);
    return result->evaluations == 5;
}

static void the_result_says_why_it_stopped(void) {
    API(config) config = square_config(MFT_AUTO, 100);
    API(result) result = {.size = sizeof result};
    uint64_t calls = 0;
    real x[2];

    config.target = MFT_ZERO;
    EXPECT(MFT_OK, API(optimize)(&config, sunken, x, &result));
    CHECK(result.stop == MFT_STOP_TARGET && result.value <= 0 && result.confirmed && result.spent < 50);
    config.goal = MFT_MAXIMIZE, config.target = (real)-0.01;
    EXPECT(MFT_OK, API(optimize)(&config, negated, x, &result));
    CHECK(result.stop == MFT_STOP_TARGET && result.value >= config.target);

    config = square_config(MFT_AUTO, 5);
    config.progress = stop_at_five, config.user = &calls;
    API(search) *search = fresh_search(&config);
    EXPECT(MFT_OK, API(run)(search, bowl));
    CHECK(answer(search, x).stop == MFT_STOP_CALLBACK && calls == 5);
    EXPECT(MFT_OK, API(run)(search, bowl));
    CHECK(answer(search, x).stop == MFT_STOP_BUDGET && calls > 5);

    const int32_t whole[] = {MFT_INTEGER, MFT_INTEGER};
    config = square_config(MFT_AUTO, 100);
    config.kinds = whole, config.noise = MFT_NOISELESS, config.cost = NULL;
    EXPECT(MFT_OK, API(optimize)(&config, bowl, x, &result));
    CHECK(result.stop == MFT_STOP_EXHAUSTED && result.evaluations == 4 && x[0] == 1 && x[1] == 0);
}

/* Cancels all but the 99th of its calls. */
static void cancelling(const real *x, size_t dim, const API(query) *query, API(report) *report, void *calls) {
    CHECK(++*(int *)calls < 1000);
    full_bowl(x, dim, query, report, NULL);
    if (*(int *)calls != 99) report->outcome = MFT_CANCELLED;
}

static void cancellations_in_a_row_stop_a_run(void) {
    API(config) config = square_config(MFT_LEAN, 5);
    int calls = 0;
    real x[2];
    config.user = &calls;
    API(search) *search = fresh_search(&config);
    EXPECT(MFT_OK, API(run_with)(search, cancelling));
    CHECK(calls == 199 && answer(search, x).stop == MFT_STOP_CALLBACK && answer(search, x).evaluations == 1);
    EXPECT(MFT_OK, API(run)(search, bowl));
    CHECK(answer(search, x).stop == MFT_STOP_BUDGET && answer(search, x).confirmed);
}

/* What a report is charged, as a share of its reservation. */
static double charged(int measured, size_t outcome, real cost) {
    API(config) config = square_config(MFT_MFHOO, 10);
    config.measured_cost = measured, config.min_fidelity = 1;
    API(search) *search = fresh_search(&config);
    API(query) query = {.size = sizeof query};
    API(report) report = {.size = sizeof report, .outcome = outcome, .value = 1, .cost = cost};
    API(result) result = {.size = sizeof result};
    real x[2];
    EXPECT(MFT_OK, API(ask)(search, x, &query));
    EXPECT(MFT_OK, API(progress)(search, &result));
    CHECK(result.reserved == query.cost && result.pending == 1);
    EXPECT(MFT_OK, API(tell_with)(search, query.ticket, &report));
    EXPECT(MFT_OK, API(progress)(search, &result));
    CHECK(result.failures == (outcome == MFT_FAILED) && result.has_answer == (outcome == MFT_EVALUATED));
    return round(1e6 * result.spent / query.cost) / 1e6;
}

static void reports_are_charged_as_documented(void) {
    CHECK(charged(0, MFT_EVALUATED, 0) == 1 && charged(0, MFT_FAILED, 0) == 1 && charged(0, MFT_CANCELLED, 0) == 0);
    CHECK(charged(0, MFT_EVALUATED, 2) == 2 && charged(0, MFT_CANCELLED, 0.5) == 0.5);
    CHECK(charged(0, MFT_FAILED, MFT_ZERO) == 0.001 && charged(1, MFT_EVALUATED, 0) == 0.001);
    CHECK(charged(1, MFT_CANCELLED, 0) == 0);
}

static void knowledge_and_restarts_reach_the_search(void) {
    const real guess[] = {(real)0.1, (real)0.9}, known[] = {0.75, 0.25};
    API(config) config = square_config(MFT_LEAN, 10);
    config.guess = guess, config.max_pending = 1;
    API(search) *search = fresh_search(&config);
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result};
    real x[2];
    EXPECT(MFT_OK, API(add_earlier)(search, known, 1, 3));
    EXPECT(MFT_OK, API(best_confirmed)(search, x, &result));
    CHECK(x[0] == known[0] && result.value == 3 && result.spent == 0);
    EXPECT(MFT_OK, API(ask)(search, x, &query));
    CHECK(x[0] == guess[0] && x[1] == guess[1] && query.fidelity == 1);
    EXPECT(MFT_WAIT, API(ask)(search, x, &query));

    EXPECT(MFT_OK, API(restart)(search, known, (real)0.1, MFT_KEEP_NOISE));
    EXPECT(MFT_UNKNOWN_TICKET, API(tell)(search, query.ticket, 0));
    EXPECT(MFT_OK, API(ask_within)(search, (real)0.5, x, &query));
    CHECK(x[0] == known[0] && query.ticket == 2 && query.cost <= 0.5);
    EXPECT(MFT_OK, API(run)(search, bowl));
    CHECK(answer(search, x).pending == 0 && bowl(x, 2, 1, NULL) < bowl(known, 2, 1, NULL));
}

int main(void) {
    for (int32_t strategy = MFT_AUTO; strategy <= MFT_HOO; strategy++) every_way_gives_the_same_answer(strategy);
    the_result_says_why_it_stopped();
    cancellations_in_a_row_stop_a_run();
    reports_are_charged_as_documented();
    knowledge_and_restarts_reach_the_search();
}
