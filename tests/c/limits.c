/* Past each stated limit comes a clear refusal, in 64 MiB of memory and a few seconds of processor time. */
#define _POSIX_C_SOURCE 200809L
#include <sys/resource.h>
#include <unistd.h>

#include "check.h"

static char text[512];

static void cap_memory_and_time(void) {
    const struct rlimit memory = {64 << 20, 64 << 20}, time = {10, 10};
    CHECK(setrlimit(RLIMIT_DATA, &memory) == 0 && setrlimit(RLIMIT_CPU, &time) == 0);
}

static void expect_text(const char *part) {
    if (!strstr(text, part)) fprintf(stderr, "the text is: %s\n", text);
    CHECK(strstr(text, part));
}

/* Each call that could allocate for the config refuses it. */
static void refused(const API(config) *config, mft_status status, const char *cause) {
    API(result) result = {.size = sizeof result};
    API(search) *search;
    mft_journal *journal;
    real x[2];
    EXPECT(status, API(optimize)(config, bowl, x, &result));
    EXPECT(status, API(journal_open)("never.csv", config, &journal, &search, text, sizeof text));
    expect_text(cause);
    CHECK(API(memory_size)(config) == 0 && access("never.csv", F_OK) != 0);
}

static API(config) widest_config(void) {
    static real lower[MFT_MAX_DIM], upper[MFT_MAX_DIM];
    API(config) config = square_config(MFT_AUTO, 10);
    for (size_t i = 0; i < MFT_MAX_DIM; i++) upper[i] = 1;
    config.dim = MFT_MAX_DIM, config.lower = config.guess = lower, config.upper = upper;
    return config;
}

static void the_dimension_is_limited(void) {
    const size_t too_many[] = {MFT_MAX_DIM + 1, SIZE_MAX / 2, SIZE_MAX};
    API(config) config = widest_config();
    EXPECT(MFT_OK, API(check)(&config, NULL, 0));
    for (size_t i = 0; i < COUNT(too_many); i++) {
        config.dim = too_many[i];
        refused(&config, MFT_BAD_PARAMETERS, "must be from 1 to 4096");
    }
}

static void the_queries_in_flight_and_the_levels_are_limited(void) {
    API(config) config = square_config(MFT_LEAN, 10);
    config.max_pending = MFT_MAX_PENDING, config.levels = MFT_MAX_LEVELS;
    EXPECT(MFT_OK, API(check)(&config, NULL, 0));
    config.max_pending++;
    refused(&config, MFT_BAD_SETTING, "max_pending must be from 1 to 65536");
    config.max_pending = SIZE_MAX;
    refused(&config, MFT_BAD_SETTING, "max_pending must be from 1 to 65536");
    config.max_pending = 0, config.levels++;
    refused(&config, MFT_BAD_FIDELITY, "levels must be from 1 to 256");
    config.levels = UINT32_MAX, config.level_costs = config.upper, config.cost = NULL;
    refused(&config, MFT_BAD_FIDELITY, "levels must be from 1 to 256");
}

static void names_are_limited(void) {
    static char name[1 << 20];
    const char *const names[] = {"short", name};
    API(config) config = square_config(MFT_LEAN, 10);
    config.names = names;
    memset(name, 'n', 255);
    EXPECT(MFT_OK, API(check)(&config, NULL, 0));
    name[255] = 'n';
    refused(&config, MFT_BAD_PARAMETERS, "names[1] must be 1 to 255 bytes");
    memset(name, 'n', sizeof name - 1);
    refused(&config, MFT_BAD_PARAMETERS, "names[1] must be 1 to 255 bytes");
}

/* Appends `count` copies of a piece, and then zeros up to `size`, which take no room on the disk. */
static void grow(const char *piece, long count, off_t size) {
    FILE *file = fopen("huge.csv", "ab");
    CHECK(file);
    while (count-- > 0) fputs(piece, file);
    CHECK(fclose(file) == 0 && (size == 0 || truncate("huge.csv", size) == 0));
}

static void table_refused(const char *start, const char *piece, long count, off_t size, const char *cause) {
    const API(config) config = square_config(MFT_LEAN, 10);
    write_file("huge.csv", "wb", start);
    grow(piece, count, size);
    EXPECT(MFT_BAD_FILE, API(add_table)(fresh_search(&config), &config, "huge.csv", NULL, NULL, text, sizeof text));
    expect_text(cause);
    CHECK(remove("huge.csv") == 0);
}

static void tables_are_limited(void) {
    const char *const titles = "x0,x1,value\n", *const long_row = "row 2: it is longer than 4 MiB";
    table_refused("x0,x1,value\r\n0,0,", "\xe4\xe4\xe4\xe4\xe4\xe4\xe4\xe4\xe4,", 500000, 120000000, long_row);
    table_refused("x0,x1,value\n0,0,\"", "a cell that is never closed \xe4\n", 200000, 120000000, long_row);
    table_refused(titles, "", 0, (128 << 20) + 1, "larger than 128 MiB");
    table_refused("", "a,", 20000, 0, "more than 16384 columns");
    table_refused(titles, "0,0,1\n\n\n\n\n\n\n\n\n\n\n", 110000, 0, "more than 1048576 rows");
}

static void a_search_too_large_for_the_heap_is_refused(void) {
    static real x[MFT_MAX_DIM];
    API(config) config = widest_config();
    API(result) result = {.size = sizeof result};
    API(search) *search;
    mft_journal *journal;
    config.max_pending = MFT_MAX_PENDING;
    EXPECT(MFT_NO_MEMORY, API(optimize)(&config, bowl, x, &result));
    EXPECT(MFT_NO_MEMORY, API(journal_open)("wide.csv", &config, &journal, &search, text, sizeof text));
}

static void a_table_too_large_for_the_heap_is_refused(void) {
    const API(config) config = square_config(MFT_LEAN, 10);
    const mft_table_options options = {.size = sizeof options, .decimal_mark = '.'};
    API(search) *search = fresh_search(&config);
    write_file("huge.csv", "wb", "x0,x1,value\n");
    grow("0,0,1\n", 200000, 0);
    void *ballast = malloc(60 << 20);
    EXPECT(MFT_NO_MEMORY, API(add_table)(search, &config, "huge.csv", &options, NULL, text, sizeof text));
    expect_text("the heap cannot hold its rows");
    free(ballast);
    CHECK(remove("huge.csv") == 0);
}

static void journal_refused(off_t size, const char *cause) {
    const API(config) config = square_config(MFT_LEAN, 10);
    API(search) *search;
    mft_journal *journal;
    EXPECT(MFT_OK, API(journal_open)("huge.csv", &config, &journal, &search, text, sizeof text));
    EXPECT(MFT_OK, mft_journal_close(journal));
    grow("9", 1, size);
    EXPECT(MFT_BAD_FILE, API(journal_open)("huge.csv", &config, &journal, &search, text, sizeof text));
    expect_text(cause);
    EXPECT(MFT_BAD_FILE, mft_journal_plot("huge.csv", "huge.svg", text, sizeof text));
    expect_text(cause);
    CHECK(remove("huge.csv") == 0);
}

int main(void) {
    if (!has_runner()) cap_memory_and_time();
    the_dimension_is_limited();
    the_queries_in_flight_and_the_levels_are_limited();
    names_are_limited();
    /* The rest is about the caps, which would measure the runner. */
    if (has_runner()) return 0;
    tables_are_limited();
    journal_refused((off_t)16 << 30, "longer than 4 MiB");
    journal_refused(((off_t)16 << 30) + 1, "larger than 16 GiB");
    a_search_too_large_for_the_heap_is_refused();
    a_table_too_large_for_the_heap_is_refused();
}
