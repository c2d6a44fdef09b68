/* Finds each planner's best settings, on courses that `compare` does not use. All the settings of a grid drive a
 * few courses; the better half goes on to twice as many, and so on. */
#include "contest.h"

#include <stdio.h>
#include <stdlib.h>

enum { FIRST_COURSE = 1000000, FIRST_ROUND = 8, LAST_ROUND = 512, MOST_CANDIDATES = 1024 };

#define COUNT(array) (int)(sizeof(array) / sizeof *(array))

typedef struct {
    Settings settings;
    double cost;
} Candidate;

static Candidate candidates[MOST_CANDIDATES];
static const float spreads[] = {0.1f, 0.2f, 0.3f, 0.5f, 0.7f, 1};

static int by_cost(const void *first, const void *second) {
    double difference = ((const Candidate *)first)->cost - ((const Candidate *)second)->cost;
    return (difference > 0) - (difference < 0);
}

static void race(const char *name, int count) {
    int driven = 0;
    for (int courses = FIRST_ROUND; courses <= LAST_ROUND; courses *= 2) {
        for (Candidate *candidate = candidates; candidate < candidates + count; candidate++)
            for (int course = driven; course < courses; course++) {
                Trip trip;
                enter(&candidate->settings, (unsigned)(FIRST_COURSE + course), &trip);
                candidate->cost += trip.cost;
            }
        driven = courses;
        qsort(candidates, (size_t)count, sizeof *candidates, by_cost);
        if (count > 2 * LAST_ROUND / courses) count = (count + 1) / 2;
    }
    for (int place = 0; place < 3 && place < count; place++) {
        const Settings *best = &candidates[place].settings;
        printf("%s costs %.3f: level %d, spread %g, shares_seeds %d, generations %d, elite_share %g, inertia %g\n",
               name, candidates[place].cost / driven, best->level, best->spread, best->shares_seeds,
               best->generations, best->elite_share, best->inertia);
    }
}

/* Adds `settings` at every level and spread, with and without shared seeds, and returns the new count. */
static int add_variants(int count, Settings settings) {
    for (settings.level = 0; settings.level < LEVELS; settings.level++)
        for (settings.shares_seeds = 0; settings.shares_seeds <= 1; settings.shares_seeds++)
            for (int spread = 0; spread < COUNT(spreads); spread++) {
                settings.spread = spreads[spread];
                candidates[count++] = (Candidate){settings, 0};
            }
    return count;
}

int main(void) {
    static const int generations[] = {2, 4, 8};
    static const float elite_shares[] = {0.05f, 0.1f, 0.2f}, inertias[] = {0, 0.25f};
    int count = 0;
    for (int index = 0; index < COUNT(generations) * COUNT(elite_shares); index++)
        for (int inertia = 0; inertia < COUNT(inertias); inertia++)
            count = add_variants(count, (Settings){.generations = generations[index / COUNT(elite_shares)],
                                                   .elite_share = elite_shares[index % COUNT(elite_shares)],
                                                   .inertia = inertias[inertia]});
    race(contestants[2].name, count);
    race(contestants[1].name, add_variants(0, (Settings){.generations = 1}));
    for (int spread = 0; spread < COUNT(spreads); spread++)
        candidates[spread] = (Candidate){{.spread = spreads[spread]}, 0};
    race(contestants[0].name, COUNT(spreads));
    return 0;
}
