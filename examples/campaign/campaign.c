#include "campaign.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const NAMES[VARIABLES] = {"top_holes", "top_diameter", "top_depth", "low_holes", "low_diameter",
                                             "row_gap",   "span",         "offset",    "flow"};
static const int32_t KINDS[VARIABLES] = {[TOP_HOLES] = MFT_INTEGER, [LOW_HOLES] = MFT_INTEGER, [FLOW] = MFT_LOG};
static const double LOWER[VARIABLES] = {2, 1.5, 0.6, 2, 1.5, 0.6, 20, -8, 0.2};
static const double UPPER[VARIABLES] = {12, 5, 4, 10, 5, 4, 50, 8, 5};

/* What the meshes of a full-size model would take. These take milliseconds. */
static const double MINUTES[MESHES] = {2, 25, 240};
static const char *const MESH_NAMES[MESHES] = {"coarse", "medium", "fine"};
enum { FINE_RUNS = 15, TEXT_LENGTH = 512 };

static mft_status require(mft_status status, const char *cause) {
    if (status < 0) {
        fprintf(stderr, "%s\n", *cause ? cause : mft_status_text(status));
        campaign_abort();
    }
    return status;
}

/* For calls on the search, which may fail because the journal could not be written. */
static mft_status require_recorded(const campaign *study, mft_status status) {
    char cause[TEXT_LENGTH] = "";
    if (status == MFT_JOURNAL_FAILED) mft_journal_error(study->journal, cause, sizeof cause);
    return require(status, cause);
}

static int newest_first(const void *one, const void *other) {
    const uint64_t first = ((const job *)one)->query.ticket, second = ((const job *)other)->query.ticket;
    return (first < second) - (first > second);
}

/* These jobs died with the last driver. Under a batch system they would live on, and could simply be told. */
static void collect_orphans(campaign *study) {
    mft_result state = {.size = sizeof state};
    require(mft_progress(study->search, &state), "");
    study->orphans = calloc(state.pending + 1, sizeof *study->orphans);
    require(study->orphans ? MFT_OK : MFT_NO_MEMORY, "");
    for (; study->orphan_count < state.pending; study->orphan_count++) {
        job *orphan = &study->orphans[study->orphan_count];
        orphan->query.size = sizeof orphan->query;
        require(mft_pending(study->search, study->orphan_count, orphan->design, &orphan->query), "");
    }
    /* Older jobs have had at least as many attempts, so those on their last one start before any other. */
    qsort(study->orphans, study->orphan_count, sizeof *study->orphans, newest_first);
    printf("journal: %llu results, %zu jobs to run again\n", (unsigned long long)state.evaluations, state.pending);
}

campaign campaign_open(int argc, char **argv, size_t jobs_at_once) {
    require(argc == 4 ? MFT_OK : MFT_BAD_SETTING, "arguments: JOURNAL.csv OLD_RUNS.csv PLOT.svg");
    setvbuf(stdout, NULL, _IOLBF, BUFSIZ);
    const mft_config config = {.size = sizeof config,
                               .dim = VARIABLES,
                               .names = NAMES,
                               .kinds = KINDS,
                               .lower = LOWER,
                               .upper = UPPER,
                               .levels = MESHES,
                               .level_costs = MINUTES,
                               .budget = FINE_RUNS * MINUTES[FINE],
                               .noise = MFT_NOISELESS,
                               .max_pending = jobs_at_once};
    campaign study = {.journal_path = argv[1], .plot_path = argv[3]};
    char text[TEXT_LENGTH];
    require(mft_journal_open(study.journal_path, &config, &study.journal, &study.search, text, sizeof text), text);
    collect_orphans(&study);

    /* Rows that the journal already holds are not added again. */
    const mft_table_options columns = {.size = sizeof columns, .value_column = "Score", .level_column = "Mesh"};
    require(mft_add_table(study.search, &config, argv[2], &columns, NULL, text, sizeof text), text);
    printf("%s\n", text);
    return study;
}

/* Counts an attempt at a job that died with the last driver. Returns false if it has had them all, and so has failed. */
static bool retry(campaign *study, const job *orphan) {
    size_t attempts_left;
    require_recorded(study, mft_retry(study->search, orphan->query.ticket, &attempts_left));
    if (attempts_left == 0) printf("job %llu, given up: it ends the program\n", (unsigned long long)orphan->query.ticket);
    study->on_trial = attempts_left == 1;
    return attempts_left > 0;
}

mft_status campaign_next(campaign *study, job *next) {
    if (study->on_trial) return MFT_WAIT;
    for (;;) {
        if (study->orphan_count > 0) {
            *next = study->orphans[--study->orphan_count];
            if (!retry(study, next)) continue;
        } else {
            next->query.size = sizeof next->query;
            const mft_status status = require_recorded(study, mft_ask(study->search, next->design, &next->query));
            if (status != MFT_OK) return status;
        }
        if (plate_can_be_drilled(next->design)) return MFT_OK;

        /* A design that breaks a known constraint needs no job, and costs next to nothing. */
        const mft_report refusal = {.size = sizeof refusal, .outcome = MFT_FAILED, .cost = MFT_ZERO};
        require_recorded(study, mft_tell_with(study->search, next->query.ticket, &refusal));
        study->on_trial = false;
    }
}

void campaign_finish(campaign *study, const job *finished, double value) {
    require_recorded(study, mft_tell(study->search, finished->query.ticket, value));
    study->on_trial = false;
    printf("job %llu, %s mesh: ", (unsigned long long)finished->query.ticket, MESH_NAMES[finished->query.level]);
    if (isnan(value))
        printf("failed\n");
    else
        printf("%.2f\n", value);
}

void campaign_close(campaign *study) {
    double design[VARIABLES];
    mft_result best = {.size = sizeof best};
    require(mft_best_confirmed(study->search, design, &best), "");
    printf("best on the fine mesh: %.2f after %.0f of %.0f minutes\n", best.value, best.spent, best.budget);
    for (int variable = 0; variable < VARIABLES; variable++) printf("  %-13s %.4g\n", NAMES[variable], design[variable]);

    char text[TEXT_LENGTH];
    require(mft_journal_close(study->journal), "");
    require(mft_journal_plot(study->journal_path, study->plot_path, text, sizeof text), text);
    free(study->orphans);
}
