#include "contest.h"

#include "planner.h"

#include <stdio.h>
#include <stdlib.h>

const Contestant contestants[CONTESTANTS] = {
    {"mftree", {.spread = PLANNER_RADIUS}},
    {"random shooting", {.level = 0, .spread = 0.3f, .shares_seeds = 1, .generations = 1}},
    {"cross-entropy method",
     {.level = 0, .spread = 0.4f, .shares_seeds = 1, .generations = 4, .elite_share = 0.03f, .inertia = 0.1f}},
    {"MPPI", {.level = 1, .spread = 0.15f, .shares_seeds = 1, .generations = 2, .temperature = 0.01f}},
};

void enter(const Settings *settings, unsigned course, Trip *trip) {
    static Planner planner;
    if (settings->generations > 0) {
        Sampler sampler = {*settings, random_from(~(uint64_t)course)};
        drive(course, sampler_replan, &sampler, trip);
        return;
    }
    if (planner_init(&planner, settings->spread, course) == MFT_OK) drive(course, planner_replan, &planner, trip);
    if (planner.status < 0) {
        fprintf(stderr, "%s\n", mft_status_text(planner.status));
        exit(EXIT_FAILURE);
    }
}
