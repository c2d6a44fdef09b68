/* The local planner, on mftree. It needs no heap. */
#ifndef PLANNER_H
#define PLANNER_H

#include "drive.h"

#include <mftree.h>

/* How far the best plan is expected to move in a tick, as a share of each range. */
#define PLANNER_RADIUS 0.3f

typedef struct {
    unsigned char memory[8 * 1024];
    mftf_search *search;
    const View *view;
    float radius;
    /* The last error, or MFT_OK. After an error the robot keeps to its old plan. */
    mft_status status;
} Planner;

/* The planner must then stay where it is. */
mft_status planner_init(Planner *planner, float radius, uint64_t seed);

Replan planner_replan;

#endif
