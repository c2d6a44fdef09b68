/* A plan of ten knots follows a ramp that rises a little on each tick. It is Zephyr's sample too. */
#include <mftree.h>
#include <stdio.h>

enum { KNOTS = 10, TICKS = 50 };

static float miss(const float *plan, size_t dim, float fidelity, void *user) {
    const float slope = *(const float *)user;
    float sum = 0;
    (void)fidelity;
    for (size_t knot = 0; knot < dim; knot++) {
        const float gap = plan[knot] - slope * (float)knot;
        sum += gap * gap;
    }
    return sum;
}

int main(void) {
    static unsigned char memory[2048];
    static float lower[KNOTS], upper[KNOTS], plan[KNOTS], slope;
    for (int knot = 0; knot < KNOTS; knot++) lower[knot] = -1, upper[knot] = 1;
    mftf_config config = {.size = sizeof config, .dim = KNOTS, .lower = lower, .upper = upper, .strategy = MFT_TRACK,
                          .budget = 60, .user = &slope, .max_pending = 1};
    mftf_result result = {.size = sizeof result};
    mftf_search *search;
    mft_status status = mftf_init_track(memory, sizeof memory, &config, &search);

    for (int tick = 0; tick < TICKS && status == MFT_OK; tick++) {
        slope += 0.002f;
        status = mftf_restart(search, plan, 0.1f, MFT_KEEP_NOISE);
        if (status == MFT_OK) status = mftf_run(search, miss);
        if (status == MFT_OK) status = mftf_best(search, plan, &result);
    }
    const int follows = status == MFT_OK && result.value < 0.01f;
    printf("%s: the plan %s the ramp\n", mft_status_text(status), follows ? "follows" : "misses");
    return !follows;
}
