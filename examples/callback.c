/* The shortest way: hand the library a buffer, an objective and a cost. */
#include <mftree.h>
#include <stdio.h>

/* The squared gap between a line and a parabola, by the midpoint rule. The fidelity sets the number of strips. */
static double gap(const double *x, size_t dim, double fidelity, void *user) {
    int strips = 4 + (int)(96 * fidelity);
    double sum = 0;
    (void)dim, (void)user;
    for (int i = 0; i < strips; i++) {
        double place = (i + 0.5) / strips, misfit = x[0] + x[1] * place - place * place;
        sum += misfit * misfit / strips;
    }
    return sum;
}

static double cost(double fidelity, void *user) {
    (void)user;
    return 4 + (int)(96 * fidelity);
}

int main(void) {
    static unsigned char memory[256 * 1024];
    const double lower[] = {-2, -2}, upper[] = {2, 2};
    mft_config config = {.size = sizeof config, .dim = 2, .lower = lower, .upper = upper, .budget = 3000, .cost = cost};
    mft_result result = {.size = sizeof result};
    mft_search *search;
    double x[2];

    mft_status status = mft_init(memory, sizeof memory, &config, &search);
    if (status >= 0) status = mft_run(search, gap);
    if (status >= 0) status = mft_best(search, x, &result);
    if (status < 0) return fprintf(stderr, "%s\n", mft_status_text(status)), 1;
    printf("f(%.4f, %.4f) = %.6f, after %d evaluations\n", x[0], x[1], result.value, (int)result.evaluations);
}
