/* The main job, as a user of an installed mftree writes it. It fails unless the answer is good. */
#include <mftree.h>
#include <stdio.h>

static double distance(const double *x) { return (x[0] - 1) * (x[0] - 1) + (x[1] + 2) * (x[1] + 2); }

static double simulate(const double *x, size_t dim, double fidelity, void *user) {
    (void)dim, (void)user;
    return distance(x) + 0.1 * (1 - fidelity) * x[0];
}

static double cost(double fidelity, void *user) {
    (void)user;
    return 0.05 + fidelity * fidelity;
}

int main(void) {
    const double lower[] = {-5, -5}, upper[] = {5, 5};
    const mft_config config = {
        .size = sizeof config, .dim = 2, .lower = lower, .upper = upper, .budget = 100, .cost = cost};
    mft_result result = {.size = sizeof result};
    double x[2];

    const mft_status status = mft_optimize(&config, simulate, x, &result);
    if (status < 0) return fprintf(stderr, "%s\n", mft_status_text(status)), 1;
    printf("mftree %s: f(%g, %g) = %g, spent %g\n", mft_version(), x[0], x[1], result.value, result.spent);
    return !(distance(x) < 0.1 && result.spent <= config.budget);
}
