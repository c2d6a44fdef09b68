/* The campaign on MPI: rank 0 asks and tells, and the others evaluate. Only rank 0 touches the files. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include "campaign.h"

/* A message's tag is the mesh to solve on, or one of these. */
enum { TAG_RESULT = MESHES, TAG_STOP };
enum { DRIVER = 0 };

typedef struct {
    bool busy;
    job task;
} worker;

/* A rank that merely exits may leave the others waiting for it until the job's time is up. */
void campaign_abort(void) {
    MPI_Abort(MPI_COMM_WORLD, 1);
    exit(1);
}

/* Gives each idle worker a job, while there are jobs. Returns the number of busy workers. */
static int hand_out(campaign *study, worker workers[], int ranks) {
    int busy = 0;
    bool more = true;
    for (int rank = 1; rank < ranks; rank++) {
        job *task = &workers[rank].task;
        if (!workers[rank].busy && more) {
            more = workers[rank].busy = campaign_next(study, task) == MFT_OK;
            if (more) MPI_Send(task->design, VARIABLES, MPI_DOUBLE, rank, (int)task->query.level, MPI_COMM_WORLD);
        }
        busy += workers[rank].busy;
    }
    return busy;
}

static void drive(int argc, char **argv, int ranks) {
    worker *workers = calloc((size_t)ranks, sizeof *workers);
    if (!workers) campaign_abort();
    campaign study = campaign_open(argc, argv, (size_t)ranks - 1);
    /* MFT_WAIT comes only while a job is in flight, so with no worker busy the search is done. */
    while (hand_out(&study, workers, ranks) > 0) {
        double value;
        MPI_Status message;
        MPI_Recv(&value, 1, MPI_DOUBLE, MPI_ANY_SOURCE, TAG_RESULT, MPI_COMM_WORLD, &message);
        workers[message.MPI_SOURCE].busy = false;
        campaign_finish(&study, &workers[message.MPI_SOURCE].task, value);
    }
    for (int rank = 1; rank < ranks; rank++) MPI_Send(NULL, 0, MPI_DOUBLE, rank, TAG_STOP, MPI_COMM_WORLD);
    campaign_close(&study);
    free(workers);
}

static void evaluate(void) {
    for (;;) {
        double design[VARIABLES];
        MPI_Status message;
        MPI_Recv(design, VARIABLES, MPI_DOUBLE, DRIVER, MPI_ANY_TAG, MPI_COMM_WORLD, &message);
        if (message.MPI_TAG == TAG_STOP) return;
        const double value = plate_solve(design, (size_t)message.MPI_TAG);
        MPI_Send(&value, 1, MPI_DOUBLE, DRIVER, TAG_RESULT, MPI_COMM_WORLD);
    }
}

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks < 2)
        fputs("it needs two ranks or more: run it with mpirun -n\n", stderr);
    else if (rank == DRIVER)
        drive(argc, argv, ranks);
    else
        evaluate();
    MPI_Finalize();
    return ranks < 2;
}
