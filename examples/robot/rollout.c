#include "rollout.h"

/* The end of the horizon counts for this share less than its start. With none, the robot dawdles, since progress
 * later is as good as progress now. */
#define DISCOUNT 0.8f

const Plan lowest_plan = {{LEAST_SPEED, -TOP_TURN, LEAST_SPEED, -TOP_TURN, LEAST_SPEED, -TOP_TURN}};
const Plan highest_plan = {{TOP_SPEED, TOP_TURN, TOP_SPEED, TOP_TURN, TOP_SPEED, TOP_TURN}};

static const struct {
    int steps, rollouts;
} levels[LEVELS] = {{5, 1}, {10, 1}, {10, 3}, {20, 5}};

Control control_at(const float *knots, float time) {
    float place = time < HORIZON ? time / HORIZON * (KNOTS - 1) : KNOTS - 1;
    int knot = place < KNOTS - 1 ? (int)place : KNOTS - 2;
    const float *before = knots + 2 * knot, *after = before + 2;
    float share = place - (float)knot;
    return (Control){before[0] * (1 - share) + after[0] * share, before[1] * (1 - share) + after[1] * share};
}

Plan shifted(const Plan *plan) {
    Plan next;
    for (int knot = 0; knot < KNOTS; knot++) {
        Control control = control_at(plan->knots, TICK + HORIZON * (float)knot / (KNOTS - 1));
        next.knots[2 * knot] = control.speed;
        next.knots[2 * knot + 1] = control.turn;
    }
    return next;
}

int level_steps(int level) { return levels[level].steps * levels[level].rollouts; }

static float roll_out(const View *view, const float *knots, int steps, Random *random) {
    Pose pose = random_sighting(view->pose, random);
    float duration = HORIZON / (float)steps, cost = 0;
    for (int step = 0; step < steps; step++) {
        float time = ((float)step + 0.5f) * duration, to_go = time_to_go(pose);
        Control control = control_at(knots, time);
        pose = move(pose, control, random_grip(random), duration);
        float loss = cost_rate(control, clearance(&view->nearby, pose)) * duration + time_to_go(pose) - to_go;
        cost += loss * (1 - DISCOUNT * time / HORIZON);
    }
    return cost;
}

float predict(const View *view, const float *knots, int level, uint64_t seed) {
    Random random = random_from(seed);
    float total = 0;
    for (int rollout = 0; rollout < levels[level].rollouts; rollout++)
        total += roll_out(view, knots, levels[level].steps, &random);
    return total / (float)levels[level].rollouts;
}
