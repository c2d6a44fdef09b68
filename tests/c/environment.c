/* The library is a guest in its caller's floating-point environment. */
#include <fenv.h>

#include "check.h"

static int mode;

/* Whether arithmetic, and not only the C library's word, follows the mode that the test chose. */
static int rounds_as_chosen(void) {
    volatile double one = 1, tiny = 1e-30, above = one + tiny, below = one - tiny;
    return (above > 1) == (mode == FE_UPWARD) && (below < 1) == (mode == FE_DOWNWARD);
}

/* The callbacks' own results are exact, and so the same in every mode. */
static real steps(const real *x, size_t dim, real fidelity, void *user) {
    (void)dim, (void)fidelity, (void)user;
    CHECK(rounds_as_chosen());
    return x[0] > x[1] ? x[0] : x[1];
}

static real two_prices(real fidelity, void *user) {
    (void)user;
    CHECK(rounds_as_chosen());
    return fidelity < 1 ? 1 : 4;
}

static int watch(const API(result) *result, void *user) {
    (void)result, (void)user;
    CHECK(rounds_as_chosen());
    return 0;
}

static void the_rounding_mode_reaches_callbacks_and_not_the_search(int32_t strategy) {
    const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD};
    const real lower[] = {(real)0.1, (real)0.3}, upper[] = {(real)1.7, (real)2.9};
    API(config) config = square_config(strategy, 40);
    API(result) result = {.size = sizeof result};
    real x[COUNT(modes)][2];
    config.lower = lower, config.upper = upper, config.cost = two_prices, config.levels = 2, config.progress = watch;
    for (size_t i = 0; i < COUNT(modes); i++) {
        CHECK(fesetround(mode = modes[i]) == 0);
        EXPECT(MFT_OK, API(optimize)(&config, steps, x[i], &result));
        CHECK(rounds_as_chosen() && memcmp(x[i], x[0], sizeof x[0]) == 0);
    }
    CHECK(fesetround(mode = FE_TONEAREST) == 0);
}

static void no_call_raises_or_clears_a_flag(int32_t strategy) {
    API(config) config = square_config(strategy, 12);
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result};
    real x[2];
    config.cost = NULL;
    CHECK(feclearexcept(FE_ALL_EXCEPT) == 0);
    API(search) *search = fresh_search(&config);
    while (API(ask)(search, x, &query) == MFT_OK) EXPECT(MFT_OK, API(tell)(search, query.ticket, x[0]));
    CHECK(fetestexcept(FE_ALL_EXCEPT) == 0);
    volatile double one = 1, third = one / 3;
    (void)third;
    EXPECT(MFT_OK, API(best)(search, x, &result));
    CHECK(fetestexcept(FE_ALL_EXCEPT) == FE_INEXACT);
}

static real inexact(const real *x, size_t dim, real fidelity, void *user) {
    volatile double one = 1, third = one / 3;
    (void)dim, (void)fidelity, (void)user, (void)third;
    return x[0];
}

static void a_flag_that_the_objective_raises_stays_raised(void) {
    API(config) config = square_config(MFT_LEAN, 5);
    API(search) *search = fresh_search(&config);
    CHECK(feclearexcept(FE_ALL_EXCEPT) == 0);
    EXPECT(MFT_OK, API(run)(search, inexact));
    CHECK(fetestexcept(FE_ALL_EXCEPT) == FE_INEXACT);
}

int main(void) {
    /* Valgrind keeps neither flags nor rounding modes. */
    if (has_runner()) return puts("not run under MFTREE_RUNNER"), 0;
    for (int32_t strategy = MFT_AUTO; strategy <= MFT_MFPOO; strategy++) {
        the_rounding_mode_reaches_callbacks_and_not_the_search(strategy);
        no_call_raises_or_clears_a_flag(strategy);
    }
    a_flag_that_the_objective_raises_stays_raised();
}
