/* Sizes the beam of beam.toml with NLopt's COBYLA, on the fine mesh, from a random start.
 * Usage: cobyla SEED EVALUATIONS, in a folder that holds beam.inp, mesh.awk and peaks.awk.
 * Prints the least mass among the feasible designs that it ran, or "none". */
#define _XOPEN_SOURCE 700
#include <math.h>
#include <nlopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DIM = 5, LIMITS = 2 };

static const char *const names[DIM] = {"root_height", "mid_height", "tip_height", "root_width", "tip_width"};
static const double lower[DIM] = {30, 20, 10, 15, 8}, upper[DIM] = {90, 80, 50, 60, 40};
static const double limits[LIMITS] = {140, 3.2};

/* The latest run, which serves both the objective and the constraints. */
struct run {
    double x[DIM], mass, peaks[LIMITS], lightest;
};

static void simulate(struct run *run, const double *x) {
    if (memcmp(run->x, x, sizeof run->x) == 0) return;
    memcpy(run->x, x, sizeof run->x);
    FILE *input = fopen("input.txt", "w");
    if (!input) perror("input.txt"), exit(1);
    for (int i = 0; i < DIM; i++) fprintf(input, "%s = %.17g\n", names[i], x[i]);
    fputs("along = 24\nacross = 4\n", input);
    fclose(input);

    FILE *output = popen("awk -f mesh.awk input.txt && OMP_NUM_THREADS=1 ccx beam >ccx.log && awk -f peaks.awk beam.frd", "r");
    const char *format = "mass = %lf kg stress = %lf MPa deflection = %lf";
    if (!output || fscanf(output, format, &run->mass, &run->peaks[0], &run->peaks[1]) != 3)
        fputs("CalculiX gave no result\n", stderr), exit(1);
    pclose(output);
    if (run->peaks[0] <= limits[0] && run->peaks[1] <= limits[1]) run->lightest = fmin(run->lightest, run->mass);
}

static double mass(unsigned dim, const double *x, double *gradient, void *run) {
    (void)dim, (void)gradient;
    simulate(run, x);
    return ((struct run *)run)->mass;
}

static void excess(unsigned count, double *result, unsigned dim, const double *x, double *gradient, void *run) {
    (void)dim, (void)gradient;
    simulate(run, x);
    for (unsigned i = 0; i < count; i++) result[i] = ((struct run *)run)->peaks[i] / limits[i] - 1;
}

int main(int argc, char **argv) {
    if (argc != 3) return fputs("usage: cobyla SEED EVALUATIONS\n", stderr), 2;
    struct run run = {.lightest = INFINITY};
    double x[DIM], least;
    srand48(atol(argv[1]));
    for (int i = 0; i < DIM; i++) x[i] = lower[i] + (upper[i] - lower[i]) * drand48();

    nlopt_opt cobyla = nlopt_create(NLOPT_LN_COBYLA, DIM);
    nlopt_set_lower_bounds(cobyla, lower);
    nlopt_set_upper_bounds(cobyla, upper);
    nlopt_set_min_objective(cobyla, mass, &run);
    nlopt_add_inequality_mconstraint(cobyla, LIMITS, excess, &run, NULL);
    nlopt_set_maxeval(cobyla, atoi(argv[2]));
    nlopt_set_xtol_rel(cobyla, 1e-5);
    const nlopt_result status = nlopt_optimize(cobyla, x, &least);
    nlopt_destroy(cobyla);
    if (status < 0 && status != NLOPT_ROUNDOFF_LIMITED) return fprintf(stderr, "NLopt's status is %d\n", status), 1;
    if (isfinite(run.lightest)) printf("%.4f\n", run.lightest);
    else puts("none");
}
