/* What a program can measure of itself on an emulated board. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

/* A counter that follows the instructions executed, and wraps. */
uint32_t board_ticks(void);

/* The instructions that a difference of two readings stands for. */
uint32_t board_instructions(uint32_t ticks);

#endif
