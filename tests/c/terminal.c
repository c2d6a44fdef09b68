/* The progress printer on a terminal. */
#define _XOPEN_SOURCE 600
#include <fcntl.h>
#include <unistd.h>

#include "check.h"

/* What one call prints, late in a run. */
static const char *printed(const char *kind_of_terminal, uint64_t resumed) {
    static char text[256];
    API(result) result = {.size = sizeof result, .evaluations = 1234, .has_answer = 1, .value = (real)-0.123456,
                          .std_error = (real)0.012, .budget = 6000, .spent = 3000, .last_cost = 20,
                          .resumed = resumed, .confirmed = 1};
#ifndef FROZEN_HEADER
    result.feasible = 1, result.best_seen = (real)NAN;
#endif
    int screen = posix_openpt(O_RDWR | O_NOCTTY), usual = dup(STDERR_FILENO);
    CHECK(screen >= 0 && grantpt(screen) == 0 && unlockpt(screen) == 0 && setenv("TERM", kind_of_terminal, 1) == 0);
    int terminal = open(ptsname(screen), O_WRONLY | O_NOCTTY);
    CHECK(terminal >= 0 && dup2(terminal, STDERR_FILENO) >= 0);
    API(print_progress)(&result, NULL);
    CHECK(dup2(usual, STDERR_FILENO) >= 0 && close(usual) == 0 && close(terminal) == 0);

    memset(text, 0, sizeof text);
    for (size_t length = 0; !strchr(text, '\n'); length = strlen(text))
        CHECK(read(screen, text + length, sizeof text - 1 - length) > 0);
    close(screen);
    return text;
}

int main(void) {
    const char *const up = "\033[A";
    const char *first = printed("xterm", 1233);
    CHECK(!strstr(first, up));
    CHECK(strstr(first, "[#####     ] 50% of 6000  best -0.123456 +- 0.012  fidelity 0.00  runs 1234\033"));
    CHECK(strstr(printed("xterm", 1232), up) && strstr(printed("xterm", 0), up));
    CHECK(!strstr(printed("xterm", 1233), up));
    CHECK(!strchr(printed("dumb", 0), '\033'));
    return 0;
}
