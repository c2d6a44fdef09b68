/* Linked beside job.c: before its main runs, the other Rust library must work too. */
#include <stdlib.h>

int neighbour_survives_panic(void);

__attribute__((constructor)) static void use_neighbour(void) {
    if (!neighbour_survives_panic()) exit(1);
}
