/* Journals, tables, the picture and the printer, through the C API. */
#define _POSIX_C_SOURCE 200809L
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

static mft_journal *journal;
static char text[512];

static API(search) *open_journal(const char *path, const API(config) *config) {
    API(search) *search = NULL;
    EXPECT(MFT_OK, API(journal_open)(path, config, &journal, &search, text, sizeof text));
    CHECK(text[0] == 0);
    return search;
}

static mft_journal_info describe(void) {
    mft_journal_info info = {.size = sizeof info};
    EXPECT(MFT_OK, mft_journal_describe(journal, &info));
    return info;
}

static const char *read_file(const char *path) {
    static char content[4096];
    FILE *file = fopen(path, "rb");
    CHECK(file);
    content[fread(content, 1, sizeof content - 1, file)] = 0;
    fclose(file);
    return content;
}

/* Killed with a job in flight and a torn row, a run ends as one that had no journal. */
static void a_run_resumes_to_the_same_answer(int32_t strategy) {
    API(config) config = square_config(strategy, 15);
    API(query) query = {.size = sizeof query};
    API(result) plain = {.size = sizeof plain}, resumed = plain;
    real x[2], plain_x[2];
    EXPECT(MFT_OK, API(optimize)(&config, bowl, plain_x, &plain));

    remove("run.csv");
    int job[2], ending;
    CHECK(pipe(job) == 0);
    const pid_t driver = fork();
    if (driver == 0) {
        API(search) *doomed = open_journal("run.csv", &config);
        for (int told = 0; API(ask)(doomed, x, &query) == MFT_OK && told < 7; told++)
            EXPECT(MFT_OK, API(tell)(doomed, query.ticket, bowl(x, 2, query.fidelity, NULL)));
        CHECK(write(job[1], &query, sizeof query) == sizeof query && write(job[1], x, sizeof x) == sizeof x);
        for (;;) pause();
    }
    CHECK(driver > 0 && close(job[1]) == 0);
    CHECK(read(job[0], &query, sizeof query) == sizeof query && read(job[0], x, sizeof x) == sizeof x);
    CHECK(kill(driver, SIGKILL) == 0 && waitpid(driver, &ending, 0) == driver && close(job[0]) == 0);
    write_file("run.csv", "ab", "result,8,0.");

    API(search) *search = open_journal("run.csv", &config);
    API(result) found = plain;
    EXPECT(MFT_OK, API(progress)(search, &found));
    CHECK(found.resumed == 7 && found.pending == 1 && plain.resumed == 0);
    CHECK(describe().evaluations == 7 && describe().torn_bytes == 11 && !describe().adopted);
    EXPECT(MFT_OK, API(tell)(search, query.ticket, bowl(x, 2, query.fidelity, NULL)));
    EXPECT(MFT_OK, API(run)(search, bowl));
    EXPECT(MFT_OK, API(best)(search, x, &resumed));
    CHECK(!memcmp(x, plain_x, sizeof x) && resumed.value == plain.value && resumed.spent == plain.spent);
    EXPECT(MFT_OK, mft_journal_plot("run.csv", "run.svg", text, sizeof text));
    CHECK(!strncmp(read_file("run.svg"), "<svg", 4));
    EXPECT(MFT_OK, mft_journal_close(journal));
}

static real closing_objective(const real *x, size_t dim, real fidelity, void *user) {
    EXPECT(MFT_BUSY, mft_journal_close(journal));
    return bowl(x, dim, fidelity, user);
}

static void refusals_name_their_cause(void) {
    API(config) config = square_config(MFT_AUTO, 3), other = config;
    API(search) *search = open_journal("refusals.csv", &config), *second = NULL;
    mft_journal *again = NULL;
    EXPECT(MFT_LOCKED, API(journal_open)("refusals.csv", &config, &again, &second, text, sizeof text));
    CHECK(!strcmp(text, "refusals.csv: another writer has it open"));
    EXPECT(MFT_OK, API(run)(search, closing_objective));
    EXPECT(MFT_OK, mft_journal_close(journal));

    other.goal = MFT_MAXIMIZE;
    EXPECT(MFT_OTHER_PROBLEM, API(journal_open)("refusals.csv", &other, &again, &second, NULL, 0));
    write_file("refusals.csv", "ab", "a note\n");
    EXPECT(MFT_BAD_FILE, API(journal_open)("refusals.csv", &config, &again, &second, text, 9));
    CHECK(!strcmp(text, "refusals"));
    EXPECT(MFT_FILE_FAILED, API(journal_open)("no/folder.csv", &config, &again, &second, text, sizeof text));
    other.budget = 0;
    EXPECT(MFT_BAD_BUDGET, API(journal_open)("never.csv", &other, &again, &second, text, sizeof text));
    EXPECT(MFT_NULL_POINTER, API(journal_open)(NULL, &config, &again, &second, text, sizeof text));
    EXPECT(MFT_NULL_POINTER, API(journal_open)("never.csv", &config, NULL, &second, text, sizeof text));
    EXPECT(MFT_FILE_FAILED, mft_journal_plot("never.csv", "never.svg", text, sizeof text));
    EXPECT(MFT_NULL_POINTER, mft_journal_error(NULL, text, sizeof text));
    EXPECT(MFT_OK, mft_journal_close(NULL));
    CHECK(!again && !second && access("never.csv", F_OK) != 0);
}

/* A limit on the size of files stops a write part way, as a full disk does. */
static void a_full_disk_loses_nothing(rlim_t room) {
    API(config) config = square_config(MFT_LEAN, 40);
    API(result) plain = {.size = sizeof plain}, result = plain;
    struct rlimit usual, tight;
    real x[2];
    EXPECT(MFT_OK, API(optimize)(&config, bowl, x, &plain));
    remove("full.csv");
    API(search) *search = open_journal("full.csv", &config);

    CHECK(getrlimit(RLIMIT_FSIZE, &usual) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    tight = usual;
    tight.rlim_cur = room;
    CHECK(setrlimit(RLIMIT_FSIZE, &tight) == 0);
    mft_status status = API(run)(search, bowl);
    CHECK(setrlimit(RLIMIT_FSIZE, &usual) == 0);
    EXPECT(MFT_JOURNAL_FAILED, status);
    EXPECT(MFT_JOURNAL_FAILED, mft_journal_error(journal, text, sizeof text));
    CHECK(strstr(text, "no larger file"));

    EXPECT(MFT_OK, API(run)(search, bowl));
    EXPECT(MFT_OK, mft_journal_error(journal, text, sizeof text));
    EXPECT(MFT_OK, mft_journal_close(journal));
    EXPECT(MFT_OK, API(best)(open_journal("full.csv", &config), x, &result));
    CHECK(!describe().adopted && describe().evaluations == plain.evaluations && result.value == plain.value);
    EXPECT(MFT_OK, mft_journal_close(journal));
}

static void a_table_is_added_and_reported(void) {
    static const char *const names[] = {"span", "chord"};
    API(config) config = square_config(MFT_AUTO, 10);
    API(result) result = {.size = sizeof result};
    mft_table_options options = {.size = sizeof options, .value_column = "drag"};
    mft_table_report report = {.size = sizeof report};
    real x[2];
    config.names = names;
    API(search) *search = fresh_search(&config);
    write_file("old.csv", "wb",
               "Old runs\r\nChord;SPAN;Drag\r\n0,25;0,5;2\r\n7;0,5;1\r\n0,9;0,9;#DIV/0!\r\n0,25;0,5;2\r\n");

    EXPECT(MFT_BAD_FILE, API(add_table)(search, &config, "old.csv", NULL, NULL, text, sizeof text));
    CHECK(strstr(text, "old.csv, row 2: no column is titled \"value\""));
    EXPECT(MFT_OK, API(add_table)(search, &config, "old.csv", &options, &report, text, sizeof text));
    CHECK(report.used == 3 && report.failed == 1 && report.left_out == 1 && report.assumed_full && !report.known);
    CHECK(strstr(text, "row 4: \"7\" under \"Chord\" is out of bounds"));
    EXPECT(MFT_OK, API(best)(search, x, &result));
    CHECK(x[0] == (real)0.5 && x[1] == (real)0.25 && result.spent == 0);

    options.decimal_mark = ';';
    EXPECT(MFT_BAD_SETTING, API(add_table)(search, &config, "old.csv", &options, NULL, NULL, 0));
    config.dim = 1;
    EXPECT(MFT_BAD_PARAMETERS, API(add_table)(search, &config, "old.csv", NULL, NULL, NULL, 0));
}

static void the_printer_gives_a_file_a_few_plain_lines(void) {
    API(config) config = square_config(MFT_MFPOO, 200);
    config.cost = NULL;
    config.progress = API(print_progress);
    int usual = dup(STDERR_FILENO), lines = 0;
    FILE *capture = fopen("progress.txt", "w");
    CHECK(capture && dup2(fileno(capture), STDERR_FILENO) >= 0);
    mft_status status = API(run)(fresh_search(&config), bowl);
    CHECK(dup2(usual, STDERR_FILENO) >= 0 && close(usual) == 0 && fclose(capture) == 0);
    EXPECT(MFT_OK, status);

    const char *printed = read_file("progress.txt");
    for (const char *letter = printed; *letter; letter++) lines += *letter == '\n';
    CHECK(lines == 21 && !strpbrk(printed, "\r\033") && strstr(printed, " 50%  spent 100 of 200  best "));
    CHECK(API(print_progress)(NULL, NULL) == 0);
}

int main(void) {
    for (int32_t strategy = MFT_AUTO; strategy <= MFT_HOO; strategy++) a_run_resumes_to_the_same_answer(strategy);
    refusals_name_their_cause();
    for (rlim_t room = 4000; room < 4200; room += 70) a_full_disk_loses_nothing(room);
    a_table_is_added_and_reported();
    the_printer_gives_a_file_a_few_plain_lines();
    return 0;
}
