#include "baselines.h"

#include <math.h>

/* The elites are the best of a generation, in order. */
enum { MOST_ELITES = 128 };

typedef struct {
    Plan plan;
    float cost;
} Sample;

static Plan sample_near(const Plan *mean, const Plan *deviation, Random *random) {
    Plan plan;
    for (int axis = 0; axis < PLAN_SIZE; axis++) {
        float value = mean->knots[axis] + deviation->knots[axis] * random_normal(random);
        plan.knots[axis] = fminf(fmaxf(value, lowest_plan.knots[axis]), highest_plan.knots[axis]);
    }
    return plan;
}

/* `elites` holds the best `count` of the `seen` samples so far, and has room for one more. */
static void rank(Sample *elites, int count, int seen, Sample sample) {
    int place = seen < count ? seen : count;
    for (; place > 0 && sample.cost < elites[place - 1].cost; place--) elites[place] = elites[place - 1];
    elites[place] = sample;
}

static void refit(const Sample *elites, int count, float inertia, Plan *mean, Plan *deviation) {
    for (int axis = 0; axis < PLAN_SIZE; axis++) {
        float centre = 0, variance = 0;
        for (int elite = 0; elite < count; elite++) centre += elites[elite].plan.knots[axis] / (float)count;
        for (int elite = 0; elite < count; elite++) {
            float offset = elites[elite].plan.knots[axis] - centre;
            variance += offset * offset / (float)count;
        }
        mean->knots[axis] = inertia * mean->knots[axis] + (1 - inertia) * centre;
        deviation->knots[axis] = inertia * deviation->knots[axis] + (1 - inertia) * sqrtf(variance);
    }
}

/* Model predictive path integral control: the mean of all samples, each with the weight exp(-cost / temperature). */
static void average(const Sample *samples, int count, float temperature, Plan *mean) {
    float least = INFINITY, sum = 0, total = 0;
    for (int index = 0; index < count; index++) least = fminf(least, samples[index].cost), sum += samples[index].cost;
    temperature = temperature * (sum / (float)count - least) + 1e-6f;
    *mean = (Plan){{0}};
    for (int index = 0; index < count; index++) {
        float weight = expf((least - samples[index].cost) / temperature);
        total += weight;
        for (int axis = 0; axis < PLAN_SIZE; axis++)
            mean->knots[axis] += (samples[index].plan.knots[axis] - mean->knots[axis]) * weight / fmaxf(total, 1e-30f);
    }
}

void sampler_replan(void *context, const View *view, Plan *plan) {
    Sampler *sampler = context;
    const Settings *settings = &sampler->settings;
    static Sample samples[STEPS_PER_TICK];
    Sample elites[MOST_ELITES + 1];
    Plan deviation;
    for (int axis = 0; axis < PLAN_SIZE; axis++)
        deviation.knots[axis] = settings->spread * (highest_plan.knots[axis] - lowest_plan.knots[axis]);

    int left = STEPS_PER_TICK / level_steps(settings->level);
    for (int generations = settings->generations; generations > 0; generations--) {
        int population = (left + generations - 1) / generations;
        int count = (int)fminf(1 + settings->elite_share * (float)population, MOST_ELITES);
        uint64_t seed = sampler->random.state;
        for (int seen = 0; seen < population; seen++) {
            Sample sample = {seen == 0 ? *plan : sample_near(plan, &deviation, &sampler->random), 0};
            sample.cost = predict(view, sample.plan.knots, settings->level,
                                  settings->shares_seeds ? seed : sampler->random.state);
            rank(elites, count, seen, sample);
            samples[seen] = sample;
        }
        if (population == 0) break;
        if (settings->temperature > 0)
            average(samples, population, settings->temperature, plan);
        else
            refit(elites, count, settings->inertia, plan, &deviation);
        left -= population;
    }
}
