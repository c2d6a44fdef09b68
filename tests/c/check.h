/* What the C tests share. Each is built twice, the second time with -DUSE_FLOAT. */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <mftree.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef USE_FLOAT
typedef float real;
#define API(name) mftf_##name
#else
typedef double real;
#define API(name) mft_##name
#endif

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Ends the test unless the condition holds. */
#define CHECK(condition) check_that((condition) != 0, #condition, __FILE__, __LINE__)
/* Ends the test unless the call returns this status. */
#define EXPECT(status, call) check_status(status, call, #call, __FILE__, __LINE__)

static inline void check_that(int holds, const char *text, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: false: %s\n", file, line, text);
    exit(1);
}

static inline void check_status(mft_status wanted, mft_status got, const char *text, const char *file, int line) {
    if (wanted == got) return;
    fprintf(stderr, "%s:%d: %s gave \"%s\", not \"%s\"\n", file, line, text, mft_status_text(got),
            mft_status_text(wanted));
    exit(1);
}

/* Whether the test runs under a program such as valgrind, which makes every call some fifty times slower. */
static inline int has_runner(void) { return getenv("MFTREE_RUNNER") && *getenv("MFTREE_RUNNER"); }

static inline void write_file(const char *path, const char *mode, const char *content) {
    FILE *file = fopen(path, mode);
    CHECK(file && fputs(content, file) >= 0 && fclose(file) == 0);
}

/* Its minimum is 0, at (0.71, 0.33, 0.71, ...). */
static inline real bowl(const real *x, size_t dim, real fidelity, void *user) {
    double sum = 0;
    (void)user;
    for (size_t i = 0; i < dim; i++) sum += pow(x[i] - (i % 2 ? 0.33 : 0.71) + 0.02 * (1 - fidelity), 2);
    return (real)sum;
}

static inline real cubic_cost(real fidelity, void *user) {
    (void)user;
    return (real)(0.05 + 0.95 * fidelity * fidelity * fidelity);
}

/* The unit square, with the cubic cost. */
static inline API(config) square_config(int32_t strategy, real budget) {
    static const real lower[] = {0, 0}, upper[] = {1, 1};
    API(config) config = {.size = sizeof config, .dim = 2, .lower = lower, .upper = upper,
                          .strategy = strategy, .budget = budget, .cost = cubic_cost, .seed = 1};
    return config;
}

/* A search in ample memory, which the next call takes back. */
static inline API(search) *fresh_search(const API(config) *config) {
    static unsigned char memory[1 << 18];
    API(search) *search = NULL;
    EXPECT(MFT_OK, API(init)(memory, sizeof memory, config, &search));
    return search;
}

#endif
