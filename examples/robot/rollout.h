/* What a plan is, and what it is predicted to cost. Every planner minimises this. */
#ifndef ROLLOUT_H
#define ROLLOUT_H

#include "world.h"

#define HORIZON 2.0f
#define TICK 0.25f

enum { KNOTS = 3, PLAN_SIZE = 2 * KNOTS, LEVELS = 4 };

/* The simulated steps that a planner may spend in one tick. */
#ifndef STEPS_PER_TICK
#define STEPS_PER_TICK 2000
#endif

/* The speed and the turn at each knot. The knots are spread evenly over the horizon, and joined by lines. */
typedef struct {
    float knots[PLAN_SIZE];
} Plan;

extern const Plan lowest_plan, highest_plan;

/* What the robot believes: its pose, and the pillars within its reach. */
typedef struct {
    Pose pose;
    Course nearby;
} View;

Control control_at(const float *knots, float time);

/* What is left of a plan one tick later. */
Plan shifted(const Plan *plan);

/* The steps that `predict` simulates at a level of fidelity. */
int level_steps(int level);

/* The mean cost of some rollouts. Higher levels take shorter time steps, and more rollouts. The seed draws the
 * slip and the sensors' error of each. */
float predict(const View *view, const float *knots, int level, uint64_t seed);

#endif
