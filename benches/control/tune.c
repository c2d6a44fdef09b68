/* Prints each planner's best settings on a grid, on episodes that `compare` does not use. */
#include "planners.h"

#include <math.h>
#include <stdio.h>

enum { FIRST_EPISODE = 1000000, EPISODES = 24 };

typedef struct {
    Settings settings;
    float cost;
} Best;

static void try(const Job *job, Settings settings, Best *best) {
    float cost = 0;
    for (unsigned seed = 0; seed < EPISODES; seed++) cost += play(job, &settings, FIRST_EPISODE + seed, NULL) / EPISODES;
    if (cost < best->cost) *best = (Best){settings, cost};
}

static void print(const Job *job, const Best *best) {
    const Settings *settings = &best->settings;
    printf("%s: %s costs %.2f: level %d, spread %g, iterations %d, temperature %g\n", job->name,
           settings->iterations ? "MPPI" : "the tracker", best->cost, settings->level, settings->spread,
           settings->iterations, settings->temperature);
}

int main(void) {
    for (const Job *job = jobs; job < jobs + JOBS; job++) {
        Best mppi = {.cost = INFINITY}, tracker = mppi;
        for (float spread = 0.05f; spread < 0.3f; spread *= 2) {
            for (int level = COARSE; level <= FINE; level++)
                for (int iterations = 4; iterations <= 16; iterations *= 2)
                    for (float temperature = 0.005f; temperature < 0.05f; temperature *= 4)
                        try(job, (Settings){job->entries[MPPI].steps, level, spread, iterations, temperature}, &mppi);
            for (int level = COARSE; level <= BOTH_LEVELS; level++)
                try(job, (Settings){job->entries[TRACKER].steps, level, spread, 0, 0}, &tracker);
        }
        print(job, &mppi);
        print(job, &tracker);
    }
    return 0;
}
