/* Bounds that are equal, awkward to round or far apart in size, and spaces of whole numbers. */
#include "trial.h"

static trial first, second;

static double beside_a_fixed_one(trial *self, const real *x, const API(query) *query) {
    CHECK(x[2] == 7);
    return noisy_bowl(self, x, query);
}

static void a_fixed_parameter_costs_nothing(int32_t strategy) {
    const real lower[] = {0, 0, 7}, upper[] = {1, 1, 7};
    API(config) config = square_config(strategy, 5);
    run(&first, &config, noisy_bowl, 0);
    config.dim = 3, config.lower = lower, config.upper = upper;
    run(&second, &config, beside_a_fixed_one, 0);
    CHECK(same_search(&first, &second, 0));

    config.upper = lower;
    run(&second, &config, beside_a_fixed_one, 0);
    CHECK(!memcmp(second.best, lower, sizeof lower) && second.result.confirmed);
}

static double slope(trial *self, const real *x, const API(query) *query) {
    return (void)query, x[0] - x[1] + 0.01 * normal(&self->dice);
}

static void points_stay_inside_and_the_default_reaches_a_corner(int32_t strategy) {
    const real lower[] = {(real)0.2, (real)0.2}, upper[] = {1.5, 1.5};
    API(config) config = square_config(strategy, 10);
    config.lower = lower, config.upper = upper;
    run(&first, &config, slope, 0);
    CHECK(strategy != MFT_AUTO || (first.best[0] == lower[0] && first.best[1] == upper[1]));
}

/* Near 1e-9 and 1e9, and exact. */
static const real sizes[] = {0x1p-30, 0x1p30};

static double stretched(trial *self, const real *x, const API(query) *query) {
    real *point = self->points[self->count - 1];
    point[0] = x[0] / sizes[0], point[1] = x[1] / sizes[1];
    return noisy_bowl(self, point, query);
}

static void ranges_of_any_size_are_searched_alike(int32_t strategy) {
    API(config) config = square_config(strategy, 5);
    run(&first, &config, noisy_bowl, 0);
    config.upper = sizes;
    run(&second, &config, stretched, 0);
    CHECK(same_search(&first, &second, 0));
}

static const real optimum[MOST_DIM] = {3, -7, 0, 9, -2, 5, -10, 1, 6, -4};

static double sphere(trial *self, const real *x, const API(query) *query) {
    double sum = 0;
    (void)self, (void)query;
    for (size_t i = 0; i < MOST_DIM; i++) {
        CHECK(x[i] == floor(x[i]));
        sum += pow(x[i] - optimum[i], 2);
    }
    return sum;
}

static void ten_integers_reach_the_exact_optimum(int32_t strategy) {
    real lower[MOST_DIM], upper[MOST_DIM];
    int32_t kinds[MOST_DIM];
    for (size_t i = 0; i < MOST_DIM; i++) lower[i] = -10, upper[i] = 10, kinds[i] = MFT_INTEGER;
    const API(config) config = {.size = sizeof config, .dim = MOST_DIM, .lower = lower, .upper = upper,
                                .kinds = kinds, .strategy = strategy, .budget = 500, .target = 0.5};
    run(&first, &config, sphere, 0);
    CHECK(!must_be_good(&config) || sphere(NULL, first.best, NULL) == 0);
}

static double on_six_points(trial *self, const real *x, const API(query) *query) {
    return (void)query, fabs(x[0] - 2) + 0.5 * (1 - x[1]) + self->setting * normal(&self->dice);
}

static void six_points_are_repeated_only_as_noise_warrants(int32_t strategy) {
    const real lower[] = {1, 0}, upper[] = {3, 1};
    const int32_t kinds[] = {MFT_INTEGER, MFT_CATEGORICAL};
    API(config) config = {.size = sizeof config, .dim = 2, .lower = lower, .upper = upper, .kinds = kinds,
                          .strategy = strategy, .budget = 40};
    run(&first, &config, on_six_points, 0.2);
    CHECK(!must_be_good(&config) || (first.best[0] == 2 && first.best[1] == 1));
    config.noise = MFT_NOISELESS;
    run(&first, &config, on_six_points, 0);
    CHECK(first.count == 6 && first.result.stop == MFT_STOP_EXHAUSTED && first.best[0] == 2 && first.best[1] == 1);
}

int main(void) {
    void (*const tests[])(int32_t) = {
        a_fixed_parameter_costs_nothing,
        points_stay_inside_and_the_default_reaches_a_corner,
        ranges_of_any_size_are_searched_alike,
        ten_integers_reach_the_exact_optimum,
        six_points_are_repeated_only_as_noise_warrants,
    };
    with_each_strategy(tests, COUNT(tests));
}
