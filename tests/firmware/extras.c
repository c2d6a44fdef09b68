/* Prints a digest of a snapshot of each strategy that takes constraints, which must be the same on every target.
 * Half way, the search is saved, made anew elsewhere, and restored. */
#include "problem.h"

#include <stdio.h>

enum { DIM = 4, EVALUATIONS = 24 };

static void evaluate_with_limit(const real *x, size_t dim, const API(query) * query, API(report) * report, void *user) {
    (void)user;
    report->value = evaluate(x, dim, query);
    report->constraints[0] = x[0] + x[1] - 1.2f;
}

static mft_status run(int32_t strategy) {
    static unsigned char memory[12 * 1024 + 4], bytes[2048];
    static const real guess[DIM] = {0.5f, 0.5f, 0.5f, 0.5f};
    API(config) config = problem(DIM, strategy, 30);
    API(search) * search;
    size_t length = 0;
    mft_status status = MFT_OK;
    config.guess = guess, config.constraints = 1, config.history = EVALUATIONS;
    for (size_t offset = 0; offset <= 4 && status == MFT_OK; offset += 4) {
        status = API(init)(memory + offset, sizeof memory - 4, &config, &search);
        if (status == MFT_OK && length > 0) status = API(restore)(search, bytes, length);
        if (status == MFT_OK) status = API(run_for)(search, evaluate_with_limit, EVALUATIONS / 2);
        if (status == MFT_OK) status = API(save)(search, bytes, sizeof bytes, &length);
    }
    /* A snapshot ends with its checksum. */
    for (size_t place = length - 4; status == MFT_OK && place < length; place++) printf("%02x", bytes[place]);
    printf(" %s\n", mft_status_text(status));
    return status;
}

int main(void) { return run(MFT_LEAN) || run(MFT_TRACK) || run(MFT_SAFE); }
