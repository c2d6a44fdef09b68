/* Drives one course. It prints the same on the host and on a microcontroller. */
#include "planner.h"

#include <stdio.h>

int main(void) {
    static Planner planner;
    static Trip trip;
    if (planner_init(&planner, PLANNER_RADIUS, 1) == MFT_OK) drive(1, planner_replan, &planner, &trip);
    if (planner.status < 0) {
        puts(mft_status_text(planner.status));
        return 1;
    }
    /* Whole numbers, since a small printf has no floats. */
    for (int tick = 0; tick <= trip.ticks; tick += 8)
        printf("tick %3d: x %5d mm, y %4d mm\n", tick, (int)(1000 * trip.path[tick].x),
               (int)(1000 * trip.path[tick].y));
    int arrived = trip.path[trip.ticks].x >= HALL_LENGTH;
    printf("%s after %d ticks, at a cost of %ld us\n", arrived ? "arrived" : "stopped", trip.ticks,
           (long)(1e6f * trip.cost));
    return !arrived;
}
