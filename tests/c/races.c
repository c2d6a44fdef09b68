/* Two writers race for one journal on a file system without locks. */
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "check.h"

enum { RACES = 1000, TURNS = 3, WRITERS = 2, CHECK_FAILED = 100 };

/* These take the place of the system's calls. A sync takes a moment, as on a network, but spares the disk. */
int flock(int descriptor, int operation) {
    (void)descriptor, (void)operation;
    errno = ENOLCK;
    return -1;
}

int fdatasync(int descriptor) {
    (void)descriptor;
    return nanosleep(&(struct timespec){0, 1000}, NULL);
}

static API(search) *open_journal(mft_journal **journal) {
    const API(config) config = square_config(MFT_LEAN, 20);
    API(search) *search = NULL;
    const mft_status status = API(journal_open)("run.csv", &config, journal, &search, NULL, 0);
    if (status != MFT_OK && status != MFT_JOURNAL_FAILED) _exit(CHECK_FAILED);
    return status == MFT_OK ? search : NULL;
}

static void wait_for_the_start(int gun[2]) {
    char nothing;
    if (close(gun[1]) != 0 || read(gun[0], &nothing, 1) != 0) _exit(CHECK_FAILED);
}

/* Exits with the number of results that were acknowledged. The writers' values differ in length. */
static void write_rows(int gun[2], int race_to_open, real value) {
    API(query) query = {.size = sizeof query};
    mft_journal *journal = NULL;
    real x[2];
    int acknowledged = 0;
    if (race_to_open) wait_for_the_start(gun);
    API(search) *search = open_journal(&journal);
    if (!race_to_open) wait_for_the_start(gun);
    for (int turn = 0; search && turn < TURNS; turn++)
        acknowledged += API(ask)(search, x, &query) == MFT_OK && API(tell)(search, query.ticket, value) == MFT_OK;
    mft_journal_close(journal);
    _exit(acknowledged);
}

/* Returns the results that the writers stored. The journal is new, sound or torn at the start. */
static int race(int number) {
    mft_journal_info info = {.size = sizeof info};
    mft_journal *journal;
    int gun[2], acknowledged = 0, ending;
    remove("run.csv");
    if (number % 3 > 0) CHECK(open_journal(&journal) && mft_journal_close(journal) == MFT_OK);
    if (number % 3 > 1) write_file("run.csv", "ab", "ask,1,0.");

    CHECK(pipe(gun) == 0);
    for (int writer = 0; writer < WRITERS; writer++) {
        const pid_t child = fork();
        CHECK(child >= 0);
        if (child == 0) write_rows(gun, number % 2, writer ? 1 : (real)0.125);
    }
    CHECK(nanosleep(&(struct timespec){0, 500000}, NULL) == 0 && close(gun[1]) == 0 && close(gun[0]) == 0);
    for (int writer = 0; writer < WRITERS; writer++) {
        CHECK(wait(&ending) > 0 && WIFEXITED(ending) && WEXITSTATUS(ending) <= TURNS);
        acknowledged += WEXITSTATUS(ending);
    }
    CHECK(open_journal(&journal) && mft_journal_describe(journal, &info) == MFT_OK);
    CHECK(info.evaluations == (uint64_t)acknowledged && info.torn_bytes == 0);
    EXPECT(MFT_OK, mft_journal_close(journal));
    return acknowledged;
}

static void a_writer_that_was_killed_in_mid_write_is_reported_with_the_remedy(void) {
    const API(config) config = square_config(MFT_LEAN, 20);
    API(search) *search;
    mft_journal *journal;
    char text[512];
    write_file("run.csv.lock", "wb", "");
    EXPECT(MFT_JOURNAL_FAILED, API(journal_open)("run.csv", &config, &journal, &search, text, sizeof text));
    CHECK(strstr(text, ".lock file") && strstr(text, "delete it") && remove("run.csv.lock") == 0);
    CHECK(open_journal(&journal) && mft_journal_close(journal) == MFT_OK);
}

int main(void) {
    /* Each race has a winner, so the journal is safe by more than refusing both. */
    for (int number = 0; number < (has_runner() ? 6 : RACES); number++) CHECK(race(number) > 0);
#if !defined(USE_FLOAT) && !defined(FROZEN_HEADER)
    /* It waits for seconds, so one build runs it. */
    a_writer_that_was_killed_in_mid_write_is_reported_with_the_remedy();
#else
    (void)a_writer_that_was_killed_in_mid_write_is_reported_with_the_remedy;
#endif
    return 0;
}
