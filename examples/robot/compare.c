/* Usage: compare [FIRST_COURSE [COURSES]]
 * Drives 200 courses, or fewer, with each planner, and prints a table. Fails unless mftree has the lowest mean cost and
 * collides no more often. */
#include "contest.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_COURSES = 200 };

static unsigned courses = MOST_COURSES;

/* Prints the mean of `values` less `reference`, with its standard error, and returns it. */
static double print_mean(const double *values, const double *reference) {
    double sum = 0, squares = 0;
    for (unsigned course = 0; course < courses; course++) {
        double value = values[course] - (reference ? reference[course] : 0);
        sum += value;
        squares += value * value;
    }
    double mean = sum / courses;
    printf(" %.2f ± %.2f |", mean, sqrt((squares / courses - mean * mean) / (courses - 1)));
    return mean;
}

int main(int count, char **arguments) {
    static double costs[CONTESTANTS][MOST_COURSES];
    unsigned first = count > 1 ? (unsigned)strtoul(arguments[1], NULL, 10) : 0;
    if (count > 2) courses = (unsigned)strtoul(arguments[2], NULL, 10);
    if (courses < 2 || courses > MOST_COURSES) return fputs("COURSES must be from 2 to 200\n", stderr), 2;
    int collisions[CONTESTANTS] = {0}, wins = 1;
    puts("| planner | mean path cost, s | above mftree, s | collisions | out of time |\n|---|--:|--:|--:|--:|");
    for (int index = 0; index < CONTESTANTS; index++) {
        int late = 0;
        for (unsigned course = 0; course < courses; course++) {
            Trip trip;
            enter(&contestants[index].settings, first + course, &trip);
            costs[index][course] = trip.cost;
            collisions[index] += trip.collided;
            late += trip.ticks == MOST_TICKS;
        }
        printf("| %s |", contestants[index].name);
        print_mean(costs[index], NULL);
        if (index == 0)
            printf(" |");
        else
            wins &= print_mean(costs[index], costs[0]) > 0 && collisions[0] <= collisions[index];
        printf(" %d | %d |\n", collisions[index], late);
    }
    return !wins;
}
