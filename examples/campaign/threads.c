/* The campaign on eight threads. Kill it at any moment, and run it again to go on. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "campaign.h"

enum { JOBS_AT_ONCE = 8 };

/* A search belongs to one thread at a time, so the lock is held for all but the solver. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t news = PTHREAD_COND_INITIALIZER;

void campaign_abort(void) { exit(1); }

static void *work(void *study) {
    job next;
    mft_status status;
    pthread_mutex_lock(&lock);
    while ((status = campaign_next(study, &next)) != MFT_DONE) {
        if (status == MFT_WAIT) {
            pthread_cond_wait(&news, &lock);
            continue;
        }
        pthread_mutex_unlock(&lock);
        const double value = plate_solve(next.design, next.query.level);
        pthread_mutex_lock(&lock);
        campaign_finish(study, &next, value);
        pthread_cond_broadcast(&news);
    }
    pthread_mutex_unlock(&lock);
    return NULL;
}

int main(int argc, char **argv) {
    campaign study = campaign_open(argc, argv, JOBS_AT_ONCE);
    pthread_t workers[JOBS_AT_ONCE];
    for (int worker = 0; worker < JOBS_AT_ONCE; worker++)
        if (pthread_create(&workers[worker], NULL, work, &study) != 0) return fputs("no thread\n", stderr), 1;
    for (int worker = 0; worker < JOBS_AT_ONCE; worker++) pthread_join(workers[worker], NULL);
    campaign_close(&study);
    return 0;
}
