/* For `check`, which links it with --wrap=plate_solve: the first design that is solved kills its process, always. */
#define _POSIX_C_SOURCE 200809L
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cold_plate.h"

double __real_plate_solve(const double design[VARIABLES], size_t mesh);

double __wrap_plate_solve(const double design[VARIABLES], size_t mesh) {
    double run[VARIABLES + 1] = {(double)mesh}, fatal[VARIABLES + 1];
    memcpy(run + 1, design, VARIABLES * sizeof *design);
    const int first = open("fatal.bin", O_WRONLY | O_CREAT | O_EXCL, 0600);
    if (first >= 0 && write(first, run, sizeof run) > 0) raise(SIGKILL);

    const int file = open("fatal.bin", O_RDONLY);
    if (read(file, fatal, sizeof fatal) == sizeof fatal && !memcmp(fatal, run, sizeof run)) raise(SIGKILL);
    close(file);
    return __real_plate_solve(design, mesh);
}
