/* Runs a search by ask and tell, and checks on every call what must always hold. */
#ifndef TRIAL_H
#define TRIAL_H

#include "check.h"

enum { MOST_DIM = 10, MOST_KEPT = 600 };

/* An objective, and the record of a run on it. */
typedef struct trial trial;
struct trial {
    double (*objective)(trial *self, const real *x, const API(query) *query);
    /* What the objective may use: a number of its own, and the state of its random numbers. */
    double setting;
    uint64_t dice;

    size_t count, full_count;
    double paid, least_fidelity;
    /* The first MOST_KEPT queries. */
    real points[MOST_KEPT][MOST_DIM], fidelities[MOST_KEPT];
    mft_status status;
    API(result) result;
    real best[MOST_DIM];
};

/* What is said of the answer's quality binds only these strategies. */
static inline int must_be_good(const API(config) *config) { return config->strategy <= MFT_LEAN; }

static inline int uses_cheap_fidelities(int32_t strategy) { return strategy <= MFT_MFHOO; }

/* In [0, 1), by SplitMix64. */
static inline double uniform(uint64_t *dice) {
    uint64_t bits = *dice += 0x9e3779b97f4a7c15u;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    return ldexp((double)((bits ^ bits >> 31) >> 11), -53);
}

static inline double normal(uint64_t *dice) {
    const double radius = sqrt(-2 * log(1 - uniform(dice)));
    return radius * cos(6.283185307179586 * uniform(dice));
}

static inline double regret(const real *x) { return bowl(x, 2, 1, NULL); }

static inline double noisy_bowl(trial *self, const real *x, const API(query) *query) {
    return bowl(x, 2, query->fidelity, NULL) + 0.01 * normal(&self->dice);
}

static inline void begin_trial(trial *self, double (*objective)(trial *, const real *, const API(query) *),
                               double setting) {
    self->objective = objective, self->setting = setting, self->dice = 1;
    self->count = self->full_count = 0, self->paid = 0, self->least_fidelity = 1;
}

static inline void evaluate(trial *self, API(search) *search, const API(config) *config, const real *x,
                            const API(query) *query) {
    for (size_t i = 0; i < config->dim; i++) CHECK(x[i] >= config->lower[i] && x[i] <= config->upper[i]);
    CHECK(query->fidelity >= 0 && query->fidelity <= 1 && query->cost > 0);
    if (self->count < MOST_KEPT) {
        memcpy(self->points[self->count], x, config->dim * sizeof *x);
        self->fidelities[self->count] = query->fidelity;
    }
    self->count++, self->full_count += query->fidelity == 1, self->paid += query->cost;
    self->least_fidelity = fmin(self->least_fidelity, query->fidelity);
    EXPECT(MFT_OK, API(tell)(search, query->ticket, (real)self->objective(self, x, query)));
}

/* Goes on until the run ends or `most` more evaluations are made, and reads the answer. */
static inline void drive(trial *self, API(search) *search, const API(config) *config, size_t most) {
    API(query) query = {.size = sizeof query};
    real x[MOST_DIM];
    for (; most > 0 && API(ask)(search, x, &query) == MFT_OK; most--) evaluate(self, search, config, x, &query);
    self->result.size = sizeof self->result;
    EXPECT(MFT_OK, API(progress)(search, &self->result));
    self->status = API(best)(search, self->best, &self->result);
    CHECK(self->status == MFT_NO_ANSWER || (isfinite(self->result.value) && self->result.std_error >= 0));
    CHECK(self->paid <= self->result.budget * (1 + 1e-6) && fabs(self->paid - self->result.spent) <= 1e-6 * self->paid);
}

/* A search in the memory that the config asks for, which the caller frees. */
static inline API(search) *ample_search(const API(config) *config, void **memory) {
    API(search) *search = NULL;
    const size_t bytes = API(memory_size)(config);
    EXPECT(MFT_OK, API(init)(*memory = malloc(bytes), bytes, config, &search));
    return search;
}

/* A whole run, which must end. */
static inline void run(trial *self, const API(config) *config,
                       double (*objective)(trial *, const real *, const API(query) *), double setting) {
    void *memory;
    begin_trial(self, objective, setting);
    drive(self, ample_search(config, &memory), config, 100000);
    CHECK(self->result.stop != MFT_RUNNING && self->result.strategy == config->strategy);
    free(memory);
}

/* Whether two runs in two dimensions made the same queries, to within `tolerance`. */
static inline int same_search(const trial *one, const trial *other, double tolerance) {
    int same = one->count == other->count;
    for (size_t i = 0; same && i < one->count && i < MOST_KEPT; i++)
        same = one->fidelities[i] == other->fidelities[i] && fabs(one->points[i][0] - other->points[i][0]) <= tolerance &&
               fabs(one->points[i][1] - other->points[i][1]) <= tolerance;
    return same;
}

/* Whether the answer's very point was evaluated at full fidelity, in two dimensions. */
static inline int answer_was_evaluated(const trial *self) {
    for (size_t i = 0; i < self->count && i < MOST_KEPT; i++)
        if (self->fidelities[i] == 1 && !memcmp(self->points[i], self->best, 2 * sizeof(real))) return 1;
    return 0;
}

/* Runs each test with each strategy, and names the strategy, so that a failure shows it. Under a runner the default
   strategy would take minutes, so there it is left to the shorter tests. */
static inline void with_each_strategy(void (*const *tests)(int32_t), size_t count) {
    for (int32_t strategy = has_runner() ? MFT_LEAN : MFT_AUTO; strategy <= MFT_HOO; strategy++) {
        fprintf(stderr, "strategy %d\n", (int)strategy);
        for (size_t i = 0; i < count; i++) tests[i](strategy);
    }
}

#endif
