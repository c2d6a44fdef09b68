/* MPPI and the tracker, and the settings with which each takes on each job. */
#ifndef PLANNERS_H
#define PLANNERS_H

#include "plants.h"

typedef struct {
    /* The simulated steps of a tick. */
    int steps;
    int level;
    /* MPPI's standard deviation, or the tracker's radius, as a share of each range. */
    float spread;
    /* MPPI's iterations in a tick, or 0 for the tracker. */
    int iterations;
    /* MPPI's temperature, as a share of the gap between the mean and the least cost. */
    float temperature;
} Settings;

/* The tracker at MPPI's instructions; the same at the fine level alone, and with both; and at half as many. */
enum { MPPI, TRACKER, FINE_TRACKER, TWO_LEVEL_TRACKER, HALF_TRACKER, ENTRIES };
enum { JOBS = 4 };

typedef struct {
    const char *name;
    Plant plant;
    int dim;
    Settings entries[ENTRIES];
} Job;

extern const Job jobs[JOBS];

/* The closed-loop cost of an episode. `around`, unless it is null, is called before and after each tick's planning. */
float play(const Job *job, const Settings *settings, unsigned seed, void (*around)(void));

#endif
