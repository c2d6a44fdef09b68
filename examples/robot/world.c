#include "world.h"

#include <math.h>

#define HALF_AXLE 0.15f
#define LEAST_PASSAGE 0.7f
#define PLACING_ATTEMPTS 200

/* The standard deviations of the sensors, in metres and radians. */
#define POSITION_NOISE 0.03f
#define HEADING_NOISE 0.03f
/* A wheel loses up to this share of its speed. */
#define MOST_SLIP 0.15f

/* Coming closer than this costs extra, up to CONTACT_RATE on touching. */
#define SAFE_GAP 0.25f
#define CONTACT_RATE 4.0f
#define TURN_RATE 0.1f

Random random_from(uint64_t seed) {
    seed = (seed ^ seed >> 31) * 0x9E3779B97F4A7C15u;
    return (Random){(uint32_t)(seed >> 32)};
}

static uint32_t random_bits(Random *random) {
    uint32_t bits = random->state += 0x9E3779B9u;
    bits = (bits ^ bits >> 16) * 0x21F0AAADu;
    bits = (bits ^ bits >> 15) * 0x735A2D97u;
    return bits ^ bits >> 15;
}

float random_uniform(Random *random) { return (float)(random_bits(random) >> 8) / 16777216; }

float random_normal(Random *random) {
    uint32_t bits = random_bits(random), sum = 0;
    for (; bits != 0; bits >>= 8) sum += bits & 255;
    return ((float)sum - 510) / 147.8f;
}

/* From a point to the nearest pillar, or `gap` if that is less. */
static float gap_to_pillars(const Course *course, float x, float y, float gap) {
    for (const Pillar *pillar = course->pillars; pillar < course->pillars + course->count; pillar++) {
        float along = x - pillar->x, across = y - pillar->y;
        float square = along * along + across * across, reach = gap + pillar->radius;
        if (reach > 0 && square < reach * reach) gap = sqrtf(square) - pillar->radius;
    }
    return gap;
}

Course random_course(Random *random) {
    Course course = {0};
    for (int attempt = 0; attempt < PLACING_ATTEMPTS && course.count < MOST_PILLARS; attempt++) {
        Pillar pillar;
        pillar.x = 1.5f + (HALL_LENGTH - 2) * random_uniform(random);
        pillar.radius = 0.15f + 0.25f * random_uniform(random);
        float margin = pillar.radius + LEAST_PASSAGE / 2;
        pillar.y = margin + (HALL_WIDTH - 2 * margin) * random_uniform(random);
        if (gap_to_pillars(&course, pillar.x, pillar.y, HALL_LENGTH) - pillar.radius >= LEAST_PASSAGE)
            course.pillars[course.count++] = pillar;
    }
    return course;
}

Grip random_grip(Random *random) {
    Grip grip;
    grip.left = 1 - MOST_SLIP * random_uniform(random);
    grip.right = 1 - MOST_SLIP * random_uniform(random);
    return grip;
}

/* A rational rotation: it keeps the heading's length, and is near the true one for small angles. */
static Pose turned(Pose pose, float angle) {
    float half = angle / 2, scale = 1 / (1 + half * half);
    float cosine = (1 - half * half) * scale, sine = angle * scale;
    return (Pose){pose.x, pose.y, pose.ahead_x * cosine - pose.ahead_y * sine,
                  pose.ahead_x * sine + pose.ahead_y * cosine};
}

Pose random_sighting(Pose pose, Random *random) {
    pose.x += POSITION_NOISE * random_normal(random);
    pose.y += POSITION_NOISE * random_normal(random);
    return turned(pose, HEADING_NOISE * random_normal(random));
}

Pose move(Pose pose, Control control, Grip grip, float duration) {
    float left = (control.speed - HALF_AXLE * control.turn) * grip.left;
    float right = (control.speed + HALF_AXLE * control.turn) * grip.right;
    Pose next = turned(pose, (right - left) / (2 * HALF_AXLE) * duration);
    float half_distance = (left + right) / 4 * duration;
    next.x += half_distance * (pose.ahead_x + next.ahead_x);
    next.y += half_distance * (pose.ahead_y + next.ahead_y);
    return next;
}

float clearance(const Course *course, Pose pose) {
    float to_wall = pose.y < HALL_WIDTH / 2 ? pose.y : HALL_WIDTH - pose.y;
    float most = to_wall < ROBOT_RADIUS + SAFE_GAP ? to_wall : ROBOT_RADIUS + SAFE_GAP;
    return gap_to_pillars(course, pose.x, pose.y, most) - ROBOT_RADIUS;
}

float cost_rate(Control control, float gap) {
    float closeness = 1 - gap / SAFE_GAP;
    return 1 + TURN_RATE * control.turn * control.turn + CONTACT_RATE * closeness * closeness;
}

float time_to_go(Pose pose) { return (HALL_LENGTH - pose.x) / TOP_SPEED; }
