/* Measures the stack and the instructions of STRATEGY, made by INIT in BYTES of memory, over a run at each of the
 * BUDGETS and a warm restart after each. Prints a line for each dimension: dim, buffer, stack, mean and worst
 * instructions. */
#include "board.h"
#include "problem.h"

#include <stdio.h>
#include <stdlib.h>

enum { PAINTED_WORDS = STRATEGY == MFT_AUTO ? 65536 : 4096, KIBIBYTE = 1024 };
#define PAINT 0x5AFEC0DEu

static unsigned char memory[512 * KIBIBYTE];

static struct {
    uint64_t step_instructions;
    uint32_t steps, worst_instructions, stack_bytes;
} tally;

static volatile uint32_t *stack_pointer(void) {
    volatile uint32_t *pointer;
#ifdef __riscv
    __asm__ volatile("mv %0, sp" : "=r"(pointer));
#else
    __asm__ volatile("mov %0, sp" : "=r"(pointer));
#endif
    return pointer;
}

__attribute__((noreturn)) static void fail(const char *what) {
    printf("%s failed\n", what);
    exit(EXIT_FAILURE);
}

static uint32_t count(uint32_t ticks) {
    uint32_t instructions = board_instructions(ticks);
    if (instructions > tally.worst_instructions) tally.worst_instructions = instructions;
    return instructions;
}

/* Makes a call that must not fail, and sets `status` and `instructions`. */
#define MEASURE(call)                                                                                            \
    do {                                                                                                         \
        uint32_t before = board_ticks();                                                                         \
        status = (call);                                                                                         \
        instructions = count(board_ticks() - before);                                                            \
        if (status < 0) fail(#call);                                                                             \
    } while (0)

/* Everything is inlined, so the paint starts at the stack pointer of each call into the library. */
__attribute__((flatten, noinline)) static void measure(const API(config) * config, size_t bytes) {
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result};
    API(search) * search;
    real x[MOST_DIM];
    mft_status status;
    uint32_t instructions;

    volatile uint32_t *top = stack_pointer(), *word;
    for (word = top - PAINTED_WORDS; word < top; word++) *word = PAINT;
    MEASURE(INIT(memory, bytes, config, &search));
    for (int run = 0; run < 2; run++) {
        for (;; tally.steps++) {
            MEASURE(API(ask)(search, x, &query));
            if (status != MFT_OK) break;
            tally.step_instructions += instructions;
            real value = evaluate(x, config->dim, &query);
            __asm__ volatile("" : "+g"(value)); /* Keeps the objective out of the count. */
            MEASURE(API(tell)(search, query.ticket, value));
            tally.step_instructions += instructions;
        }
        MEASURE(API(best)(search, x, &result));
        MEASURE(API(restart)(search, x, 0.1f, MFT_KEEP_NOISE));
    }
    for (word = top - PAINTED_WORDS; *word == PAINT; word++) continue;
    if (word == top - PAINTED_WORDS) fail("finding the stack's end");
    uint32_t used = (uint32_t)(top - word) * sizeof *word;
    if (used > tally.stack_bytes) tally.stack_bytes = used;
}

/* BYTES, and as many KiB more as the strategy itself needs to run. */
static size_t buffer_for(const API(config) * config) {
    for (size_t bytes = BYTES; bytes <= sizeof memory; bytes += KIBIBYTE) {
        API(result) result = {.size = sizeof result};
        API(search) * search;
        if (INIT(memory, bytes, config, &search) == MFT_OK && API(progress)(search, &result) == MFT_OK &&
            result.strategy == STRATEGY)
            return bytes;
    }
    fail("finding a buffer");
}

int main(void) {
    static const size_t dims[] = {DIMS};
    static const real budgets[] = {BUDGETS};
    for (size_t row = 0; row < sizeof dims / sizeof *dims; row++) {
        size_t bytes = 0;
        tally.step_instructions = tally.steps = tally.worst_instructions = tally.stack_bytes = 0;
        for (size_t run = 0; run < sizeof budgets / sizeof *budgets; run++) {
            API(config) config = problem(dims[row], STRATEGY, budgets[run]);
            /* As a controller has it. */
            if (STRATEGY == MFT_TRACK) config.levels = 2, config.max_pending = 1;
            size_t needed = buffer_for(&config);
            if (needed > bytes) bytes = needed;
            config.seed = run;
            measure(&config, bytes);
        }
        printf("%u %u %u %u %u\n", (unsigned)dims[row], (unsigned)bytes, (unsigned)tally.stack_bytes,
               (unsigned)(tally.step_instructions / tally.steps), (unsigned)tally.worst_instructions);
    }
    return 0;
}
