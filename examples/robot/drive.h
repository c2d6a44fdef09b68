/* The control loop: sense, plan, and drive for one tick. */
#ifndef DRIVE_H
#define DRIVE_H

#include "rollout.h"

enum { MOST_TICKS = 80 };

/* Improves `plan`, which comes in as what is left of the last one. */
typedef void Replan(void *planner, const View *view, Plan *plan);

typedef struct {
    Course course;
    /* What was driven, the time still to go, and a penalty for a collision, which ends the trip. */
    float cost;
    int collided, ticks;
    Pose path[MOST_TICKS + 1];
} Trip;

/* The number draws the course, the slip and the sensors' errors, which are the same for every planner. */
void drive(unsigned number, Replan *replan, void *planner, Trip *trip);

#endif
