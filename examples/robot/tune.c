/* Finds each planner's best settings, on courses that `compare` does not use. It starts from those in contest.c,
 * and tries every value of one setting at a time until none is better. */
#include "contest.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { FIRST_COURSE = 1000000, COURSES = 200, MOST_VALUES = 6 };

/* A trial is given up once it is this many standard errors worse than the best, after LEAST_COURSES. */
#define HOPELESS 2.5
#define LEAST_COURSES 20

/* Each planner has a range of these, from the first to before the second. */
enum { ELITE_SHARE, INERTIA, SPREAD, LEVEL, SHARES_SEEDS, GENERATIONS, TEMPERATURE, SETTINGS };
static const int settings_of[CONTESTANTS][2] = {
    {SPREAD, LEVEL}, {SPREAD, GENERATIONS}, {ELITE_SHARE, TEMPERATURE}, {SPREAD, SETTINGS}};

static const struct {
    int count;
    float values[MOST_VALUES];
} choices[SETTINGS] = {
    [SPREAD] = {6, {0.1f, 0.15f, 0.2f, 0.3f, 0.4f, 0.6f}},
    [LEVEL] = {LEVELS, {0, 1, 2, 3}},
    [SHARES_SEEDS] = {2, {0, 1}},
    [GENERATIONS] = {5, {2, 3, 4, 6, 8}},
    [ELITE_SHARE] = {5, {0.015f, 0.03f, 0.05f, 0.1f, 0.2f}},
    [INERTIA] = {4, {0, 0.1f, 0.25f, 0.5f}},
    [TEMPERATURE] = {6, {0.002f, 0.005f, 0.01f, 0.02f, 0.05f, 0.1f}},
};

static Settings with(Settings settings, int setting, float value) {
    switch (setting) {
    case SPREAD: settings.spread = value; break;
    case LEVEL: settings.level = (int)value; break;
    case SHARES_SEEDS: settings.shares_seeds = (int)value; break;
    case GENERATIONS: settings.generations = (int)value; break;
    case ELITE_SHARE: settings.elite_share = value; break;
    case TEMPERATURE: settings.temperature = value; break;
    default: settings.inertia = value;
    }
    return settings;
}

/* Returns whether the settings beat `best`, the costs so far, and then replaces those. */
static int improves(const Settings *settings, float best[COURSES]) {
    float costs[COURSES];
    double excess = 0, squares = 0;
    for (unsigned course = 0; course < COURSES; course++) {
        Trip trip;
        enter(settings, FIRST_COURSE + course, &trip);
        costs[course] = trip.cost;
        excess += trip.cost - best[course];
        squares += pow(trip.cost - best[course], 2);
        if (course >= LEAST_COURSES && excess > HOPELESS * sqrt(squares)) return 0;
    }
    if (excess < 0) memcpy(best, costs, sizeof costs);
    return excess < 0;
}

static void tune(int index) {
    Settings best = contestants[index].settings;
    float costs[COURSES], mean = 0;
    for (int course = 0; course < COURSES; course++) costs[course] = INFINITY;
    improves(&best, costs);
    const int first = settings_of[index][0], count = settings_of[index][1] - first;
    for (int turn = 0, settled = 0; settled < count; turn++) {
        const int setting = first + turn % count;
        const Settings before = best;
        for (int choice = 0; choice < choices[setting].count; choice++) {
            Settings trial = with(before, setting, choices[setting].values[choice]);
            if (memcmp(&trial, &before, sizeof trial) != 0 && improves(&trial, costs)) best = trial, settled = 0;
        }
        settled++;
    }
    for (int course = 0; course < COURSES; course++) mean += costs[course] / COURSES;
    printf("%s costs %.3f: level %d, spread %g, shares_seeds %d, generations %d, elite_share %g, inertia %g, "
           "temperature %g\n",
           contestants[index].name, mean, best.level, best.spread, best.shares_seeds, best.generations,
           best.elite_share, best.inertia, best.temperature);
    fflush(stdout);
}

/* An argument names the one planner to tune. */
int main(int count, char **arguments) {
    for (int index = CONTESTANTS - 1; index >= 0; index--)
        if (count < 2 || strcmp(arguments[1], contestants[index].name) == 0) tune(index);
    return 0;
}
