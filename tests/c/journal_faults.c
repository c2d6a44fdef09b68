/* A journal and its picture among forks, crashes, full disks and a full heap. */
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

static mft_journal *journal;
static API(search) *search;
static char text[512];

/* Takes the place of the system's call, as a network share that refuses the kind of sync that is asked for first. */
static int sync_error;
int fdatasync(int descriptor) {
    (void)descriptor;
    errno = sync_error;
    return sync_error ? -1 : 0;
}

static mft_status open_journal(const char *path) {
    API(config) config = square_config(MFT_LEAN, 12);
    config.cost = NULL;
    return API(journal_open)(path, &config, &journal, &search, text, sizeof text);
}

static API(result) progress(void) {
    API(result) result = {.size = sizeof result};
    EXPECT(MFT_OK, API(progress)(search, &result));
    return result;
}

/* Runs `action` in a child, and returns how that ended. */
static int in_child(void (*action)(void)) {
    int ending;
    const pid_t child = fork();
    if (child == 0) action(), _exit(0);
    CHECK(child > 0 && waitpid(child, &ending, 0) == child);
    return ending;
}

static void close_it(void) { EXPECT(MFT_OK, mft_journal_close(journal)); }
static void find_it_locked(void) { EXPECT(MFT_LOCKED, open_journal("forked.csv")); }
static void fail_to_write(void) { EXPECT(MFT_JOURNAL_FAILED, API(run)(search, bowl)); }

static void neither_a_child_nor_a_reader_frees_the_lock(void) {
    EXPECT(MFT_OK, open_journal("forked.csv"));
    CHECK(in_child(fail_to_write) == 0 && in_child(close_it) == 0);
    EXPECT(MFT_OK, mft_journal_plot("forked.csv", "forked.svg", text, sizeof text));
    find_it_locked();
    CHECK(in_child(find_it_locked) == 0);
    EXPECT(MFT_OK, API(run)(search, bowl));
    close_it();
    CHECK(access("forked.csv.lock", F_OK) != 0);
}

/* The worker lives until this pipe is closed. */
static int leash[2];

static void fork_a_worker_and_die(void) {
    EXPECT(MFT_OK, open_journal("orphaned.csv"));
    if (fork() == 0) _exit(close(leash[1]) || read(leash[0], text, 1));
    raise(SIGKILL);
}

static void a_child_that_outlives_its_parent_keeps_no_lock(void) {
    CHECK(pipe(leash) == 0);
    const int ending = in_child(fork_a_worker_and_die);
    CHECK(WIFSIGNALED(ending));
    EXPECT(MFT_OK, open_journal("orphaned.csv"));
    close_it();
    CHECK(close(leash[0]) == 0 && close(leash[1]) == 0);
}

static void crash_at_ticket_four(const real *x, size_t dim, const API(query) *query, API(report) *report, void *user) {
    if (query->ticket == 4) raise(SIGKILL);
    report->value = bowl(x, dim, query->fidelity, user);
}

static void run_until_the_crash(void) {
    EXPECT(MFT_OK, open_journal("crashing.csv"));
    EXPECT(MFT_OK, API(run_with)(search, crash_at_ticket_four));
    close_it();
}

static void a_point_that_kills_the_process_fails_after_three_attempts(void) {
    int crashes = 0;
    while (crashes < 9 && in_child(run_until_the_crash) != 0) crashes++;
    EXPECT(MFT_OK, open_journal("crashing.csv"));
    CHECK(crashes == 3 && progress().failures == 1 && progress().evaluations == 12);
    close_it();
}

static void a_refused_sync_falls_back_and_a_failed_one_does_not(void) {
    EXPECT(MFT_OK, open_journal("share.csv"));
    sync_error = EIO;
    EXPECT(MFT_JOURNAL_FAILED, API(run)(search, bowl));
    sync_error = ENOTSUP;
    EXPECT(MFT_OK, API(run)(search, bowl));
    sync_error = 0;
    close_it();
}

static off_t size_of(const char *path) {
    struct stat status;
    CHECK(stat(path, &status) == 0);
    return status.st_size;
}

static void limit(int resource, rlim_t most) {
    struct rlimit limits;
    CHECK(getrlimit(resource, &limits) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    limits.rlim_cur = most;
    CHECK(setrlimit(resource, &limits) == 0);
}

static void plot_on_a_full_disk(void) {
    limit(RLIMIT_FSIZE, 100);
    EXPECT(MFT_FILE_FAILED, mft_journal_plot("share.csv", "share.svg", text, sizeof text));
}

static void a_failed_plot_leaves_the_former_picture_whole(void) {
    EXPECT(MFT_OK, mft_journal_plot("share.csv", "share.svg", text, sizeof text));
    const off_t size = size_of("share.svg");
    CHECK(in_child(plot_on_a_full_disk) == 0 && size_of("share.svg") == size);
}

enum { ROWS = 60000 };

static mft_status add_table(const char *path) {
    const API(config) config = square_config(MFT_LEAN, 12);
    return API(add_table)(search, &config, path, NULL, NULL, text, sizeof text);
}

static void add_the_table_on_a_disk_that_fills(void) {
    EXPECT(MFT_OK, open_journal("long.csv"));
    const off_t size = size_of("long.csv");
    limit(RLIMIT_FSIZE, 1 << 20);
    EXPECT(MFT_JOURNAL_FAILED, add_table("table.csv"));
    CHECK(size_of("long.csv") == size && !progress().has_answer);
}

static rlim_t heap;

/* Exits with 0 if all went well, and with 2 if memory ran out. */
static void use_files_in_little_memory(void) {
    mft_status status;
    remove("long.csv");
    limit(RLIMIT_DATA, heap);
    if ((status = open_journal("long.csv")) == MFT_OK && (status = add_table("wide.csv")) == MFT_BAD_FILE &&
        (status = add_table("table.csv")) == MFT_OK) {
        close_it();
        status = open_journal("long.csv");
    }
    CHECK(status == MFT_OK || status == MFT_NO_MEMORY);
    _exit(status == MFT_OK ? 0 : 2);
}

static void a_table_is_stored_whole_or_refused_whatever_runs_out(void) {
    FILE *table = fopen("table.csv", "w"), *wide = fopen("wide.csv", "w");
    CHECK(table && wide && fputs("x0,x1,value\n", table) >= 0);
    for (int row = 0; row < ROWS; row++) fprintf(table, "0.%06d,0.5,%d\n", row, row);
    for (int column = 0; column < 1000000; column++) fputs("\xe4,", wide);
    CHECK(fclose(table) == 0 && fclose(wide) == 0 && in_child(add_the_table_on_a_disk_that_fills) == 0);

    int refusals = 0, ending;
    for (heap = 2 << 20; (ending = in_child(use_files_in_little_memory)) != 0; heap += 1 << 20) {
        CHECK(WIFEXITED(ending) && WEXITSTATUS(ending) == 2 && heap < 64 << 20);
        refusals++;
    }
    CHECK(refusals > 2);
}

/* Takes all that the heap has, down to its smallest pieces, and returns them as a list. */
static void **exhaust_the_heap(void) {
    void **list = NULL, **piece;
    for (size_t size = 1 << 20; size >= sizeof *list; size = size > 2048 ? size / 2 : size - 8)
        while ((piece = malloc(size))) *piece = list, list = piece;
    return list;
}

static void ask_and_tell_on_a_full_heap(void) {
    API(query) first = {.size = sizeof first}, second = first;
    mft_journal_info info = {.size = sizeof info};
    real x[2];
    EXPECT(MFT_OK, open_journal("heap.csv"));
    EXPECT(MFT_OK, API(ask)(search, x, &first));
    limit(RLIMIT_DATA, 16 << 20);
    void **list = exhaust_the_heap();
    EXPECT(MFT_NO_MEMORY, API(ask)(search, x, &second));
    EXPECT(MFT_NO_MEMORY, API(tell)(search, first.ticket, 1));
    EXPECT(MFT_NO_MEMORY, API(add_earlier)(search, x, 1, 1));
    EXPECT(MFT_NO_MEMORY, add_table("table.csv"));
    EXPECT(MFT_NO_MEMORY, mft_journal_plot("heap.csv", "heap.svg", text, sizeof text));
    EXPECT(MFT_NO_MEMORY, open_journal("other.csv"));
    for (void **next; list; list = next) next = *list, free(list);

    EXPECT(MFT_OK, API(tell)(search, first.ticket, 1));
    EXPECT(MFT_OK, API(run)(search, bowl));
    close_it();
    CHECK(open_journal("heap.csv") == MFT_OK && mft_journal_describe(journal, &info) == MFT_OK && !info.adopted);
}

int main(void) {
    neither_a_child_nor_a_reader_frees_the_lock();
    a_child_that_outlives_its_parent_keeps_no_lock();
    a_point_that_kills_the_process_fails_after_three_attempts();
    a_refused_sync_falls_back_and_a_failed_one_does_not();
    a_failed_plot_leaves_the_former_picture_whole();
    /* Limits on memory would measure the runner. */
    if (has_runner()) return 0;
    a_table_is_stored_whole_or_refused_whatever_runs_out();
    CHECK(in_child(ask_and_tell_on_a_full_heap) == 0);
    return 0;
}
