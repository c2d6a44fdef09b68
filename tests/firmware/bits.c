/* Prints a digest of every query and answer of each strategy, which must be the same on every target. */
#include "problem.h"

#include <stdio.h>

enum { DIM = 4 };

static unsigned char memory[512 * 1024];
static uint32_t digest;

/* FNV-1a. All the targets are little-endian. */
static void absorb(const void *data, size_t length) {
    for (const unsigned char *byte = data; length-- > 0; byte++) digest = (digest ^ *byte) * 16777619u;
}

static real objective(const real *x, const API(query) * query) {
    absorb(x, DIM * sizeof *x);
    absorb(&query->seed, sizeof query->seed);
    absorb(&query->fidelity, sizeof query->fidelity);
    return evaluate(x, DIM, query);
}

static void evaluate_and_measure(const real *x, size_t dim, const API(query) * query, API(report) * report,
                                 void *user) {
    (void)dim;
    report->value = objective(x, query);
    report->cost = cost(query->fidelity, user) * (1 + x[0] / 4);
    if (query->ticket % 17 == 0) report->outcome = MFT_FAILED;
}

/* A run, and a warm restart. */
static mft_status run_twice(const API(config) * config, size_t bytes) {
    API(result) result = {.size = sizeof result};
    API(search) * search;
    real x[DIM];
    digest = 2166136261u;
    mft_status status = API(init)(memory, bytes, config, &search);
    for (int run = 0; run < 2 && status == MFT_OK; run++) {
        status = API(run_with)(search, evaluate_and_measure);
        if (status == MFT_OK) status = API(best)(search, x, &result);
        if (status != MFT_OK) return status;
        absorb(x, sizeof x);
        absorb(&result.value, sizeof result.value);
        absorb(&result.std_error, sizeof result.std_error);
        printf("%ld after %lu: %08lx  ", (long)result.strategy, (unsigned long)result.evaluations,
               (unsigned long)digest);
        status = API(restart)(search, x, 0.2f, MFT_KEEP_NOISE);
    }
    puts("");
    return status == MFT_OK && result.strategy != config->strategy ? MFT_NO_MEMORY : status;
}

#ifdef ONLY
/* One strategy, with the settings of a minimal build. */
int main(void) {
    API(config) config = problem(DIM, ONLY, 200);
    config.max_pending = 1;
    return run_twice(&config, 4096) != MFT_OK;
}
#else
int main(void) {
    static const int32_t kinds[DIM] = {MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_CATEGORICAL};
    static const real lower[DIM] = {0, 0.01f, -2, 0}, upper[DIM] = {1, 1, 3, 2};
    for (int32_t strategy = MFT_AUTO; strategy <= MFT_HOO; strategy++) {
        int many_trees = strategy == MFT_MFPOO;
        size_t bytes = strategy == MFT_AUTO ? sizeof memory : many_trees ? 64 * 1024 : 8 * 1024;
        API(config) plain = problem(DIM, strategy, strategy == MFT_AUTO ? 3 : many_trees ? 200 : 30), mixed = plain;
        mixed.kinds = kinds;
        mixed.lower = lower;
        mixed.upper = upper;
        mixed.measured_cost = 1;
        mft_status status = run_twice(&plain, bytes);
        if (status == MFT_OK) status = run_twice(&mixed, bytes);
        if (status != MFT_OK) return puts(mft_status_text(status)), 1;
    }
    for (int32_t strategy = MFT_TRACK; strategy <= MFT_SAFE; strategy++) {
        static const real guess[DIM] = {0.5f, 0.5f, 0.5f, 0.5f};
        API(config) config = problem(DIM, strategy, 20);
        config.guess = guess;
        mft_status status = run_twice(&config, 8 * 1024);
        if (status != MFT_OK) return puts(mft_status_text(status)), 1;
    }
    return 0;
}
#endif
