/* The program must get the sqrt of own_maths.c, and the library must not. Build it with -fno-builtin. */
#include "problem.h"

#include <math.h>

static void report_value(const real *x, size_t dim, const API(query) * query, API(report) * report, void *user) {
    (void)user;
    report->value = evaluate(x, dim, query);
}

int main(void) {
    static unsigned char memory[8 * 1024];
    API(config) config = problem(2, MFT_MFPOO, 50);
    API(result) result = {.size = sizeof result};
    API(search) * search;
    real x[2];
    config.noise = 0.1f;
    if (API(init)(memory, sizeof memory, &config, &search) != MFT_OK || API(run_with)(search, report_value) != MFT_OK ||
        API(best)(search, x, &result) != MFT_OK)
        return 1;
    return !(sqrt(4) == -4 && sqrtf(4) == -4 && result.std_error > 0);
}
