/* The three usual sampling planners, with the same warm start and the same steps a tick as ours. */
#ifndef BASELINES_H
#define BASELINES_H

#include "drive.h"

typedef struct {
    int level;
    /* The standard deviation of the first samples round the old plan, as a share of each range. */
    float spread;
    /* Whether the samples of a generation meet the same disturbances. */
    int shares_seeds;
    /* One generation that keeps one elite is random shooting. More make the cross-entropy method. */
    int generations;
    float elite_share;
    /* The share of the old mean and spread that a generation keeps. */
    float inertia;
    /* Above 0 it is MPPI, which has no elites and no inertia. It is a share of the gap between the mean and the
     * least cost. */
    float temperature;
} Settings;

typedef struct {
    Settings settings;
    Random random;
} Sampler;

Replan sampler_replan;

#endif
