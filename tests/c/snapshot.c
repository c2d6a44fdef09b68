/* A search goes to bytes, and comes back at another address. */
#include "check.h"

#ifndef FROZEN_HEADER
static void evaluate(const real *x, size_t dim, const API(query) *query, API(report) *report, void *user) {
    report->value = bowl(x, dim, query->fidelity, user);
}

static void a_search_goes_on_elsewhere(int32_t strategy) {
    static unsigned char elsewhere[(1 << 18) + 1];
    unsigned char bytes[4096] = {0};
    static const real guess[] = {0.5, 0.5};
    API(config) config = square_config(strategy, 12);
    API(result) result = {.size = sizeof result};
    API(search) *first, *second;
    real x[2], y[2];
    size_t needed, length = 0;
    config.guess = guess;
    EXPECT(MFT_BAD_SETTING, API(save)(fresh_search(&config), NULL, 0, &needed));
    config.history = 20;
    first = fresh_search(&config);
    EXPECT(MFT_OK, API(run_for)(first, evaluate, 7));
    EXPECT(MFT_OK, API(save)(first, NULL, 0, &needed));
    EXPECT(MFT_NULL_POINTER, API(save)(first, bytes, sizeof bytes, NULL));
    EXPECT(MFT_NO_MEMORY, API(save)(first, bytes + 1, needed - 1, &length));
    CHECK(length == 0 && bytes[1] == 0);
    EXPECT(MFT_OK, API(save)(first, bytes + 1, needed, &length));

    EXPECT(MFT_OK, API(init)(elsewhere + 1, sizeof elsewhere - 1, &config, &second));
    EXPECT(MFT_NULL_POINTER, API(restore)(second, NULL, length));
    EXPECT(MFT_BAD_FILE, API(restore)(second, bytes + 1, length - 1));
    EXPECT(MFT_OK, API(restore)(second, bytes + 1, length));
    EXPECT(MFT_OK, API(run)(first, bowl));
    EXPECT(MFT_OK, API(run)(second, bowl));
    EXPECT(MFT_OK, API(best)(first, x, &result));
    EXPECT(MFT_OK, API(best)(second, y, &result));
    CHECK(length == needed && result.strategy == strategy && memcmp(x, y, sizeof x) == 0);

    config.goal = MFT_MAXIMIZE;
    EXPECT(MFT_OTHER_PROBLEM, API(restore)(fresh_search(&config), bytes + 1, length));
}
#endif

int main(void) {
#ifndef FROZEN_HEADER
    a_search_goes_on_elsewhere(MFT_LEAN);
    a_search_goes_on_elsewhere(MFT_TRACK);
    a_search_goes_on_elsewhere(MFT_SAFE);
#endif
    return 0;
}
