/* Each strategy's own entry point makes the search that mft_init does, and refuses the other strategies. */
#include "check.h"

#ifndef FROZEN_HEADER
typedef mft_status (*Init)(void *, size_t, const API(config) *, API(search) **);

static const struct {
    Init init;
    int32_t first, last;
} entries[] = {{API(init_lean), MFT_LEAN, MFT_LEAN},
               {API(init_paper), MFT_MFPOO, MFT_HOO},
               {API(init_track), MFT_TRACK, MFT_TRACK},
               {API(init_safe), MFT_SAFE, MFT_SAFE}};

/* Runs a search, and returns the strategy that ran, or the refusal. */
static int32_t solve(Init init, int32_t strategy, real *x) {
    static unsigned char memory[8192];
    static const real guess[] = {0.5, 0.5};
    API(config) config = square_config(strategy, 12);
    API(result) result = {.size = sizeof result};
    API(search) *search;
    config.guess = guess;
    mft_status status = init(memory, sizeof memory, &config, &search);
    if (status != MFT_OK) return status;
    EXPECT(MFT_OK, API(run)(search, bowl));
    EXPECT(MFT_OK, API(best)(search, x, &result));
    return result.strategy;
}

static void an_entry_point_runs_its_own_strategies(Init init, int32_t first, int32_t last) {
    for (int32_t asked = MFT_AUTO; asked <= MFT_SAFE; asked++) {
        const int32_t meant = asked == MFT_AUTO ? first : asked;
        real x[2], wanted[2];
        if (meant < first || meant > last) {
            EXPECT(MFT_BAD_SETTING, solve(init, asked, x));
            continue;
        }
        CHECK(solve(init, asked, x) == meant && solve(API(init), meant, wanted) == meant);
        CHECK(memcmp(x, wanted, sizeof x) == 0);
    }
}

static void a_strategy_that_is_left_unsaid_is_checked_too(void) {
    static unsigned char memory[8192];
    static const int32_t kinds[] = {MFT_REAL, MFT_INTEGER};
    API(config) config = square_config(MFT_AUTO, 12);
    API(search) *search;
    EXPECT(MFT_BAD_SETTING, API(init_safe)(memory, sizeof memory, &config, &search));
    config.kinds = kinds;
    EXPECT(MFT_BAD_PARAMETERS, API(init_track)(memory, sizeof memory, &config, &search));
    config.constraints = 1;
    EXPECT(MFT_BAD_CONSTRAINTS, API(init_paper)(memory, sizeof memory, &config, &search));
}
#endif

int main(void) {
#ifndef FROZEN_HEADER
    for (size_t index = 0; index < COUNT(entries); index++)
        an_entry_point_runs_its_own_strategies(entries[index].init, entries[index].first, entries[index].last);
    a_strategy_that_is_left_unsaid_is_checked_too();
#endif
    return 0;
}
