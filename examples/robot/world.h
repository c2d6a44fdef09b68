/* A two-wheeled robot that crosses a hall full of pillars. Lengths are in metres, and times and costs in seconds. */
#ifndef WORLD_H
#define WORLD_H

#include <stdint.h>

#define HALL_LENGTH 9.0f
#define HALL_WIDTH 4.0f
#define ROBOT_RADIUS 0.15f
#define LEAST_SPEED 0.3f /* It cannot wait in front of a pillar. */
#define TOP_SPEED 1.0f
#define TOP_TURN 2.0f /* radians a second */

enum { MOST_PILLARS = 16 };

typedef struct {
    float x, y, radius;
} Pillar;

typedef struct {
    int count;
    Pillar pillars[MOST_PILLARS];
} Course;

/* The heading is a unit vector, so that no trigonometry is linked. */
typedef struct {
    float x, y, ahead_x, ahead_y;
} Pose;

typedef struct {
    float speed, turn;
} Control;

/* The share of its commanded speed that each wheel delivers. */
typedef struct {
    float left, right;
} Grip;

typedef struct {
    uint32_t state;
} Random;

Random random_from(uint64_t seed);
/* In [0, 1). */
float random_uniform(Random *random);
/* Nearly normal, with mean 0 and variance 1. */
float random_normal(Random *random);

/* The robot fits between any two pillars. */
Course random_course(Random *random);
Grip random_grip(Random *random);
/* A pose, off by the error of the robot's sensors. */
Pose random_sighting(Pose pose, Random *random);

Pose move(Pose pose, Control control, Grip grip, float duration);
/* From the robot's rim to the nearest pillar or wall, up to a gap that is safe. It is negative in a collision. */
float clearance(const Course *course, Pose pose);
/* What a second of driving costs: itself, and more for turning and for coming close. */
float cost_rate(Control control, float gap);
/* The least time in which the far end can be reached. */
float time_to_go(Pose pose);

#endif
