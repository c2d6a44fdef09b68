/* A program of the first release, which makes every call and sets every field. It must never change. It checks only
   what is promised, and so no wording and no choice of points. */
#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <mftree.h>
#include <stdio.h>
#include <string.h>

#ifdef USE_FLOAT
typedef float real;
#define API(name) mftf_##name
#else
typedef double real;
#define API(name) mft_##name
#endif

static const real lower[] = {0, 1, 1, 0, 7}, upper[] = {1, 100, 4, 2, 7}, guess[] = {0.5, 10, 2, 1, 7};
static const int32_t kinds[] = {MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_CATEGORICAL, MFT_FIXED};
static const char *const names[] = {"gap", "rate", "fins", "metal", "span"};
enum { DIM = 5 };

static unsigned char memory[MFT_MIN_MEMORY(DIM)];
static char text[512];

static real simulate(const real *x, size_t dim, real fidelity, void *calls) {
    assert(dim == DIM && x[2] == floor(x[2]) && x[4] == 7 && fidelity >= 0 && fidelity <= 1);
    return ++*(int *)calls, x[0];
}

static void simulate_fully(const real *x, size_t dim, const API(query) *query, API(report) *report, void *calls) {
    report->value = simulate(x, dim, query->fidelity, calls), report->cost = query->cost;
}

static real cost(real fidelity, void *user) { return (void)user, 1 + fidelity; }
static real bias(real fidelity, void *user) { return (void)user, 1 - fidelity; }
static int stop_at_three(const API(result) *result, void *user) { return (void)user, result->evaluations == 3; }

static API(config) problem(int32_t strategy, int *calls) {
    const API(config) config = {.size = sizeof config, .dim = DIM, .lower = lower, .upper = upper, .kinds = kinds,
                                .names = names, .strategy = strategy, .budget = 20, .user = calls, .seed = 1};
    return config;
}

static void callbacks_run_in_the_least_memory(int32_t strategy) {
    int calls = 0;
    const API(objective) plain = simulate;
    const API(full_objective) full = simulate_fully;
    API(config) config = problem(strategy, &calls);
    API(result) result = {.size = sizeof result};
    API(search) *search;
    real x[DIM];
    config.goal = MFT_MINIMIZE, config.cost = cost, config.min_fidelity = 0.5, config.progress = stop_at_three;
    assert(API(init)(memory, sizeof memory, &config, &search) == MFT_OK);
    assert(API(run_for)(search, full, 1) == MFT_OK && calls == 1);
    assert(API(run)(search, plain) == MFT_OK && API(best)(search, x, &result) == MFT_OK);
    assert(calls == 3 && result.stop == MFT_STOP_CALLBACK && result.last_fidelity >= 0.5);
    assert(API(run_with)(search, full) == MFT_OK && API(best)(search, x, &result) == MFT_OK);
    assert(result.stop == MFT_STOP_BUDGET && result.spent <= 20 && result.evaluations == (uint64_t)calls);
    assert(result.strategy == strategy || strategy == MFT_AUTO);
}

static void every_setting_is_read(void) {
    int calls = 0;
    API(config) config = problem(MFT_MFHOO, &calls);
    API(result) result = {.size = sizeof result};
    real x[DIM];
    config.goal = MFT_MAXIMIZE, config.noise = MFT_NOISELESS, config.target = MFT_ZERO, config.bias = bias;
    config.guess = guess, config.guess_radius = 0.25, config.nu = 1, config.rho = 0.5, config.rho_max = 0.75;
    config.capacity = 100, config.max_pending = 2;
    assert(API(check)(&config, text, sizeof text) == MFT_OK && API(memory_size)(&config) > 0);
    assert(API(optimize)(&config, simulate, x, &result) == MFT_OK && !memcmp(x, guess, sizeof x));
    assert(result.stop == MFT_STOP_TARGET && result.value == 0.5 && result.confirmed && result.max_pending == 2);
    assert(API(print_progress)(&result, NULL) == 0 && !result.saturated && result.std_error >= 0);
    config.rho = 2;
    assert(API(check)(&config, text, sizeof text) == MFT_BAD_SETTING && strstr(text, "rho"));
}

static void ask_and_tell(API(search) *search) {
    API(query) query = {.size = sizeof query}, listed = query;
    API(report) failed = {.size = sizeof failed, .outcome = MFT_FAILED, .value = 0, .cost = 3};
    API(result) result = {.size = sizeof result};
    real x[DIM];
    assert(API(best)(search, x, &result) == MFT_NO_ANSWER && API(ask_within)(search, 1, x, &query) == MFT_OK);
    assert(query.level == 0 && query.fidelity == 0 && query.cost == 1 && query.ticket != 0);
    assert(API(pending)(search, 0, x, &listed) == MFT_OK && listed.ticket == query.ticket && listed.seed == query.seed);
    assert(API(progress)(search, &result) == MFT_OK && result.pending == 1 && result.reserved == 1);
    assert(!result.has_answer && result.stop == MFT_RUNNING && API(tell_with)(search, query.ticket, &failed) == MFT_OK);
    assert(API(tell)(search, query.ticket, 0) == MFT_UNKNOWN_TICKET && API(set_budget)(search, 30) == MFT_OK);
    assert(API(ask)(search, x, &query) == MFT_OK && API(tell)(search, query.ticket, 9) == MFT_OK);
    assert(API(add_earlier)(search, guess, 1, 2) == MFT_OK && API(best_confirmed)(search, x, &result) == MFT_OK);
    assert(result.failures == 1 && result.last_value == 9 && result.last_cost == query.cost && result.budget == 30);
}

static void files_are_kept_and_read(void) {
    const real costs[] = {1, 4};
    const mft_table_options options = {.size = sizeof options, .value_column = "drag", .fidelity_column = "z",
                                       .level_column = "mesh", .decimal_mark = ','};
    mft_table_report report = {.size = sizeof report};
    mft_journal_info info = {.size = sizeof info};
    API(config) config = problem(MFT_LEAN, NULL);
    API(result) result = {.size = sizeof result};
    API(search) *search;
    mft_journal *journal;
    config.levels = 2, config.level_costs = costs, config.measured_cost = 1;
    assert(API(journal_open)("run.csv", &config, &journal, &search, text, sizeof text) == MFT_OK);
    ask_and_tell(search);
    assert(mft_journal_error(journal, text, sizeof text) == MFT_OK && mft_journal_close(journal) == MFT_OK);
    assert(mft_journal_plot("run.csv", "run.svg", text, sizeof text) == MFT_OK);

    FILE *table = fopen("old.csv", "w");
    assert(table && fputs("gap;rate;fins;metal;mesh;drag\n0,250;5;1;0;1;#N/A\n9;5;1;0;1;3\n", table) >= 0 && !fclose(table));
    assert(API(journal_open)("run.csv", &config, &journal, &search, text, sizeof text) == MFT_OK);
    assert(mft_journal_describe(journal, &info) == MFT_OK && info.evaluations == 2 && info.earlier == 1);
    assert(!info.adopted && !info.torn_bytes && API(progress)(search, &result) == MFT_OK && result.resumed == 2);
    assert(API(add_table)(search, &config, "old.csv", &options, &report, text, sizeof text) == MFT_OK);
    assert(report.used == 1 && report.failed == 1 && report.left_out == 1 && !report.known && !report.assumed_full);
    assert(API(restart)(search, guess, 0.5, MFT_KEEP_NOISE) == MFT_OK && mft_journal_close(journal) == MFT_OK);
}

int main(void) {
    const int32_t strategies[] = {MFT_AUTO, MFT_LEAN, MFT_MFPOO, MFT_MFHOO, MFT_POO, MFT_HOO};
    for (size_t i = 0; i < sizeof strategies / sizeof *strategies; i++) callbacks_run_in_the_least_memory(strategies[i]);
    every_setting_is_read();
    files_are_kept_and_read();
    assert(*mft_version() && *mft_status_text(MFT_OTHER_PROBLEM));
}
