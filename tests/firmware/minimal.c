/* A minimal build with STRATEGY refuses what it leaves out, and says which kind of setting that was. */
#include "problem.h"

#include <stdio.h>

enum { DIM = 2 };

static int failures;

static void expect(mft_status wanted, const mftf_config *config, const char *what) {
    static unsigned char memory[8192];
    char text[2];
    mftf_search *search;
    if (mftf_init(memory, sizeof memory, config, &search) == wanted && mftf_check(config, text, sizeof text) == wanted &&
        (text[0] == 0) == (wanted == MFT_OK))
        return;
    printf("%s did not give \"%s\"\n", what, mft_status_text(wanted));
    failures++;
}

#define EXPECT(status, change)                                                                                   \
    do {                                                                                                         \
        mftf_config config = problem(DIM, STRATEGY, 20);                                                         \
        change;                                                                                                  \
        expect(status, &config, #change);                                                                        \
    } while (0)

int main(void) {
    static const real lower[DIM] = {1, 1}, upper[DIM] = {2, 3};
    int32_t kinds[DIM] = {MFT_REAL, MFT_REAL};
    for (; kinds[1] <= MFT_FIXED; kinds[1]++)
        EXPECT(kinds[1] == MFT_REAL ? MFT_OK : MFT_BAD_PARAMETERS,
               (config.lower = lower, config.upper = upper, config.kinds = kinds));
    EXPECT(MFT_BAD_PARAMETERS, config.upper = config.lower);
    EXPECT(MFT_BAD_SETTING, config.measured_cost = 1);
    EXPECT(MFT_BAD_SETTING, config.target = 1);
    EXPECT(MFT_BAD_SETTING, config.nu = 1);
    EXPECT(MFT_BAD_SETTING, config.bias = cost);
    EXPECT(MFT_BAD_SETTING, config.max_pending = 2);
    EXPECT(MFT_OK, (config.max_pending = 1, config.levels = 3, config.noise = MFT_NOISELESS));
    (void)evaluate;
    return failures > 0;
}
