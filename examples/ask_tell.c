/* Your program owns the loop, with four queries in flight. */
#include <math.h>
#include <mftree.h>
#include <stdio.h>

enum { DIM = 2, BATCH = 4 };

/* The query's seed drives the noise. */
static double simulate(const double *x, const mft_query *query) {
    double noise = (double)(query->seed % 1000) / 1000 - 0.5;
    return pow(x[0] - 1 - 0.1 * (1 - query->fidelity), 2) + pow(x[1] + 2, 2) + 0.1 * noise;
}

int main(void) {
    static unsigned char memory[256 * 1024];
    const double lower[] = {-5, -5}, upper[] = {5, 5}, minutes[] = {1, 8, 60};
    mft_config config = {.size = sizeof config, .dim = DIM, .lower = lower, .upper = upper,
                         .budget = 24 * 60, .levels = 3, .level_costs = minutes};
    mft_result result = {.size = sizeof result};
    mft_search *search;
    double x[BATCH][DIM];
    char why[128];

    if (mft_check(&config, why, sizeof why) < 0) return fprintf(stderr, "%s\n", why), 1;
    mft_status status = mft_init(memory, sizeof memory, &config, &search);
    while (status >= 0 && status != MFT_DONE) {
        mft_query queries[BATCH];
        int count = 0;
        for (; count < BATCH; count++) {
            queries[count].size = sizeof *queries;
            if ((status = mft_ask(search, x[count], &queries[count])) != MFT_OK) break;
        }
        for (int i = 0; i < count && status >= 0; i++) status = mft_tell(search, queries[i].ticket, simulate(x[i], &queries[i]));
    }
    if (status >= 0) status = mft_best(search, x[0], &result);
    if (status < 0) return fprintf(stderr, "%s\n", mft_status_text(status)), 1;
    printf("f(%.3f, %.3f) = %.3f +- %.3f, in %.0f minutes\n", x[0][0], x[0][1], result.value, result.std_error, result.spent);
}
