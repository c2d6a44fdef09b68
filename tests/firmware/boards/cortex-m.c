/* Start-up and an instruction counter for QEMU's mps2-an386 (Cortex-M4F) and microbit (Cortex-M0). */
#include "board.h"

#include <stdlib.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

/* QEMU's `-icount shift=8`. */
#define NANOSECONDS_PER_INSTRUCTION 256

#ifdef __ARM_FP
#define TIMER_MEGAHERTZ 25
#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)

static void start_hardware(void) {
    COPROCESSOR_ACCESS |= 0xFu << 20;
    __asm__ volatile("dsb; isb");
    TIMER_RELOAD = UINT32_MAX;
    TIMER_CONTROL = 1;
}

uint32_t board_ticks(void) { return ~TIMER_VALUE; }
#else
#define TIMER_MEGAHERTZ 16
#define TIMER_START REGISTER(0x40008000)
#define TIMER_CAPTURE REGISTER(0x40008040)
#define TIMER_WIDTH REGISTER(0x40008508)
#define TIMER_PRESCALER REGISTER(0x40008510)
#define TIMER_CAPTURED REGISTER(0x40008540)
#define WIDTH_32_BITS 3

static void start_hardware(void) {
    TIMER_WIDTH = WIDTH_32_BITS;
    TIMER_PRESCALER = 0;
    TIMER_START = 1;
}

uint32_t board_ticks(void) {
    TIMER_CAPTURE = 1;
    return TIMER_CAPTURED;
}
#endif

uint32_t board_instructions(uint32_t ticks) {
    const uint32_t ticks_per_thousand = TIMER_MEGAHERTZ * NANOSECONDS_PER_INSTRUCTION;
    return (uint32_t)(((uint64_t)ticks * 1000 + ticks_per_thousand / 2) / ticks_per_thousand);
}

extern uint32_t data_image[], data_start[], data_end[], bss_end[], stack_top[];
void initialise_monitor_handles(void);
int main(void);

void reset(void) {
    const uint32_t *image = data_image;
    for (volatile uint32_t *word = data_start; word < bss_end; word++) *word = word < data_end ? *image++ : 0;
    start_hardware();
    initialise_monitor_handles();
    exit(main());
}

/* newlib's exit calls it, and the start files that define it are left out. */
void _fini(void) {}

static void fault(void) { _Exit(99); }

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*non_maskable)(void), (*hard_fault)(void);
} vectors = {stack_top, reset, fault, fault};
