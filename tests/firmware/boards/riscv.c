/* An instruction counter for QEMU's virt board. picolibc supplies the start-up. */
#include "board.h"

uint32_t board_ticks(void) {
    uint32_t count;
    __asm__ volatile(".option push; .option arch, +zicsr; csrr %0, minstret; .option pop" : "=r"(count));
    return count;
}

uint32_t board_instructions(uint32_t ticks) { return ticks; }
