/* Prints the bits of every query of three searches. points.py and points.f90 state the same problems, and every
 * language and platform must print the same. Given a path, it keeps or resumes the first search in that journal. */
#include <inttypes.h>
#include <mftree.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void require(int holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "failed: %s\n", what);
    exit(1);
}

static void print_bits(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    printf(" %016" PRIX64, bits);
}

/* Each product is a statement, so that no compiler fuses it with a sum. */
static double square(double number) {
    volatile double product = number * number;
    return product;
}

static double cost(double fidelity, void *user) {
    (void)user;
    return 0.125 + square(fidelity);
}

static void drive(mft_search *search, size_t constraints) {
    double x[4], load;
    mft_query query = {.size = sizeof query};
    mft_status status;
    while ((status = mft_ask(search, x, &query)) == MFT_OK) {
        mft_report report = {.size = sizeof report, .constraints = constraints ? &load : NULL};
        report.value = square(x[0] - 0.25) + square(x[1] - 1) + square(x[2] - 3) + x[3] + (1 - query.fidelity);
        load = x[0] + x[1];
        printf("%" PRIu64 " %016" PRIX64, query.ticket, query.seed);
        print_bits(query.fidelity);
        for (int index = 0; index < 4; index++) print_bits(x[index]);
        printf("\n");
        require(mft_tell_with(search, query.ticket, &report) == MFT_OK, "tell");
    }
    require(status == MFT_DONE, "ask");
}

static void drive_in_memory(const mft_config *config) {
    size_t bytes = mft_memory_size(config);
    void *memory = malloc(bytes);
    mft_search *search;
    require(mft_init(memory, bytes, config, &search) == MFT_OK, "init");
    drive(search, config->constraints);
    free(memory);
}

static void drive_in_journal(const char *path, const mft_config *config) {
    mft_journal *journal;
    mft_search *search;
    mft_journal_info info = {.size = sizeof info};
    char text[512];
    require(mft_journal_open(path, config, &journal, &search, text, sizeof text) == MFT_OK, text);
    require(mft_journal_describe(journal, &info) == MFT_OK && !info.adopted, "replay");
    drive(search, config->constraints);
    mft_journal_close(journal);
}

int main(int count, char **arguments) {
    const mft_config plain = {
        .size = sizeof plain,
        .dim = 4,
        .lower = (const double[]){-1, 0.01, 1, 0},
        .upper = (const double[]){2, 10, 8, 2},
        .kinds = (const int32_t[]){MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_CATEGORICAL},
        .names = (const char *const[]){"shift", "gain", "blades", "metal"},
        .labels = (const char *const[]){NULL, NULL, NULL, "steel|brass|zinc"},
        .budget = 14,
        .seed = 7,
    };
    mft_config limited = plain, paper = plain;
    limited.levels = 3;
    limited.level_costs = (const double[]){0.125, 0.25, 1};
    limited.constraints = 1;
    limited.constraint_names = (const char *const[]){"load"};
    limited.constraint_upper = (const double[]){1};
    limited.linear_constraints = 1;
    limited.linear_coefficients = (const double[]){1, 0, 1, 0};
    limited.linear_upper = (const double[]){7};
    if (count > 1) {
        drive_in_journal(arguments[1], &limited);
        return 0;
    }
    drive_in_memory(&limited);
    limited.strategy = MFT_LEAN;
    drive_in_memory(&limited);
    paper.strategy = MFT_MFPOO;
    paper.cost = cost;
    drive_in_memory(&paper);
    return 0;
}
