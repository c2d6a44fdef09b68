/* Random calls, misuse included. Usage: random_calls [CALLS [SEED]] */
#include "calls.h"

int main(int count, char **arguments) {
    long wanted = count > 1 ? atol(arguments[1]) : 20000, calls = 0;
    uint64_t state = count > 2 ? strtoull(arguments[2], NULL, 10) : 1;
    static uint8_t bytes[2048];
    while (calls < wanted) {
        for (size_t i = 0; i < sizeof bytes; i++) {
            state = state * 6364136223846793005u + 1442695040888963407u; /* Knuth's MMIX generator */
            bytes[i] = (uint8_t)(state >> 56);
        }
        calls += play(bytes, 64 + (size_t)(state >> 32) % (sizeof bytes - 64));
    }
    printf("%ld calls\n", calls);
}
