#include "planners.h"

#include <math.h>
#include <mftree.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_SAMPLES = 192 };

/* `tune` chose the levels, spreads, iterations and temperatures. The tracker's steps follow from `count`. */
const Job jobs[JOBS] = {
    {"cart-pole, 10 knots", CART_POLE, 10,
     {[MPPI] = {3840, FINE, 0.05f, 16, 0.005f},
      [TRACKER] = {2820, BOTH_LEVELS, 0.05f, 0, 0},
      [FINE_TRACKER] = {3180, FINE, 0.05f, 0, 0},
      [TWO_LEVEL_TRACKER] = {2820, BOTH_LEVELS, 0.05f, 0, 0},
      [HALF_TRACKER] = {1560, FINE, 0.05f, 0, 0}}},
    {"cart-pole, 20 knots", CART_POLE, 20,
     {[MPPI] = {3840, FINE, 0.1f, 8, 0.02f},
      [TRACKER] = {2840, BOTH_LEVELS, 0.05f, 0, 0},
      [FINE_TRACKER] = {3120, FINE, 0.05f, 0, 0},
      [TWO_LEVEL_TRACKER] = {2840, BOTH_LEVELS, 0.05f, 0, 0},
      [HALF_TRACKER] = {1500, FINE, 0.05f, 0, 0}}},
    {"cart-pole, 30 knots", CART_POLE, 30,
     {[MPPI] = {3840, FINE, 0.1f, 8, 0.005f},
      [TRACKER] = {2880, BOTH_LEVELS, 0.05f, 0, 0},
      [FINE_TRACKER] = {3000, FINE, 0.05f, 0, 0},
      [TWO_LEVEL_TRACKER] = {2880, BOTH_LEVELS, 0.05f, 0, 0},
      [HALF_TRACKER] = {1440, FINE, 0.05f, 0, 0}}},
    {"quadrotor, 10 knots of 2", QUADROTOR, 20,
     {[MPPI] = {3840, COARSE, 0.1f, 8, 0.02f},
      [TRACKER] = {2620, COARSE, 0.1f, 0, 0},
      [FINE_TRACKER] = {3660, FINE, 0.1f, 0, 0},
      [TWO_LEVEL_TRACKER] = {3540, BOTH_LEVELS, 0.1f, 0, 0},
      [HALF_TRACKER] = {1320, COARSE, 0.1f, 0, 0}}},
};

typedef struct {
    Settings settings;
    void (*around)(void);
    uint32_t random;
    const World *world;
    mftf_search *search;
    unsigned char memory[4096];
} Planner;

/* Model predictive path integral control (Williams and others, 2017). The first sample is the plan itself. */
static void iterate_mppi(Planner *planner, float *plan) {
    static float samples[MOST_SAMPLES][MOST_DIM], costs[MOST_SAMPLES];
    const Settings *settings = &planner->settings;
    const int dim = planner->world->dim, count = settings->steps / level_steps[settings->level] / settings->iterations;
    uint32_t random = planner->random;
    float least = INFINITY, sum = 0, total = 0;
    for (int sample = 0; sample < count; sample++) {
        const float deviation = sample == 0 ? 0 : 2 * settings->spread;
        for (int axis = 0; axis < dim; axis++) samples[sample][axis] = saturate(plan[axis] + deviation * normal(&random));
        sum += costs[sample] = rollout(planner->world, samples[sample], settings->level);
        if (costs[sample] < least) least = costs[sample];
    }
    const float coldness = 1 / (settings->temperature * (sum / (float)count - least) + 1e-6f);
    for (int axis = 0; axis < dim; axis++) plan[axis] = 0;
    for (int sample = 0; sample < count; sample++) {
        float exponent = (least - costs[sample]) * coldness;
        if (exponent < -10) continue;
        float weight = expf(exponent);
        total += weight;
        for (int axis = 0; axis < dim; axis++) plan[axis] += weight * samples[sample][axis];
    }
    for (int axis = 0; axis < dim; axis++) plan[axis] = saturate(plan[axis] / total);
    planner->random = random;
}

static void require(mft_status status) {
    if (status < 0) puts(mft_status_text(status)), exit(EXIT_FAILURE);
}

static void evaluate(const float *plan, size_t dim, const mftf_query *query, mftf_report *report, void *user) {
    const Planner *planner = user;
    const int level = planner->settings.level;
    (void)dim;
    report->value = rollout(planner->world, plan, level == BOTH_LEVELS ? (int)query->level : level);
}

static void make_tracker(Planner *planner, int dim, unsigned seed) {
    const int level = planner->settings.level;
    const float costs[] = {(float)level_steps[COARSE], (float)level_steps[FINE]};
    float lower[MOST_DIM], upper[MOST_DIM];
    for (int axis = 0; axis < dim; axis++) lower[axis] = -1, upper[axis] = 1;
    mftf_config config = {.size = sizeof config, .dim = (size_t)dim, .lower = lower, .upper = upper,
                          .strategy = MFT_TRACK, .budget = (float)planner->settings.steps, .seed = seed,
                          .levels = level == BOTH_LEVELS ? 2 : 1, .level_costs = costs + (level == FINE),
                          .max_pending = 1, .user = planner};
    require(mftf_init_track(planner->memory, sizeof planner->memory, &config, &planner->search));
}

static void replan(void *context, const World *world, float *plan) {
    Planner *planner = context;
    planner->world = world;
    if (planner->around) planner->around();
    for (int iteration = 0; iteration < planner->settings.iterations; iteration++) iterate_mppi(planner, plan);
    if (planner->settings.iterations == 0) {
        mftf_result result = {.size = sizeof result};
        require(mftf_restart(planner->search, plan, planner->settings.spread, MFT_KEEP_NOISE));
        require(mftf_run_with(planner->search, evaluate));
        require(mftf_best(planner->search, plan, &result));
    }
    if (planner->around) planner->around();
}

float play(const Job *job, const Settings *settings, unsigned seed, void (*around)(void)) {
    Planner planner = {.settings = *settings, .around = around, .random = random_from(seed)};
    if (settings->iterations == 0) make_tracker(&planner, job->dim, seed);
    return episode(job->plant, job->dim, seed, replan, &planner);
}
