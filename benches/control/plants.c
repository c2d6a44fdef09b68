#include "plants.h"

#include <math.h>

/* In seconds. The real plant takes SUBSTEPS steps a tick. */
#define HORIZON 1.5f
#define TICK 0.05f
#define SUBSTEPS 5
#define GRAVITY 9.81f
#define PI 3.14159265f

const int level_steps[2] = {20, 60};

/* Good to 0.0002, and as cheap as firmware would make it. */
static inline float sine(float angle) {
    float halves = angle * (1 / PI);
    int nearest = (int)(halves + (halves < 0 ? -0.5f : 0.5f));
    float rest = (halves - (float)nearest) * (nearest & 1 ? -PI : PI), square = rest * rest;
    return rest * (1 + square * (-0.16605f + square * 0.00761f));
}

/* A cart of 1 kg with 10 N, and a pole of 0.1 kg and 1 m whose angle is 0 when upright. Returns the rate of cost. */
static inline float step_cart_pole(State *now, float push, float time, float mass, float gust) {
    float sin = sine(now->angle), cos = sine(now->angle + PI / 2);
    float drive = (10 * push + gust + 0.05f * now->angle_rate * now->angle_rate * sin) / (1.1f * mass);
    float swing = (GRAVITY * sin - cos * drive) / (2.0f / 3 - cos * cos / 22);
    now->x_rate += (drive - swing * cos / 22) * time;
    now->angle_rate += swing * time;
    now->x += now->x_rate * time;
    now->angle += now->angle_rate * time;
    float cost = 5 * (1 - cos) + 0.5f * now->x * now->x + 0.05f * now->x_rate * now->x_rate +
                 0.02f * now->angle_rate * now->angle_rate + 0.1f * push * push;
    return fabsf(now->x) > 2 ? cost + 50 * (fabsf(now->x) - 2) : cost;
}

/* The controls are the thrust and the rate of tilt. The goal is 4 m ahead, and each disc is 1 m wide. */
static inline float step_quadrotor(const World *world, State *now, const float *control, float time, float mass,
                                   float gust) {
    float thrust = GRAVITY * (1 + 0.7f * control[0]) / mass;
    now->angle_rate += 10 * (4 * control[1] - now->angle_rate) * time;
    now->x_rate += (gust - thrust * sine(now->angle) - 0.2f * now->x_rate) * time;
    now->y_rate += (thrust * sine(now->angle + PI / 2) - GRAVITY - 0.2f * now->y_rate) * time;
    now->x += now->x_rate * time;
    now->y += now->y_rate * time;
    now->angle += now->angle_rate * time;
    float cost = 2 * sqrtf((now->x - 4) * (now->x - 4) + now->y * now->y + 0.01f) + now->angle * now->angle +
                 0.1f * (now->x_rate * now->x_rate + now->y_rate * now->y_rate) +
                 0.2f * (control[0] * control[0] + control[1] * control[1]);
    for (int disc = 0; disc < DISCS; disc++) {
        float across = now->x - world->discs[disc].x, up = now->y - world->discs[disc].y;
        float depth = 0.25f - across * across - up * up;
        if (depth > 0) cost += 200 * depth;
    }
    return cost;
}

static inline int controls_of(const World *world) { return world->plant == QUADROTOR ? 2 : 1; }

/* One control at a place that is counted in knots. The last knot holds. */
static inline float interpolate(const float *plan, int controls, int last, float place) {
    int knot = (int)place;
    if (knot >= last) return plan[last * controls];
    return plan[knot * controls] + (place - (float)knot) * (plan[(knot + 1) * controls] - plan[knot * controls]);
}

static float simulate(const World *world, State *state, const float *plan, int steps, float time, float mass,
                      float gust) {
    const int controls = controls_of(world), last = world->dim / controls - 1;
    const float knots_per_step = (float)last * time / HORIZON;
    State now = *state;
    float cost = 0;
    for (int step = 0; step < steps; step++) {
        float place = ((float)step + 0.5f) * knots_per_step, control[2];
        control[0] = interpolate(plan, controls, last, place);
        if (world->plant == CART_POLE) {
            cost += step_cart_pole(&now, control[0], time, mass, gust);
        } else {
            control[1] = interpolate(plan + 1, controls, last, place);
            cost += step_quadrotor(world, &now, control, time, mass, gust);
        }
    }
    *state = now;
    return cost * time;
}

float rollout(const World *world, const float *plan, int level) {
    State state = world->state;
    return simulate(world, &state, plan, level_steps[level], HORIZON / (float)level_steps[level], 1, 0);
}

/* Each knot reads only itself and later ones, so it can be done in place. */
static void shift(const World *world, float *plan) {
    const int controls = controls_of(world), last = world->dim / controls - 1;
    for (int index = 0; index < world->dim; index++) {
        float place = (float)(index / controls) + (float)last * TICK / HORIZON;
        plan[index] = saturate(interpolate(plan + index % controls, controls, last, place));
    }
}

float episode(Plant plant, int dim, unsigned seed, Replan *replan, void *planner) {
    World world = {.plant = plant, .dim = dim};
    uint32_t random = random_from(~seed - 7);
    float plan[MOST_DIM] = {0}, cost = 0, mass = 1 + 0.05f * normal(&random);
    if (plant == CART_POLE) {
        world.state.x = 0.3f * normal(&random);
        world.state.angle = PI + 0.2f * normal(&random);
    }
    for (int disc = 0; disc < DISCS; disc++) {
        world.discs[disc].x = (float)(1 + disc) + 0.1f * normal(&random);
        world.discs[disc].y = 0.5f * normal(&random);
    }
    for (int tick = 0; tick < TICKS; tick++) {
        replan(planner, &world, plan);
        cost += simulate(&world, &world.state, plan, SUBSTEPS, TICK / SUBSTEPS, mass, 0.5f * normal(&random));
        shift(&world, plan);
    }
    return cost;
}
