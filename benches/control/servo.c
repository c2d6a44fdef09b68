/* Tunes the PID gains of a position servo with a springy load, 3 ms of delay, a current limit, friction and a coarse
 * encoder. Bad gains trip the drive. Prints the median cost over the best known, and the trips of a run, and fails if
 * safe tuning has more than 1.10 or 1. */
#include "plants.h"

#include <math.h>
#include <mftree.h>
#include <stdio.h>
#include <stdlib.h>

enum { KP, KI, KD, FILTER_HERTZ, GAINS };
enum { OVERSHOOT, SATURATED_STEPS, OUTPUTS };
enum { PLANTS = 100, TRIALS = 30, MOVES = 4, STEPS = 600, DELAY = 3, LOADED_FROM = 351 };
#define STEP_TIME 1e-3f
#define COUNTS_PER_RADIAN 1304
#define MOST_TORQUE 3

/* The drive trips beyond the first, and the search is told the second. */
static const float trip_limits[OUTPUTS] = {1.6f, 150}, limits[OUTPUTS] = {1.4f, 100};

typedef struct {
    float inertia, stiffness, friction;
    uint32_t random;
    int trips;
} Servo;

static float uniform(uint32_t *random) {
    normal(random);
    return (float)(*random >> 8) / (1 << 23) - 1;
}

static Servo servo_of(unsigned seed) {
    Servo servo = {.random = random_from(seed)};
    servo.inertia = 0.006f * (1 + 0.5f * uniform(&servo.random));
    servo.stiffness = 40 * (1 + 0.4f * uniform(&servo.random));
    servo.friction = 0.05f * (1 + 0.5f * uniform(&servo.random));
    return servo;
}

/* The cost of the error and of the torque's ripple, or NaN after a trip. It raises `peaks`. */
static float move(Servo *servo, const float *gains, float goal, float *peaks) {
    const float smoothing = 1 - expf(-6.2832f * gains[FILTER_HERTZ] * STEP_TIME);
    const float burden = 0.4f + 0.1f * uniform(&servo->random);
    float motor = 0, motor_rate = 0, load = 0, load_rate = 0, integral = 0, seen_rate = 0, seen_before = 0;
    float commands[DELAY] = {0}, command_before = 0, cost = 0, saturated = 0;
    for (int step = 0; step < STEPS; step++) {
        float seen = (float)(int)(motor * COUNTS_PER_RADIAN + uniform(&servo->random)) / COUNTS_PER_RADIAN;
        seen_rate += smoothing * ((seen - seen_before) / STEP_TIME - seen_rate);
        float command = gains[KP] * (goal - seen) + integral - gains[KD] * seen_rate;
        if (fabsf(command) > MOST_TORQUE)
            command = copysignf(MOST_TORQUE, command), saturated++;
        else
            integral += gains[KI] * (goal - seen) * STEP_TIME;

        float shaft = servo->stiffness * (motor - load) + 0.02f * (motor_rate - load_rate);
        float drag = servo->friction * motor_rate / (fabsf(motor_rate) + 0.05f);
        motor_rate += (commands[step % DELAY] - shaft - drag) / 0.004f * STEP_TIME;
        load_rate += (shaft - (step >= LOADED_FROM ? burden : 0)) / servo->inertia * STEP_TIME;
        motor += motor_rate * STEP_TIME, load += load_rate * STEP_TIME;
        cost += 10 * fabsf(1 - load / goal) + 3 * fabsf(command - command_before);
        commands[step % DELAY] = command_before = command, seen_before = seen;

        if (load / goal > peaks[OVERSHOOT]) peaks[OVERSHOOT] = load / goal;
        if (load / goal > trip_limits[OVERSHOOT] || saturated > trip_limits[SATURATED_STEPS]) return NAN;
    }
    peaks[SATURATED_STEPS] = fmaxf(peaks[SATURATED_STEPS], saturated);
    return cost / STEPS;
}

static void trial(const float *gains, size_t dim, const mftf_query *query, mftf_report *report, void *user) {
    static const float goals[MOVES] = {0.3f, 0.15f, 0.5f, 0.25f};
    Servo *servo = user;
    float peaks[OUTPUTS] = {0}, cost = 0;
    (void)dim, (void)query;
    for (int index = 0; index < MOVES && !isnan(cost); index++) cost += move(servo, gains, goals[index], peaks) / MOVES;
    servo->trips += isnan(cost) != 0;
    report->value = cost;
    for (size_t output = 0; output < report->constraint_count; output++) report->constraints[output] = peaks[output];
}

/* The mean of some trials, always under the same noise. */
static float true_cost(Servo servo, const float *gains) {
    mftf_report report = {.size = sizeof report};
    float cost = 0;
    servo.random = 1;
    for (int repeat = 0; repeat < 4; repeat++) trial(gains, GAINS, NULL, &report, &servo), cost += report.value / 4;
    return isnan(cost) ? INFINITY : cost;
}

static const float lower[GAINS] = {0.5f, 0.5f, 0.01f, 10}, upper[GAINS] = {200, 2000, 5, 500};

/* A compass search of the true cost, which starts at these gains and changes them. */
static float polish(const Servo *servo, float *gains) {
    float best = true_cost(*servo, gains);
    for (float factor = 2; factor > 1.02f;) {
        const float before = best;
        for (int way = 0; way < 2 * GAINS; way++) {
            const float kept = gains[way / 2];
            gains[way / 2] = fminf(fmaxf(way % 2 ? kept * factor : kept / factor, lower[way / 2]), upper[way / 2]);
            float cost = true_cost(*servo, gains);
            if (cost < best) best = cost;
            else gains[way / 2] = kept;
        }
        if (best > 0.999f * before) factor = sqrtf(factor);
    }
    return best;
}

/* Writes the answer, and returns the trips. */
static int tune(Servo servo, int32_t strategy, size_t outputs, unsigned seed, float *gains) {
    static const float safe[GAINS] = {3, 3, 0.15f, 80};
    static const int32_t kinds[GAINS] = {MFT_LOG, MFT_LOG, MFT_LOG, MFT_LOG};
    static unsigned char memory[8192];
    mftf_config config = {.size = sizeof config, .dim = GAINS, .lower = lower, .upper = upper, .kinds = kinds,
                          .strategy = strategy, .budget = TRIALS, .guess = safe, .guess_radius = 0.1f, .seed = seed,
                          .constraints = outputs, .constraint_upper = limits, .max_pending = 1, .user = &servo};
    mftf_result result = {.size = sizeof result};
    mftf_search *search;
    mft_status status = mftf_init(memory, sizeof memory, &config, &search);
    if (status == MFT_OK) status = mftf_run_with(search, trial);
    if (status == MFT_OK) status = mftf_best(search, gains, &result);
    if (status != MFT_OK) puts(mft_status_text(status)), exit(EXIT_FAILURE);
    return servo.trips;
}

static int ascending(const void *one, const void *other) {
    return (*(const float *)one > *(const float *)other) - (*(const float *)one < *(const float *)other);
}

int main(void) {
    enum { METHODS = 3 };
    static const struct {
        const char *name;
        int32_t strategy;
        size_t outputs;
    } methods[METHODS] = {{"`MFT_SAFE`", MFT_SAFE, OUTPUTS},
                          {"`MFT_SAFE`, told only of trips", MFT_SAFE, 0},
                          {"`MFT_LEAN`, told only of trips", MFT_LEAN, 0}};
    static float ratios[METHODS][PLANTS];
    int trips[METHODS] = {0};
    for (unsigned plant = 0; plant < PLANTS; plant++) {
        const Servo servo = servo_of(plant);
        float gains[GAINS], best = INFINITY;
        for (int method = 0; method < METHODS; method++) {
            trips[method] += tune(servo, methods[method].strategy, methods[method].outputs, plant, gains);
            ratios[method][plant] = true_cost(servo, gains);
            best = fminf(best, polish(&servo, gains));
        }
        for (int method = 0; method < METHODS; method++) ratios[method][plant] /= best;
    }
    puts("| method | median cost over the best known | ninth decile | trips a run |\n|---|--:|--:|--:|");
    for (int method = 0; method < METHODS; method++) {
        qsort(ratios[method], PLANTS, sizeof(float), ascending);
        printf("| %s | %.3f | %.3f | %.2f |\n", methods[method].name, ratios[method][PLANTS / 2],
               ratios[method][PLANTS * 9 / 10], (double)trips[method] / PLANTS);
    }
    return !(ratios[0][PLANTS / 2] <= 1.10f && trips[0] <= PLANTS);
}
