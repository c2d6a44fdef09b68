/* Misuse gets an error, and changes nothing. */
#include "check.h"

static void null_pointers_are_refused(void) {
    static unsigned char memory[1 << 14];
    API(config) config = square_config(MFT_LEAN, 10);
    API(search) *search = fresh_search(&config), *other = NULL;
    API(query) query = {.size = sizeof query}, unsized = {0};
    API(report) report = {.size = sizeof report};
    API(result) result = {.size = sizeof result};
    real x[2] = {0, 0};
    const mft_status statuses[] = {
        API(check)(NULL, NULL, 0),
        API(init)(NULL, sizeof memory, &config, &other),
        API(init)(memory, sizeof memory, NULL, &other),
        API(init)(memory, sizeof memory, &config, NULL),
        API(run)(NULL, bowl),
        API(run)(search, NULL),
        API(run_with)(search, NULL),
        API(run_for)(search, NULL, 1),
        API(optimize)(NULL, bowl, x, &result),
        API(optimize)(&config, NULL, x, &result),
        API(optimize)(&config, bowl, NULL, &result),
        API(optimize)(&config, bowl, x, NULL),
        API(ask)(NULL, x, &query),
        API(ask)(search, NULL, &query),
        API(ask)(search, x, NULL),
        API(ask_within)(NULL, 1, x, &query),
        API(tell)(NULL, 1, 0),
        API(tell_with)(NULL, 1, &report),
        API(tell_with)(search, 1, NULL),
        API(pending)(NULL, 0, x, &query),
        API(add_earlier)(NULL, x, 1, 0),
        API(add_earlier)(search, NULL, 1, 0),
        API(set_budget)(NULL, 1),
        API(restart)(NULL, NULL, 0, 0),
        API(best)(NULL, x, &result),
        API(best)(search, NULL, &result),
        API(best_confirmed)(search, x, NULL),
        API(progress)(search, NULL),
    };
    for (size_t i = 0; i < COUNT(statuses); i++) EXPECT(MFT_NULL_POINTER, statuses[i]);
    EXPECT(MFT_BAD_SIZE, API(ask)(search, x, &unsized));
    EXPECT(MFT_OK, API(progress)(search, &result));
    CHECK(other == NULL && result.pending == 0 && API(memory_size)(NULL) == 0);
}

static void refused_calls_write_nothing(void) {
    API(config) config = square_config(MFT_AUTO, 10);
    API(search) *search = fresh_search(&config);
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result, .value = 7};
    real x[2] = {7, 7};
    EXPECT(MFT_NO_ANSWER, API(best)(search, x, &result));
    EXPECT(MFT_UNAFFORDABLE, API(ask_within)(search, (real)0.01, x, &query));
    EXPECT(MFT_UNKNOWN_TICKET, API(pending)(search, 0, x, &query));
    CHECK(x[0] == 7 && result.value == 7 && query.ticket == 0);
    EXPECT(MFT_BAD_POINT, API(add_earlier)(search, x, 1, 0));
    EXPECT(MFT_BAD_POINT, API(restart)(search, x, 0, 0));

    EXPECT(MFT_OK, API(ask)(search, x, &query));
    API(report) odd = {.size = sizeof odd, .outcome = 3}, unpriced = {.size = sizeof odd, .cost = (real)NAN};
    EXPECT(MFT_BAD_SETTING, API(tell_with)(search, query.ticket, &odd));
    EXPECT(MFT_BAD_COST, API(tell_with)(search, query.ticket, &unpriced));
    EXPECT(MFT_BAD_SETTING, API(restart)(search, NULL, 0, 2));
    EXPECT(MFT_BAD_BUDGET, API(set_budget)(search, 0));
    EXPECT(MFT_BAD_FIDELITY, API(add_earlier)(search, x, 2, 0));
    EXPECT(MFT_UNKNOWN_TICKET, API(tell)(search, query.ticket + 1, 0));
    EXPECT(MFT_OK, API(tell)(search, query.ticket, 1));
    EXPECT(MFT_UNKNOWN_TICKET, API(tell)(search, query.ticket, 1));
}

static void a_search_knows_its_memory(void) {
    static unsigned char memory[1 << 14], elsewhere[sizeof memory + 1];
    API(config) config = square_config(MFT_LEAN, 10), wrong = square_config(MFT_LEAN, -1);
    API(search) *search, *unused;
    EXPECT(MFT_OK, API(init)(memory, sizeof memory, &config, &search));
    EXPECT(MFT_BAD_BUDGET, API(init)(memory, sizeof memory, &wrong, &unused));
    EXPECT(MFT_NO_MEMORY, API(init)(memory, 1500, &config, &unused));
    EXPECT(MFT_NOT_A_SEARCH, API(set_budget)((API(search) *)elsewhere, 1));
    for (size_t shift = 0; shift < 2; shift++) {
        memcpy(elsewhere + shift, memory, sizeof memory);
        EXPECT(MFT_MOVED, API(run)((API(search) *)(elsewhere + shift + ((unsigned char *)search - memory)), bowl));
    }
    mft_status as_double = mft_set_budget((mft_search *)search, 5), as_float = mftf_set_budget((mftf_search *)search, 5);
    EXPECT(MFT_NOT_A_SEARCH, sizeof(real) == sizeof(float) ? as_double : as_float);
    EXPECT(MFT_OK, API(run)(search, bowl));
}

static real meddling(const real *x, size_t dim, real fidelity, void *user) {
    API(search) *search = *(API(search) **)user;
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result};
    real other[2];
    EXPECT(MFT_OK, API(pending)(search, 0, other, &query));
    CHECK(other[0] == x[0] && other[1] == x[1]);
    EXPECT(MFT_OK, API(progress)(search, &result));
    EXPECT(result.evaluations ? MFT_OK : MFT_NO_ANSWER, API(best)(search, other, &result));
    EXPECT(MFT_BUSY, API(ask)(search, other, &query));
    EXPECT(MFT_BUSY, API(tell)(search, query.ticket, 0));
    EXPECT(MFT_BUSY, API(run)(search, bowl));
    EXPECT(MFT_BUSY, API(set_budget)(search, 1));
    EXPECT(MFT_BUSY, API(restart)(search, NULL, 0, 0));
    return bowl(x, dim, fidelity, NULL);
}

static int meddling_progress(const API(result) *result, void *user) {
    EXPECT(MFT_BUSY, API(set_budget)(*(API(search) **)user, result->budget));
    return 0;
}

static real replacing(const real *x, size_t dim, real fidelity, void *user) {
    API(config) config = square_config(MFT_MFPOO, 2);
    (void)x, (void)dim, (void)user;
    fresh_search(&config);
    return fidelity;
}

static void callbacks_may_only_read(void) {
    API(config) config = square_config(MFT_AUTO, 3);
    API(search) *search;
    config.user = &search, config.progress = meddling_progress;
    search = fresh_search(&config);
    EXPECT(MFT_OK, API(run)(search, meddling));
    EXPECT(MFT_OK, API(set_budget)(search, 6));
    EXPECT(MFT_BUSY, API(run)(search, replacing));
}

int main(void) {
    null_pointers_are_refused();
    refused_calls_write_nothing();
    a_search_knows_its_memory();
    callbacks_may_only_read();
}
