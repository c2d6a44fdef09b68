/* Random calls, misuse included. Usage: random_calls [CALLS [SEED]]
   It writes files in the current folder, and prints how often it called each function. */
#include "player/play.h"

/* A game takes milliseconds. One that takes this many seconds, even under valgrind, hangs: SIGALRM ends it. */
enum { HANG_SECONDS = 120, USUAL_CALLS = 20000 };

int main(int count, char **arguments) {
    long wanted = count > 1 ? atol(arguments[1]) : USUAL_CALLS, calls = 0;
    uint64_t state = count > 2 ? strtoull(arguments[2], NULL, 10) : 1;
    static uint8_t bytes[2048];
    while (calls < wanted) {
        for (size_t i = 0; i < sizeof bytes; i++) {
            state = state * 6364136223846793005u + 1442695040888963407u; /* Knuth's MMIX generator */
            bytes[i] = (uint8_t)(state >> 56);
        }
        alarm(HANG_SECONDS);
        calls += play(bytes, 64 + (size_t)(state >> 32) % (sizeof bytes - 64));
    }
    for (size_t i = 0; tally[i].name; i++) printf("%s %ld\n", tally[i].name, tally[i].count);
    for (int strategy = 0; strategy < STRATEGIES; strategy++) {
        CHECK(wanted < USUAL_CALLS || checks_by_strategy[strategy] > 0);
        printf("strategy-%d %ld\n", strategy, checks_by_strategy[strategy]);
    }
    printf("passed %ld\n", calls);
}
