#include "drive.h"

#define COLLISION_COST 20.0f
#define SIGHT (HORIZON * TOP_SPEED + 0.5f)

enum { STEPS_PER_DRIVEN_TICK = 5 };

static View look(const Course *course, Pose pose, Random *random) {
    View view = {.pose = random_sighting(pose, random)};
    for (const Pillar *pillar = course->pillars; pillar < course->pillars + course->count; pillar++) {
        float along = pillar->x - pose.x, across = pillar->y - pose.y, reach = SIGHT + pillar->radius;
        if (along * along + across * across < reach * reach) view.nearby.pillars[view.nearby.count++] = *pillar;
    }
    return view;
}

static Pose follow(const Plan *plan, Pose pose, Grip grip, Trip *trip) {
    const float duration = TICK / STEPS_PER_DRIVEN_TICK;
    for (int step = 0; step < STEPS_PER_DRIVEN_TICK && !trip->collided; step++) {
        Control control = control_at(plan->knots, ((float)step + 0.5f) * duration);
        pose = move(pose, control, grip, duration);
        float gap = clearance(&trip->course, pose);
        trip->cost += cost_rate(control, gap) * duration;
        trip->collided = gap < 0;
    }
    return pose;
}

void drive(unsigned number, Replan *replan, void *planner, Trip *trip) {
    Random random = random_from(number);
    Pose pose = {0, HALL_WIDTH / 2, 1, 0};
    Plan plan = {{TOP_SPEED / 2, 0, TOP_SPEED / 2, 0, TOP_SPEED / 2, 0}};
    *trip = (Trip){.course = random_course(&random), .path = {pose}};
    while (trip->ticks < MOST_TICKS && pose.x < HALL_LENGTH && !trip->collided) {
        View view = look(&trip->course, pose, &random);
        replan(planner, &view, &plan);
        pose = follow(&plan, pose, random_grip(&random), trip);
        trip->path[++trip->ticks] = pose;
        plan = shifted(&plan);
    }
    trip->cost += time_to_go(pose) + (trip->collided ? COLLISION_COST : 0);
}
