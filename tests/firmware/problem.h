/* A noisy problem with four wells, in any dimension. It needs no maths library, so its bits are the same
 * everywhere. Define DOUBLE for the mft_ calls; otherwise API names the mftf_ ones. */
#ifndef PROBLEM_H
#define PROBLEM_H

#include <mftree.h>

#ifdef DOUBLE
typedef double real;
#define API(name) mft_##name
#else
typedef float real;
#define API(name) mftf_##name
#endif

enum { MOST_DIM = 30, WELLS = 4 };

static real cost(real fidelity, void *user) {
    (void)user;
    return 0.05f + 0.95f * fidelity * fidelity * fidelity;
}

/* In [0, 1). */
static real draw(uint32_t *state) {
    *state = *state * 1664525u + 1013904223u;
    return (real)(*state >> 8) / 16777216;
}

/* Over the unit cube. Cheap fidelities displace the wells. */
static real evaluate(const real *x, size_t dim, const API(query) * query) {
    uint32_t landscape = 1, noise = (uint32_t)query->ticket * 2654435761u;
    real value = 0;
    for (int well = 1; well <= WELLS; well++) {
        real distance = 0;
        for (size_t axis = 0; axis < dim; axis++) {
            real offset = x[axis] - (0.1f + 0.8f * draw(&landscape)) - 0.05f * (1 - query->fidelity);
            distance += (10 + 40 * draw(&landscape)) * offset * offset / (real)dim;
        }
        value -= (real)well / ((1 + distance) * (1 + distance));
    }
    for (int term = 0; term < 3; term++) value += 0.2f * (draw(&noise) - 0.5f);
    return value;
}

static API(config) problem(size_t dim, int32_t strategy, real budget) {
    static real lower[MOST_DIM], upper[MOST_DIM];
    for (size_t axis = 0; axis < dim; axis++) upper[axis] = 1;
    return (API(config)){.size = sizeof(API(config)), .dim = dim, .lower = lower, .upper = upper,
                         .strategy = strategy, .budget = budget, .cost = cost, .seed = 1};
}

#endif
