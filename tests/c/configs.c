/* A bad config gets an error that names the cause, and every field reaches the search. */
#include "check.h"

static void refused(API(config) config, mft_status status, const char *message) {
    static unsigned char memory[1 << 14];
    API(search) *search = NULL;
    char text[128];
    EXPECT(status, API(check)(&config, text, sizeof text));
    if (strcmp(text, message) != 0) fprintf(stderr, "the text is: %s\n", text);
    CHECK(strcmp(text, message) == 0);
    EXPECT(status, API(init)(memory, sizeof memory, &config, &search));
    CHECK(search == NULL && API(memory_size)(&config) == 0);
}

#define REFUSED(change, status, message)               \
    do {                                               \
        API(config) config = square_config(MFT_AUTO, 10); \
        config.change;                                 \
        refused(config, status, message);              \
    } while (0)

static real falling(real fidelity, void *user) { return (void)user, 2 - fidelity; }
static real negative(real fidelity, void *user) { return (void)user, fidelity - (real)0.005; }
static real gapped(real fidelity, void *user) { return (void)user, fidelity == 0.5 ? (real)NAN : fidelity; }
static real rising(real fidelity, void *user) { return (void)user, fidelity; }

static void bad_fields_are_named(void) {
    const real crossed[] = {1, -1}, endless[] = {1, (real)INFINITY}, unset[] = {(real)NAN, 0}, outside[] = {0, 2};
    const int32_t unknown[] = {MFT_REAL, 100}, logs[] = {MFT_REAL, MFT_LOG};
    const char *const latin1[] = {NULL, "gr\xf6\xdf" "e"};
    REFUSED(dim = 0, MFT_BAD_PARAMETERS, "dim is 0, and must be from 1 to 4096");
    REFUSED(dim = 1000000, MFT_BAD_PARAMETERS, "dim is 1000000, and must be from 1 to 4096");
    REFUSED(lower = NULL, MFT_BAD_PARAMETERS, "lower is null");
    REFUSED(upper = NULL, MFT_BAD_PARAMETERS, "upper is null");
    REFUSED(upper = crossed, MFT_BAD_PARAMETERS, "upper[1] is below lower[1]");
    REFUSED(upper = endless, MFT_BAD_PARAMETERS, "upper[1] is not a finite number");
    REFUSED(lower = unset, MFT_BAD_PARAMETERS, "lower[0] is not a finite number");
    REFUSED(kinds = unknown, MFT_BAD_PARAMETERS, "kinds[1] is not a kind of parameter");
    REFUSED(kinds = logs, MFT_BAD_PARAMETERS, "lower[1] must be positive on a log scale");
    REFUSED(names = latin1, MFT_BAD_PARAMETERS, "names[1] must be 1 to 255 bytes of UTF-8");
    REFUSED(goal = 2, MFT_BAD_SETTING, "goal must be MFT_MINIMIZE or MFT_MAXIMIZE");
    REFUSED(strategy = 99, MFT_BAD_SETTING, "strategy is not a known strategy");
    REFUSED(strategy = -1, MFT_BAD_SETTING, "strategy is not a known strategy");
    REFUSED(budget = 0, MFT_BAD_BUDGET, "budget must be a positive, finite number");
    REFUSED(budget = -1, MFT_BAD_BUDGET, "budget must be a positive, finite number");
    REFUSED(budget = (real)NAN, MFT_BAD_BUDGET, "budget must be a positive, finite number");
    REFUSED(budget = (real)0.01, MFT_UNAFFORDABLE, "budget 0.01 is below the cheapest evaluation, which costs 0.05");
    REFUSED(cost = falling, MFT_BAD_COST, "cost falls between fidelity 0.99 and 1");
    REFUSED(cost = negative, MFT_BAD_COST, "cost at fidelity 0 is -0.005, and must be positive");
    REFUSED(cost = gapped, MFT_BAD_COST, "cost at fidelity 0.5 is not a finite number");
    REFUSED(bias = rising, MFT_BAD_SETTING, "bias at fidelity 0.01 is negative, above 1e29, or rising");
    REFUSED(noise = -1, MFT_BAD_SETTING, "noise must be above 0 and below 1e29");
    REFUSED(nu = -1, MFT_BAD_SETTING, "nu must be above 0 and below 1e29");
    REFUSED(rho = 1, MFT_BAD_SETTING, "rho must be above 0 and below 1");
    REFUSED(rho_max = 1, MFT_BAD_SETTING, "rho_max must be above 0 and below 1");
    REFUSED(target = (real)NAN, MFT_BAD_SETTING, "target must be finite");
    REFUSED(max_pending = (size_t)-1, MFT_BAD_SETTING, "max_pending must be from 1 to 65536");
    REFUSED(min_fidelity = 2, MFT_BAD_FIDELITY, "min_fidelity must be from 0 to 1");
    REFUSED(levels = 1000, MFT_BAD_FIDELITY, "levels must be from 1 to 256");
    REFUSED(level_costs = outside, MFT_BAD_FIDELITY, "levels must be from 1 to 256");
    REFUSED(guess = outside, MFT_BAD_POINT, "guess[1] is out of bounds");
    REFUSED(guess_radius = 1, MFT_BAD_SETTING, "guess_radius needs a guess, and must be above 0 and at most 1");
}

static void the_text_is_cut_to_fit(void) {
    API(config) config = square_config(MFT_AUTO, 0);
    char text[8] = "xxxxxxx";
    EXPECT(MFT_BAD_BUDGET, API(check)(&config, text, 0));
    CHECK(text[0] == 'x');
    EXPECT(MFT_BAD_BUDGET, API(check)(&config, text, 4));
    CHECK(strcmp(text, "bud") == 0 && text[4] == 'x');
    EXPECT(MFT_BAD_BUDGET, API(check)(&config, NULL, 100));
    config.budget = 1;
    EXPECT(MFT_OK, API(check)(&config, text, sizeof text));
    CHECK(text[0] == 0);
}

static void older_and_newer_structs_work(void) {
    struct {
        API(config) known;
        size_t added;
    } newer = {square_config(MFT_LEAN, 5), 0};
    newer.known.size = sizeof newer;
    EXPECT(MFT_OK, API(check)(&newer.known, NULL, 0));
#ifndef FROZEN_HEADER /* What follows the first release's fields is known by now. */
    newer.added = 1;
    EXPECT(MFT_BAD_SIZE, API(check)(&newer.known, NULL, 0));
#endif

    API(config) older = square_config(MFT_LEAN, 5);
    older.size = offsetof(API(config), max_pending);
    older.max_pending = (size_t)-1;
    API(result) result = {.size = offsetof(API(result), budget), .budget = -7};
    EXPECT(MFT_OK, API(progress)(fresh_search(&older), &result));
    CHECK(result.size == offsetof(API(result), budget) && result.budget == -7 && isnan(result.value));

    const size_t unset[] = {0, sizeof(void *), sizeof older - 1, (size_t)-8};
    for (size_t i = 0; i < COUNT(unset); i++) {
        older.size = unset[i];
        EXPECT(MFT_BAD_SIZE, API(check)(&older, NULL, 0));
    }
}

static void kinds_and_levels_reach_the_queries(void) {
    const real lower[] = {1, 2, -3, 0, 9}, upper[] = {2, 2000, 3, 2, -1}, costs[] = {2, 25, 240};
    const int32_t kinds[] = {MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_CATEGORICAL, MFT_FIXED};
    API(config) config = {.size = sizeof config, .dim = 5, .lower = lower, .upper = upper, .kinds = kinds,
                          .budget = 2400, .levels = 3, .level_costs = costs, .max_pending = 2};
    API(search) *search = fresh_search(&config);
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result};
    real x[5];
    int below_hundred = 0;
    while (API(ask)(search, x, &query) == MFT_OK) {
        CHECK(x[2] == floor(x[2]) && x[3] == floor(x[3]) && x[4] == 9);
        CHECK(query.level < 3 && query.cost == costs[query.level] && query.fidelity * 2 == query.level);
        below_hundred += x[1] < 100;
        EXPECT(MFT_OK, API(tell)(search, query.ticket, (real)(fabs(x[2] - 1) + (x[3] != 1))));
    }
    EXPECT(MFT_OK, API(best)(search, x, &result));
    CHECK(x[2] == 1 && x[3] == 1 && below_hundred > 5 && result.max_pending == 2);
}

static void the_least_memory_serves_every_strategy(void) {
    static real lower[MFT_MAX_DIM], upper[MFT_MAX_DIM], x[MFT_MAX_DIM];
    const size_t dims[] = {1, 2, 6, 20, 300};
    for (size_t i = 0; i < MFT_MAX_DIM; i++) upper[i] = 1;
    for (int32_t strategy = MFT_AUTO; strategy <= MFT_HOO; strategy++) {
        for (size_t i = 0; i < COUNT(dims); i++) {
            API(config) config = square_config(strategy, 3);
            API(result) result = {.size = sizeof result};
            API(search) *search;
            config.dim = dims[i], config.lower = lower, config.upper = upper;
            unsigned char *memory = malloc(MFT_MIN_MEMORY(dims[i]) + 1);
            EXPECT(MFT_NO_MEMORY, API(init)(memory + 1, 1000, &config, &search));
            EXPECT(MFT_OK, API(init)(memory + 1, MFT_MIN_MEMORY(dims[i]), &config, &search));
            EXPECT(MFT_OK, API(run)(search, bowl));
            EXPECT(MFT_OK, API(best)(search, x, &result));
            CHECK(result.strategy == strategy || (strategy == MFT_AUTO && result.strategy == MFT_LEAN));
            free(memory);
        }
    }
}

#ifdef USE_FLOAT
static void the_lean_strategy_takes_nineteen_parameters_in_4_kib_as_release_0_1_0_did(void) {
    enum { PARAMETERS = 19 };
    static unsigned char memory[4096];
    real lower[PARAMETERS] = {0}, upper[PARAMETERS];
    API(config) config = {.size = sizeof config, .dim = PARAMETERS, .lower = lower, .upper = upper,
                          .strategy = MFT_LEAN, .budget = 100};
    API(search) *search;
    for (size_t i = 0; i < PARAMETERS; i++) upper[i] = 1;
    EXPECT(MFT_OK, API(init)(memory, sizeof memory, &config, &search));
    EXPECT(MFT_OK, API(run)(search, bowl));
}
#endif

static void every_status_has_its_own_text(void) {
#ifdef FROZEN_HEADER
    const mft_status last = MFT_OTHER_PROBLEM;
#else
    const mft_status last = MFT_NO_MODEL;
#endif
    for (mft_status status = last; status <= MFT_WAIT; status++) {
        CHECK(strcmp(mft_status_text(status), mft_status_text(1000)) != 0);
        CHECK(strcmp(mft_status_text(status), mft_status_text(status + 1)) != 0);
    }
    int parts[3];
    CHECK(sscanf(mft_version(), "%d.%d.%d", &parts[0], &parts[1], &parts[2]) == 3);
}

int main(void) {
    bad_fields_are_named();
    the_text_is_cut_to_fit();
    older_and_newer_structs_work();
    kinds_and_levels_reach_the_queries();
    the_least_memory_serves_every_strategy();
#ifdef USE_FLOAT
    the_lean_strategy_takes_nineteen_parameters_in_4_kib_as_release_0_1_0_did();
#endif
    every_status_has_its_own_text();
}
