#include "planner.h"

/* The evaluations between two looks at the clock. */
enum { SLICE = 16 };

static void evaluate(const float *knots, size_t dim, const mftf_query *query, mftf_report *report, void *user) {
    const Planner *planner = user;
    (void)dim;
    report->value = predict(planner->view, knots, (int)query->level, query->seed);
}

mft_status planner_init(Planner *planner, float radius, uint64_t seed) {
    float costs[LEVELS];
    for (int level = 0; level < LEVELS; level++) costs[level] = (float)level_steps(level);
    mftf_config config = {.size = sizeof config, .dim = PLAN_SIZE, .lower = lowest_plan.knots,
                          .upper = highest_plan.knots, .strategy = MFT_LEAN, .budget = STEPS_PER_TICK,
                          .levels = LEVELS, .level_costs = costs, .user = planner, .seed = seed, .max_pending = 1};
    planner->radius = radius;
    return planner->status = mftf_init_lean(planner->memory, sizeof planner->memory, &config, &planner->search);
}

void planner_replan(void *context, const View *view, Plan *plan) {
    Planner *planner = context;
    mftf_result result = {.size = sizeof result};
    planner->view = view;
    mft_status status = mftf_restart(planner->search, plan->knots, planner->radius, MFT_KEEP_NOISE);
    /* A controller with a deadline also leaves this loop when its time is up. */
    while (status == MFT_OK) status = mftf_run_for(planner->search, evaluate, SLICE);
    if (status >= 0) status = mftf_best(planner->search, plan->knots, &result);
    if (status < 0) planner->status = status;
}
