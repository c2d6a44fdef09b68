/* Two plants for receding-horizon control: a cart-pole that must swing up, and a planar quadrotor that must reach a
 * goal behind three discs. A plan is a list of knots in [-1, 1], joined by straight lines. */
#ifndef PLANTS_H
#define PLANTS_H

#include <stdint.h>

enum { MOST_DIM = 30, DISCS = 3, TICKS = 80 };
enum { COARSE, FINE, BOTH_LEVELS };
typedef enum { CART_POLE, QUADROTOR } Plant;

/* The steps of a rollout at each level. */
extern const int level_steps[2];

typedef struct {
    float x, y, angle, x_rate, y_rate, angle_rate;
} State;

/* What a planner knows. */
typedef struct {
    Plant plant;
    int dim;
    State state;
    struct {
        float x, y;
    } discs[DISCS];
} World;

/* Nearly normal, from a xorshift generator whose state is not 0. */
static inline float normal(uint32_t *random) {
    uint32_t bits = *random;
    bits ^= bits << 13, bits ^= bits >> 17, bits ^= bits << 5;
    *random = bits;
    bits = (bits & 0x00ff00ffu) + (bits >> 8 & 0x00ff00ffu);
    return (float)((int)((bits & 0xffffu) + (bits >> 16)) - 510) * 0.006766f;
}

static inline float saturate(float control) { return control > 1 ? 1 : control < -1 ? -1 : control; }

static inline uint32_t random_from(unsigned seed) { return (seed + 1) * 0x9e3779b9u | 1; }

/* The predicted cost of a plan over the horizon. */
float rollout(const World *world, const float *plan, int level);

typedef void Replan(void *planner, const World *world, float *plan);

/* The closed-loop cost of four seconds, with gusts and a mass that the planner does not know exactly. */
float episode(Plant plant, int dim, unsigned seed, Replan *replan, void *planner);

#endif
