/* The campaign that both drivers run: its config, its journal and its reports. An error calls campaign_abort. */
#ifndef CAMPAIGN_H
#define CAMPAIGN_H

#include <mftree.h>
#include <stdbool.h>

#include "cold_plate.h"

typedef struct {
    mft_query query;
    double design[VARIABLES];
} job;

/* One thread at a time may use it. */
typedef struct {
    mft_journal *journal;
    mft_search *search;
    const char *journal_path, *plot_path;
    /* The jobs that were in flight when the last driver died, and are not yet started again. The oldest comes last. */
    job *orphans;
    size_t orphan_count;
    /* Whether a job is on its last attempt. It runs alone, so that another's crash is not held against it. */
    bool on_trial;
} campaign;

/* Each driver defines how an error ends the program, with all of its workers. It does not return. */
void campaign_abort(void);

/* Starts or resumes the campaign that the command line names: JOURNAL.csv OLD_RUNS.csv PLOT.svg. */
campaign campaign_open(int argc, char **argv, size_t jobs_at_once);

/* Writes the next job and returns MFT_OK, or returns MFT_WAIT or MFT_DONE as mft_ask does. */
mft_status campaign_next(campaign *study, job *next);

/* Takes a job's result, which is NaN if its mesh failed. */
void campaign_finish(campaign *study, const job *finished, double value);

/* Prints the answer, draws the plot, and closes the journal. */
void campaign_close(campaign *study);

#endif
