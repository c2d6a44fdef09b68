/*
 * mftree: a black-box optimiser for noisy, costly objectives that have cheaper, rougher versions.
 * SPDX-License-Identifier: MIT OR Apache-2.0. Generated from ffi/src by ffi/header: do not edit.
 *
 * Fill in an mft_config, and make a search in your own memory with mft_init. Then hand the objective to mft_run,
 * or loop over mft_ask and mft_tell. mft_best gives the answer at any time.
 *
 * - `mft_` is double and `mftf_` is float. The constants serve both.
 * - A negative status is an error. The call then changed nothing and wrote no output but its `text`, though a run
 *   keeps the evaluations that it finished. Every call is valid in every state, with the effect that it states.
 * - Every struct starts with `size`: set it to the sizeof, and zero the rest. Structs only grow at the end, so
 *   programs built with this header work with later libraries. Those may give new errors, and new values of `stop`
 *   and `strategy` in a result, so test a status by its sign and give each switch a default.
 * - A pointer may be null only where that is said. Each `x` has room for `dim` values.
 * - One search belongs to one thread at a time. Searches share nothing, so several may run at once, or one inside
 *   another's objective.
 * - A run's objective and its progress callback may read the search that calls them: its answer, progress, queries in
 *   flight, history and model. Any other call on it returns MFT_BUSY, and so does every call from `allowed`. A
 *   callback must return: no longjmp, and no exception.
 * - On a host, no call raises a floating-point trap, leaves a flag or mode changed, or depends on the rounding mode.
 *   Callbacks run in the caller's own floating-point environment.
 * - Firmware builds have no heap and no files. Define MFT_BARE_METAL to hide the calls that they lack. They have
 *   constraints, the history and MFT_LOG_INTEGER only if built with `extras`, and otherwise refuse such a config.
 */

#ifndef MFTREE_H
#define MFTREE_H

#include <stddef.h>
#include <stdint.h>

/** On Windows, define MFT_DLL to use the DLL. */
#ifndef MFT_API
#if defined(_WIN32) && defined(MFT_DLL)
#define MFT_API __declspec(dllimport)
#else
#define MFT_API
#endif
#endif

/**
 * Bytes in which every strategy works, in either float type. An explicit `max_pending`, `measured_cost`, `bias`,
 * constraints of any kind, `history`, or more than 101 levels can need more.
 */
#define MFT_MIN_MEMORY(dim) (4096 + 384 * (size_t)(dim))

/**
 * `goal`: look for the lowest value.
 */
#define MFT_MINIMIZE 0

/**
 * `goal`: look for the highest value.
 */
#define MFT_MAXIMIZE 1

/**
 * `strategy`: the best answer for costly objectives. In too little memory it becomes MFT_LEAN.
 */
#define MFT_AUTO 0

/**
 * `strategy`: for firmware and cheap objectives: a few kilobytes, and a few microseconds a step.
 */
#define MFT_LEAN 1

/**
 * `strategy`: the paper's Algorithm 2: several tree searches, each with its own smoothness.
 */
#define MFT_MFPOO 2

/**
 * `strategy`: the paper's Algorithm 1: one tree search.
 */
#define MFT_MFHOO 3

/**
 * `strategy`: MFPOO held at full fidelity.
 */
#define MFT_POO 4

/**
 * `strategy`: MFHOO held at full fidelity.
 */
#define MFT_HOO 5

/**
 * `strategy`: for replanning: it follows an optimum that moves a little between restarts. It searches only near the
 * guess, one query at a time, and takes no whole or categorical parameters.
 */
#define MFT_TRACK 6

/**
 * `strategy`: for tuning on a machine: from a `guess` that is known to be safe, it takes only steps that it expects to
 * meet the constraints. That is no guarantee. It works at full fidelity, one query at a time, and takes no whole or
 * categorical parameters. If the guess fails or breaks a constraint, the run ends.
 */
#define MFT_SAFE 7

/**
 * `kinds`: any number between the bounds.
 */
#define MFT_REAL 0

/**
 * `kinds`: searched evenly in its logarithm. The bounds must be positive.
 */
#define MFT_LOG 1

/**
 * `kinds`: a whole number. The bounds must be whole.
 */
#define MFT_INTEGER 2

/**
 * `kinds`: a whole number that stands for a choice. The choices have no order.
 */
#define MFT_CATEGORICAL 3

/**
 * `kinds`: always `lower`; `upper` is not read. Equal bounds fix a parameter of any kind too.
 */
#define MFT_FIXED 4

/**
 * `kinds`: a whole number from 1 up, searched evenly in its logarithm. In float it may be at most 65536.
 */
#define MFT_LOG_INTEGER 5

/**
 * `output`, in the calls that read the model: the objective. From 0 up it is the index of a constraint.
 */
#define MFT_OBJECTIVE (-1)

/**
 * `outcome`: the evaluation gave `value`.
 */
#define MFT_EVALUATED 0

/**
 * `outcome`: it failed. It is paid for, and counts against the point.
 */
#define MFT_FAILED 1

/**
 * `outcome`: it was given up. It blames nothing, and is refunded unless a cost is given.
 */
#define MFT_CANCELLED 2

/**
 * `stop`: the run has not ended.
 */
#define MFT_RUNNING 0

/**
 * `stop`: the budget buys nothing more of use. Raising it lets the run go on.
 */
#define MFT_STOP_BUDGET 1

/**
 * `stop`: the target was reached.
 */
#define MFT_STOP_TARGET 2

/**
 * `stop`: the progress callback stopped the run, or the objective cancelled 100 queries in a row. It can go on.
 */
#define MFT_STOP_CALLBACK 3

/**
 * `stop`: the objective is noiseless and no point is left to try, or MFT_SAFE knows no safe point.
 */
#define MFT_STOP_EXHAUSTED 4

/**
 * A flag of mft_restart: keep what was learnt of the noise, and with MFT_TRACK of the steps and the fidelities too.
 */
#define MFT_KEEP_NOISE 1

/**
 * Stands for a true 0 in `target` and in a report's `cost`, where 0 itself means "not given".
 */
#define MFT_ZERO 1.1754943508222875e-38

/**
 * `noise`: the objective has none, so no evaluation is repeated.
 */
#define MFT_NOISELESS MFT_ZERO

/**
 * The most parameters.
 */
#define MFT_MAX_DIM 4096

/**
 * The most levels of fidelity.
 */
#define MFT_MAX_LEVELS 256

/**
 * The most queries in flight.
 */
#define MFT_MAX_PENDING 65536

/**
 * The most constraint values that an evaluation reports.
 */
#define MFT_MAX_CONSTRAINTS 32

/**
 * The most linear constraints.
 */
#define MFT_MAX_LINEAR 256

#if !defined(MFT_BARE_METAL)
/**
 * An open journal, of either float type. It owns the file, the lock on it, and a search.
 */
typedef struct mft_journal mft_journal;
#endif

/**
 * A search. It lives in the memory that mft_init was given.
 */
typedef struct mft_search mft_search;

#if !defined(MFT_BARE_METAL)
/**
 * A snapshot of a journal, to read. It holds no lock.
 */
typedef struct mft_view mft_view;
#endif

/**
 * mft_search, in float.
 */
typedef struct mftf_search mftf_search;

#if !defined(MFT_BARE_METAL)
/**
 * mft_view, in float.
 */
typedef struct mftf_view mftf_view;
#endif

/**
 * What a call did: 0 is success, other states are positive, and errors are negative.
 */
typedef int32_t mft_status;

/**
 * The answer, and the state of the run. The counts begin anew at a restart.
 */
typedef struct mft_result {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * The queries in flight.
     */
    size_t pending;
    /**
     * The queries that were told, failed ones included and cancelled ones not.
     */
    uint64_t evaluations;
    /**
     * The evaluations that failed.
     */
    uint64_t failures;
    /**
     * The evaluations that came from a journal when it was opened, and so took none of this program's time.
     */
    uint64_t resumed;
    /**
     * The estimate of the objective at the answer, at full fidelity; NaN while there is no answer.
     */
    double value;
    /**
     * The standard error of `value`, infinite while nothing is known of it.
     */
    double std_error;
    /**
     * The current budget.
     */
    double budget;
    /**
     * What the told queries cost.
     */
    double spent;
    /**
     * What is set aside for the queries in flight.
     */
    double reserved;
    /**
     * The fidelity of the query that was told last.
     */
    double last_fidelity;
    /**
     * What that query gave, or NaN.
     */
    double last_value;
    /**
     * What that query was charged.
     */
    double last_cost;
    /**
     * 1 if an evaluation has given a value, so that there is an answer.
     */
    int32_t has_answer;
    /**
     * 1 if the answer's very point was evaluated at full fidelity.
     */
    int32_t confirmed;
    /**
     * MFT_RUNNING, or the MFT_STOP_ constant that says why the run ended. Only an ask or a run finds that the budget
     * or the points are used up.
     */
    int32_t stop;
    /**
     * The strategy that runs: MFT_LEAN if MFT_AUTO had too little memory.
     */
    int32_t strategy;
    /**
     * 1 if the search met a full memory, or a cell too small to split. It goes on all the same.
     */
    int32_t saturated;
    /**
     * The most queries that can be in flight.
     */
    uint32_t max_pending;
    /**
     * 1 if the answer is confirmed and believed to meet every constraint; with none, if there is an answer. If no such
     * point was found, the answer is the one that breaks them least.
     */
    int32_t feasible;
    /**
     * How many constraint values the answer has, for mft_best_constraints.
     */
    uint32_t constraints;
    /**
     * The best value that was observed at full fidelity with every constraint met, or NaN. With noise it flatters.
     */
    double best_seen;
    /**
     * Always 0.
     */
    double unused;
} mft_result;

/**
 * A problem, and how to search it. Zero is each field's default, and only `size`, `dim`, `lower`, `upper` and
 * `budget` are required. A search copies what it needs, so the config and its arrays need not outlive init.
 */
typedef struct mft_config {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * The number of parameters, from 1 to MFT_MAX_DIM.
     */
    size_t dim;
    /**
     * The least value of each parameter: `dim` finite numbers.
     */
    const double *lower;
    /**
     * The greatest value of each parameter. Both bounds may be asked for.
     */
    const double *upper;
    /**
     * MFT_MINIMIZE (0) or MFT_MAXIMIZE.
     */
    int32_t goal;
    /**
     * MFT_AUTO (0), MFT_LEAN, MFT_TRACK, MFT_SAFE, MFT_MFPOO, MFT_MFHOO, MFT_POO or MFT_HOO.
     */
    int32_t strategy;
    /**
     * What all evaluations together may cost, in the unit of the costs. With no word on costs, every
     * evaluation is at fidelity 1 and costs 1.
     */
    double budget;
    /**
     * The least fidelity of a continuous range, in [0, 1].
     */
    double min_fidelity;
    /**
     * What one evaluation costs at a fidelity in [0, 1]. It must never fall as the fidelity rises. It is read
     * only when the config is, several times, and must give the same cost each time. It is read at 101 evenly
     * spaced fidelities, and only those are asked for. Fidelities that cost less than a thousandth of a full
     * evaluation are left out.
     */
    double (*cost)(double fidelity, void *user);
    /**
     * Goes to every callback.
     */
    void *user;
    /**
     * The standard deviation of one evaluation at fidelity 1, in the objective's units, or MFT_NOISELESS.
     * 0: it is estimated. Too low commits early; too high explores for longer.
     */
    double noise;
    /**
     * Stop once a feasible point that was evaluated at full fidelity is this good: at once if its value is exact,
     * and otherwise when it is better by three standard errors. 0: no target. For a target of 0, give MFT_ZERO.
     */
    double target;
    /**
     * The same seed, config, memory size and results give the same queries on every target.
     */
    uint64_t seed;
    /**
     * For each parameter MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_LOG_INTEGER, MFT_CATEGORICAL or MFT_FIXED. Null: all are
     * real.
     */
    const int32_t *kinds;
    /**
     * For each parameter its column's name in journals and tables, 1 to 255 bytes of UTF-8. Null, for the
     * array or for one name: `x0`, `x1`, and so on.
     */
    const char *const *names;
    /**
     * The number of levels of fidelity, up to MFT_MAX_LEVELS. 0: a continuous range. Level i of n has fidelity
     * i / (n - 1). Their costs come from `level_costs`, `cost` or `measured_cost`.
     */
    uint32_t levels;
    /**
     * Not 0: learn the cost curve from the costs in the reports. Declared costs, if any, are the first estimate.
     * The budget can then be overrun, by what the last queries in flight cost beyond their estimates.
     */
    int32_t measured_cost;
    /**
     * The cost of each of the `levels`, cheapest first.
     */
    const double *level_costs;
    /**
     * A first guess: `dim` values. It is the first query, at full fidelity if the budget allows.
     */
    const double *guess;
    /**
     * How far from the guess the optimum is expected, as a share of each range, in (0, 1]. The search then
     * starts there, and does not explore the rest first. 0: it may be anywhere.
     */
    double guess_radius;
    /**
     * For the paper's strategies: how much the objective varies over the whole box. 0: it is estimated.
     */
    double nu;
    /**
     * For MFHOO and HOO: by what factor that variation shrinks with each split, in (0, 1).
     */
    double rho;
    /**
     * For MFPOO and POO: the largest rho that is tried, in (0, 1).
     */
    double rho_max;
    /**
     * For MFPOO and MFHOO: the most by which a fidelity's values differ from the full ones. It must never rise
     * with the fidelity, and is read as `cost` is. Null: it is estimated.
     */
    double (*bias)(double fidelity, void *user);
    /**
     * Called after each evaluation of a callback run. Any return but 0 stops the run, which can go on later.
     */
    int (*progress)(const struct mft_result *result, void *user);
    /**
     * The most queries in flight, up to MFT_MAX_PENDING. 0: 32, or fewer in a small memory.
     */
    size_t max_pending;
    /**
     * The most tree nodes. 0: as many as fit.
     */
    size_t capacity;
    /**
     * How many values each evaluation reports beside the objective's, up to MFT_MAX_CONSTRAINTS. By default each must
     * be at most 0. They go in a report, so they need mft_tell_with or mft_run_with. The paper's strategies take none.
     */
    size_t constraints;
    /**
     * For each of them its column's name, as in `names`. It may be null.
     */
    const char *const *constraint_names;
    /**
     * For each of them the least value that is feasible, in your units, or -INFINITY. Null: none has one. A limit of
     * size 1e29 or more is no limit, and a value with no limit on either side is only recorded and modelled.
     */
    const double *constraint_lower;
    /**
     * For each of them the greatest value that is feasible, or INFINITY. Null: none has one, unless
     * `constraint_lower` is null too; then it is 0.
     */
    const double *constraint_upper;
    /**
     * The number of linear constraints on the parameters, up to MFT_MAX_LINEAR. No point that breaks one is ever
     * asked for. Each must leave room: for an equality, compute one parameter from the others. The paper's
     * strategies take none.
     */
    size_t linear_constraints;
    /**
     * A row of `dim` coefficients for each, one row after another.
     */
    const double *linear_coefficients;
    /**
     * For each the least that its sum may be, or -INFINITY. Null: none has such a limit.
     */
    const double *linear_lower;
    /**
     * For each the most that its sum may be, or INFINITY. Null: as for `constraint_upper`.
     */
    const double *linear_upper;
    /**
     * Returns 0 for a point that must never be asked for. It sees only points that meet the linear constraints. It
     * must be quick, always say the same of a point, and leave the search and its memory alone. It and `user` must
     * outlive the search. If it allows less than about a hundred-thousandth of the points, give a `guess` that it
     * allows. The paper's strategies take no such callback.
     */
    int (*allowed)(const double *x, size_t dim, void *user);
    /**
     * For each categorical parameter the words that journals and tables hold for its values, from `lower` up, joined
     * as in "steel|aluminium|oak". Null, for the array or for one parameter: they hold numbers.
     */
    const char *const *labels;
    /**
     * What reports call the objective, such as "mass". It may be null.
     */
    const char *objective_name;
    /**
     * How many of the latest evaluations to keep in the search's memory, for mft_history. 0: none.
     */
    size_t history;
} mft_config;

/**
 * The objective at the point `x` and a fidelity in [0, 1]. NaN means "failed".
 */
typedef double (*mft_objective)(const double *x, size_t dim, double fidelity, void *user);

/**
 * An evaluation that the search wants. Its point is written beside it.
 */
typedef struct mft_query {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * The index of the level, or 0 if the fidelity is continuous.
     */
    size_t level;
    /**
     * Names the query when it is told. It is never 0 and never reused, even after a restart.
     */
    uint64_t ticket;
    /**
     * For the simulation's own random numbers: equal within a comparison, and fresh for a repeat.
     */
    uint64_t seed;
    /**
     * In [0, 1]; 1 is the true objective.
     */
    double fidelity;
    /**
     * What is reserved for it in the budget.
     */
    double cost;
} mft_query;

/**
 * How an evaluation ended.
 */
typedef struct mft_report {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * MFT_EVALUATED (0), MFT_FAILED or MFT_CANCELLED.
     */
    size_t outcome;
    /**
     * The objective's value. NaN, the infinities, and anything of size 1e29 or more count as failures.
     */
    double value;
    /**
     * What it really cost, which is charged in place of the reservation. 0 means "as reserved", unless the
     * config has `measured_cost`. So that a run always ends, a true 0 (MFT_ZERO) counts as a thousandth of the
     * cheapest evaluation, and so does any lower cost that is not learnt from.
     */
    double cost;
    /**
     * The config's `constraints` values. For mft_tell_with, point it at your own array; a failure or a cancellation
     * needs none. mft_run_with hands the objective an array of NaN to fill. A broken limit is no failure: give the
     * values as they are. A value that is NaN, infinite or of size 1e29 or more fails the evaluation if it has a
     * limit, and is otherwise taken as missing.
     */
    double *constraints;
    /**
     * The length of that array, which is then checked against the config's. 0: it is not checked.
     */
    size_t constraint_count;
} mft_report;

/**
 * An objective that sees the whole query. The report comes with its size set and a NaN value.
 */
typedef void (*mft_full_objective)(const double *x, size_t dim, const mft_query *query, mft_report *report, void *user);

/**
 * An evaluation that was made. Its point and its constraint values are written beside it.
 */
typedef struct mft_evaluation {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * MFT_EVALUATED or MFT_FAILED.
     */
    size_t outcome;
    /**
     * How many came before it.
     */
    uint64_t number;
    /**
     * Its query's ticket, or 0 for an earlier evaluation.
     */
    uint64_t ticket;
    /**
     * 1 if it gave a value, and met every constraint.
     */
    uint64_t feasible;
    /**
     * In [0, 1]; 1 is the true objective.
     */
    double fidelity;
    /**
     * The objective's value, or NaN if it gave none.
     */
    double value;
    /**
     * What it was charged: 0 for an earlier evaluation.
     */
    double cost;
    /**
     * Always 0.
     */
    double unused;
} mft_evaluation;

/**
 * The answer, and the state of the run. The counts begin anew at a restart.
 */
typedef struct mftf_result {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * The queries in flight.
     */
    size_t pending;
    /**
     * The queries that were told, failed ones included and cancelled ones not.
     */
    uint64_t evaluations;
    /**
     * The evaluations that failed.
     */
    uint64_t failures;
    /**
     * The evaluations that came from a journal when it was opened, and so took none of this program's time.
     */
    uint64_t resumed;
    /**
     * The estimate of the objective at the answer, at full fidelity; NaN while there is no answer.
     */
    float value;
    /**
     * The standard error of `value`, infinite while nothing is known of it.
     */
    float std_error;
    /**
     * The current budget.
     */
    float budget;
    /**
     * What the told queries cost.
     */
    float spent;
    /**
     * What is set aside for the queries in flight.
     */
    float reserved;
    /**
     * The fidelity of the query that was told last.
     */
    float last_fidelity;
    /**
     * What that query gave, or NaN.
     */
    float last_value;
    /**
     * What that query was charged.
     */
    float last_cost;
    /**
     * 1 if an evaluation has given a value, so that there is an answer.
     */
    int32_t has_answer;
    /**
     * 1 if the answer's very point was evaluated at full fidelity.
     */
    int32_t confirmed;
    /**
     * MFT_RUNNING, or the MFT_STOP_ constant that says why the run ended. Only an ask or a run finds that the budget
     * or the points are used up.
     */
    int32_t stop;
    /**
     * The strategy that runs: MFT_LEAN if MFT_AUTO had too little memory.
     */
    int32_t strategy;
    /**
     * 1 if the search met a full memory, or a cell too small to split. It goes on all the same.
     */
    int32_t saturated;
    /**
     * The most queries that can be in flight.
     */
    uint32_t max_pending;
    /**
     * 1 if the answer is confirmed and believed to meet every constraint; with none, if there is an answer. If no such
     * point was found, the answer is the one that breaks them least.
     */
    int32_t feasible;
    /**
     * How many constraint values the answer has, for mft_best_constraints.
     */
    uint32_t constraints;
    /**
     * The best value that was observed at full fidelity with every constraint met, or NaN. With noise it flatters.
     */
    float best_seen;
    /**
     * Always 0.
     */
    float unused;
} mftf_result;

/**
 * A problem, and how to search it. Zero is each field's default, and only `size`, `dim`, `lower`, `upper` and
 * `budget` are required. A search copies what it needs, so the config and its arrays need not outlive init.
 */
typedef struct mftf_config {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * The number of parameters, from 1 to MFT_MAX_DIM.
     */
    size_t dim;
    /**
     * The least value of each parameter: `dim` finite numbers.
     */
    const float *lower;
    /**
     * The greatest value of each parameter. Both bounds may be asked for.
     */
    const float *upper;
    /**
     * MFT_MINIMIZE (0) or MFT_MAXIMIZE.
     */
    int32_t goal;
    /**
     * MFT_AUTO (0), MFT_LEAN, MFT_TRACK, MFT_SAFE, MFT_MFPOO, MFT_MFHOO, MFT_POO or MFT_HOO.
     */
    int32_t strategy;
    /**
     * What all evaluations together may cost, in the unit of the costs. With no word on costs, every
     * evaluation is at fidelity 1 and costs 1.
     */
    float budget;
    /**
     * The least fidelity of a continuous range, in [0, 1].
     */
    float min_fidelity;
    /**
     * What one evaluation costs at a fidelity in [0, 1]. It must never fall as the fidelity rises. It is read
     * only when the config is, several times, and must give the same cost each time. It is read at 101 evenly
     * spaced fidelities, and only those are asked for. Fidelities that cost less than a thousandth of a full
     * evaluation are left out.
     */
    float (*cost)(float fidelity, void *user);
    /**
     * Goes to every callback.
     */
    void *user;
    /**
     * The standard deviation of one evaluation at fidelity 1, in the objective's units, or MFT_NOISELESS.
     * 0: it is estimated. Too low commits early; too high explores for longer.
     */
    float noise;
    /**
     * Stop once a feasible point that was evaluated at full fidelity is this good: at once if its value is exact,
     * and otherwise when it is better by three standard errors. 0: no target. For a target of 0, give MFT_ZERO.
     */
    float target;
    /**
     * The same seed, config, memory size and results give the same queries on every target.
     */
    uint64_t seed;
    /**
     * For each parameter MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_LOG_INTEGER, MFT_CATEGORICAL or MFT_FIXED. Null: all are
     * real.
     */
    const int32_t *kinds;
    /**
     * For each parameter its column's name in journals and tables, 1 to 255 bytes of UTF-8. Null, for the
     * array or for one name: `x0`, `x1`, and so on.
     */
    const char *const *names;
    /**
     * The number of levels of fidelity, up to MFT_MAX_LEVELS. 0: a continuous range. Level i of n has fidelity
     * i / (n - 1). Their costs come from `level_costs`, `cost` or `measured_cost`.
     */
    uint32_t levels;
    /**
     * Not 0: learn the cost curve from the costs in the reports. Declared costs, if any, are the first estimate.
     * The budget can then be overrun, by what the last queries in flight cost beyond their estimates.
     */
    int32_t measured_cost;
    /**
     * The cost of each of the `levels`, cheapest first.
     */
    const float *level_costs;
    /**
     * A first guess: `dim` values. It is the first query, at full fidelity if the budget allows.
     */
    const float *guess;
    /**
     * How far from the guess the optimum is expected, as a share of each range, in (0, 1]. The search then
     * starts there, and does not explore the rest first. 0: it may be anywhere.
     */
    float guess_radius;
    /**
     * For the paper's strategies: how much the objective varies over the whole box. 0: it is estimated.
     */
    float nu;
    /**
     * For MFHOO and HOO: by what factor that variation shrinks with each split, in (0, 1).
     */
    float rho;
    /**
     * For MFPOO and POO: the largest rho that is tried, in (0, 1).
     */
    float rho_max;
    /**
     * For MFPOO and MFHOO: the most by which a fidelity's values differ from the full ones. It must never rise
     * with the fidelity, and is read as `cost` is. Null: it is estimated.
     */
    float (*bias)(float fidelity, void *user);
    /**
     * Called after each evaluation of a callback run. Any return but 0 stops the run, which can go on later.
     */
    int (*progress)(const struct mftf_result *result, void *user);
    /**
     * The most queries in flight, up to MFT_MAX_PENDING. 0: 32, or fewer in a small memory.
     */
    size_t max_pending;
    /**
     * The most tree nodes. 0: as many as fit.
     */
    size_t capacity;
    /**
     * How many values each evaluation reports beside the objective's, up to MFT_MAX_CONSTRAINTS. By default each must
     * be at most 0. They go in a report, so they need mft_tell_with or mft_run_with. The paper's strategies take none.
     */
    size_t constraints;
    /**
     * For each of them its column's name, as in `names`. It may be null.
     */
    const char *const *constraint_names;
    /**
     * For each of them the least value that is feasible, in your units, or -INFINITY. Null: none has one. A limit of
     * size 1e29 or more is no limit, and a value with no limit on either side is only recorded and modelled.
     */
    const float *constraint_lower;
    /**
     * For each of them the greatest value that is feasible, or INFINITY. Null: none has one, unless
     * `constraint_lower` is null too; then it is 0.
     */
    const float *constraint_upper;
    /**
     * The number of linear constraints on the parameters, up to MFT_MAX_LINEAR. No point that breaks one is ever
     * asked for. Each must leave room: for an equality, compute one parameter from the others. The paper's
     * strategies take none.
     */
    size_t linear_constraints;
    /**
     * A row of `dim` coefficients for each, one row after another.
     */
    const float *linear_coefficients;
    /**
     * For each the least that its sum may be, or -INFINITY. Null: none has such a limit.
     */
    const float *linear_lower;
    /**
     * For each the most that its sum may be, or INFINITY. Null: as for `constraint_upper`.
     */
    const float *linear_upper;
    /**
     * Returns 0 for a point that must never be asked for. It sees only points that meet the linear constraints. It
     * must be quick, always say the same of a point, and leave the search and its memory alone. It and `user` must
     * outlive the search. If it allows less than about a hundred-thousandth of the points, give a `guess` that it
     * allows. The paper's strategies take no such callback.
     */
    int (*allowed)(const float *x, size_t dim, void *user);
    /**
     * For each categorical parameter the words that journals and tables hold for its values, from `lower` up, joined
     * as in "steel|aluminium|oak". Null, for the array or for one parameter: they hold numbers.
     */
    const char *const *labels;
    /**
     * What reports call the objective, such as "mass". It may be null.
     */
    const char *objective_name;
    /**
     * How many of the latest evaluations to keep in the search's memory, for mft_history. 0: none.
     */
    size_t history;
} mftf_config;

#if !defined(MFT_BARE_METAL)
/**
 * What a journal held when it was opened.
 */
typedef struct mft_journal_info {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * 1 if this release or config would have asked for other points, so that the rows entered as earlier
     * evaluations, with their tickets and charges.
     */
    size_t adopted;
    /**
     * The evaluations, failed ones included and cancelled ones not. 0 for a new journal.
     */
    uint64_t evaluations;
    /**
     * The earlier evaluations.
     */
    uint64_t earlier;
    /**
     * The length of a torn last row that was dropped, or 0. The call that wrote it had not returned.
     */
    uint64_t torn_bytes;
} mft_journal_info;
#endif

#if !defined(MFT_BARE_METAL)
/**
 * How to read a table. Zero is each field's default.
 */
typedef struct mft_table_options {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * The title of the objective's column. Null: the config's `objective_name`, "value", "objective", "result",
     * "obj_fn" or "mean_test_score".
     */
    const char *value_column;
    /**
     * The title of the column of fidelities from 0 to 1. Null: "fidelity".
     */
    const char *fidelity_column;
    /**
     * The title of the column of levels, which count from 0. If given, it comes before any fidelities. Null: "level".
     */
    const char *level_column;
    /**
     * '.' or ',', for a table in which no number shows whether 1,250 is above a thousand. 0: the table shows it.
     */
    size_t decimal_mark;
} mft_table_options;
#endif

#if !defined(MFT_BARE_METAL)
/**
 * What became of a table's rows.
 */
typedef struct mft_table_report {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * The rows that the search now has. A row that is repeated counts each time, as a repeated evaluation.
     */
    size_t used;
    /**
     * Those of them that are failures, such as #DIV/0!.
     */
    size_t failed;
    /**
     * Those of them that the search's journal held already, and that were not added again.
     */
    size_t known;
    /**
     * The rows that are out of bounds, incomplete or of no use to this search. Empty rows do not count.
     */
    size_t left_out;
    /**
     * 1 if the problem has cheaper fidelities and the table no column for them, so that every row was taken to be at
     * full fidelity.
     */
    size_t assumed_full;
    /**
     * The decimal mark that was used, '.' or ',', or 0 if each number could be read in only one way. The call's `text`
     * says which columns were used.
     */
    size_t decimal_mark;
    /**
     * Always 0.
     */
    size_t unused;
} mft_table_report;
#endif

/**
 * mft_objective, in float.
 */
typedef float (*mftf_objective)(const float *x, size_t dim, float fidelity, void *user);

/**
 * An evaluation that the search wants. Its point is written beside it.
 */
typedef struct mftf_query {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * The index of the level, or 0 if the fidelity is continuous.
     */
    size_t level;
    /**
     * Names the query when it is told. It is never 0 and never reused, even after a restart.
     */
    uint64_t ticket;
    /**
     * For the simulation's own random numbers: equal within a comparison, and fresh for a repeat.
     */
    uint64_t seed;
    /**
     * In [0, 1]; 1 is the true objective.
     */
    float fidelity;
    /**
     * What is reserved for it in the budget.
     */
    float cost;
} mftf_query;

/**
 * How an evaluation ended.
 */
typedef struct mftf_report {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * MFT_EVALUATED (0), MFT_FAILED or MFT_CANCELLED.
     */
    size_t outcome;
    /**
     * The objective's value. NaN, the infinities, and anything of size 1e29 or more count as failures.
     */
    float value;
    /**
     * What it really cost, which is charged in place of the reservation. 0 means "as reserved", unless the
     * config has `measured_cost`. So that a run always ends, a true 0 (MFT_ZERO) counts as a thousandth of the
     * cheapest evaluation, and so does any lower cost that is not learnt from.
     */
    float cost;
    /**
     * The config's `constraints` values. For mft_tell_with, point it at your own array; a failure or a cancellation
     * needs none. mft_run_with hands the objective an array of NaN to fill. A broken limit is no failure: give the
     * values as they are. A value that is NaN, infinite or of size 1e29 or more fails the evaluation if it has a
     * limit, and is otherwise taken as missing.
     */
    float *constraints;
    /**
     * The length of that array, which is then checked against the config's. 0: it is not checked.
     */
    size_t constraint_count;
} mftf_report;

/**
 * mft_full_objective, in float.
 */
typedef void (*mftf_full_objective)(const float *x, size_t dim, const mftf_query *query, mftf_report *report, void *user);

/**
 * An evaluation that was made. Its point and its constraint values are written beside it.
 */
typedef struct mftf_evaluation {
    /**
     * Set it to the struct's sizeof.
     */
    size_t size;
    /**
     * MFT_EVALUATED or MFT_FAILED.
     */
    size_t outcome;
    /**
     * How many came before it.
     */
    uint64_t number;
    /**
     * Its query's ticket, or 0 for an earlier evaluation.
     */
    uint64_t ticket;
    /**
     * 1 if it gave a value, and met every constraint.
     */
    uint64_t feasible;
    /**
     * In [0, 1]; 1 is the true objective.
     */
    float fidelity;
    /**
     * The objective's value, or NaN if it gave none.
     */
    float value;
    /**
     * What it was charged: 0 for an earlier evaluation.
     */
    float cost;
    /**
     * Always 0.
     */
    float unused;
} mftf_evaluation;

/**
 * Success.
 */
#define MFT_OK 0

/**
 * The run is over, and no query is in flight.
 */
#define MFT_DONE 1

/**
 * Tell a result first. This comes only while queries are in flight.
 */
#define MFT_WAIT 2

/**
 * A required pointer is null.
 */
#define MFT_NULL_POINTER (-1)

/**
 * A struct's `size` is not set, or the struct sets fields that this library does not know.
 */
#define MFT_BAD_SIZE (-2)

/**
 * The pointer is not a search of this float type.
 */
#define MFT_NOT_A_SEARCH (-3)

/**
 * The search's memory was moved or copied.
 */
#define MFT_MOVED (-4)

/**
 * A callback tried to change the search that is calling it.
 */
#define MFT_BUSY (-5)

/**
 * `dim`, a bound, a kind or a name is wrong.
 */
#define MFT_BAD_PARAMETERS (-6)

/**
 * The budget is not a positive, finite number.
 */
#define MFT_BAD_BUDGET (-7)

/**
 * The budget, or the most that a query may cost, is below the cheapest evaluation.
 */
#define MFT_UNAFFORDABLE (-8)

/**
 * A cost is negative, not finite, missing, or falls with fidelity.
 */
#define MFT_BAD_COST (-9)

/**
 * A fidelity, or the number of levels, is out of range.
 */
#define MFT_BAD_FIDELITY (-10)

/**
 * Another field or argument is out of range, or names a strategy that this build leaves out.
 */
#define MFT_BAD_SETTING (-11)

/**
 * The memory is too small.
 */
#define MFT_NO_MEMORY (-12)

/**
 * A point is out of bounds, not allowed, or fractional where it must be whole.
 */
#define MFT_BAD_POINT (-13)

/**
 * No such query is in flight: it was never given, or already told.
 */
#define MFT_UNKNOWN_TICKET (-14)

/**
 * No evaluation has given a value yet.
 */
#define MFT_NO_ANSWER (-15)

/**
 * The journal could not store the event, so the search is unchanged.
 */
#define MFT_JOURNAL_FAILED (-16)

/**
 * A file could not be opened, read or written.
 */
#define MFT_FILE_FAILED (-17)

/**
 * Another writer has the journal open.
 */
#define MFT_LOCKED (-18)

/**
 * A file or snapshot is damaged, ambiguous, of a later format, or past a limit.
 */
#define MFT_BAD_FILE (-19)

/**
 * The journal or snapshot belongs to another problem.
 */
#define MFT_OTHER_PROBLEM (-20)

/**
 * A constraint's limits, name or coefficients are wrong, a result lacks its constraint values, or the strategy takes
 * no constraints.
 */
#define MFT_BAD_CONSTRAINTS (-21)

/**
 * No point was found that the linear constraints and the `allowed` callback allow.
 */
#define MFT_NOTHING_ALLOWED (-22)

/**
 * The strategy has no model, or too few evaluations to fit it.
 */
#define MFT_NO_MODEL (-23)

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's release, such as "1.2.3". The text is static.
 */
MFT_API const char *mft_version(void);

/**
 * What a status means. The text is static, and never null.
 */
MFT_API const char *mft_status_text(mft_status status);

/**
 * Checks a config, and explains what is wrong by field and index, as in "upper[3] is below lower[3]".
 * The text is cut to `length` bytes with its NUL, is empty on success, and may be null. 128 bytes are enough.
 */
MFT_API mft_status mft_check(const mft_config *config, char *text, size_t length);

/**
 * The bytes that serve this config's budget fully, or 0 if the config is wrong. It is capped near 32 MiB, unless
 * the least that the config needs is more.
 */
MFT_API size_t mft_memory_size(const mft_config *config);

/**
 * Makes a search in `memory`, which may have any alignment and content, and must then stay where it is. It works in
 * as little as it is given, down to MFT_MIN_MEMORY(dim). There is nothing to free: when you are done with the
 * search, the memory is yours again.
 *
 * It needs the memory to look for a point that the linear constraints and `allowed` allow. So a refusal that they
 * cause may come after it has overwritten a search that was there. On a host, mft_check finds the same beforehand.
 */
MFT_API mft_status mft_init(void *memory, size_t bytes, const mft_config *config, mft_search **search);

/**
 * mft_init for MFT_TRACK alone. A program that calls this in place of mft_init, and links the static library with
 * --gc-sections, holds no other strategy. The config's `strategy` may be left 0; one that names another is refused.
 */
MFT_API mft_status mft_init_track(void *memory, size_t bytes, const mft_config *config, mft_search **search);

/**
 * Like mft_init_track, for MFT_SAFE.
 */
MFT_API mft_status mft_init_safe(void *memory, size_t bytes, const mft_config *config, mft_search **search);

/**
 * Like mft_init_track, for MFT_LEAN.
 */
MFT_API mft_status mft_init_lean(void *memory, size_t bytes, const mft_config *config, mft_search **search);

/**
 * Like mft_init_track, for MFT_MFPOO, MFT_MFHOO, MFT_POO and MFT_HOO. A `strategy` of 0 means MFT_MFPOO.
 */
MFT_API mft_status mft_init_paper(void *memory, size_t bytes, const mft_config *config, mft_search **search);

/**
 * Evaluates the objective until the run ends or the progress callback stops it, and returns MFT_OK; the result's
 * `stop` says which. Queries that are in flight, as after a journal is resumed, are evaluated first. Each
 * evaluation is charged as reserved, so `measured_cost` needs mft_run_with. So do `constraints`: this call refuses
 * them before any evaluation.
 */
MFT_API mft_status mft_run(mft_search *search, mft_objective objective);

/**
 * Like mft_run, with an objective that sees the whole query and fills in a report. After a bad report the run
 * ends with an error, and that query stays in flight. 100 cancellations in a row stop it, as `progress` can.
 */
MFT_API mft_status mft_run_with(mft_search *search, mft_full_objective objective);

/**
 * One slice of mft_run_with, for a caller with a deadline: at most `evaluations` of them. Returns MFT_DONE once it
 * finds the run over, and otherwise MFT_OK, also if a callback cut the slice short.
 */
MFT_API mft_status mft_run_for(mft_search *search, mft_full_objective objective, size_t evaluations);

#if !defined(MFT_BARE_METAL)
/**
 * mft_init, mft_run and mft_best in one call, which allocates its own memory and frees it.
 */
MFT_API mft_status mft_optimize(const mft_config *config, mft_objective objective, double *x, mft_result *result);
#endif

/**
 * Reserves the cost of the next query, and writes it, with its `dim` values in `x`. Or it writes nothing and returns
 * MFT_WAIT, if a result must be told first, or MFT_DONE, if the run is over and nothing is in flight.
 */
MFT_API mft_status mft_ask(mft_search *search, double *x, mft_query *query);

/**
 * Like mft_ask, for a query that costs at most `max_cost`. MFT_UNAFFORDABLE says that nothing of use is that cheap.
 */
MFT_API mft_status mft_ask_within(mft_search *search, double max_cost, double *x, mft_query *query);

/**
 * Gives the value of a query in flight, which is charged as reserved. NaN means "failed". Queries may be told in
 * any order, each once, and also after the budget is cut or the target reached. With `constraints`, a value needs
 * mft_tell_with.
 */
MFT_API mft_status mft_tell(mft_search *search, uint64_t ticket, double value);

/**
 * Like mft_tell, with an outcome, a measured cost and the constraint values. After an error the query stays in flight.
 */
MFT_API mft_status mft_tell_with(mft_search *search, uint64_t ticket, const mft_report *report);

/**
 * Writes the query in flight at `index`, below the result's `pending`; past that it returns MFT_UNKNOWN_TICKET.
 * The order changes when one is told.
 */
MFT_API mft_status mft_pending(const mft_search *search, size_t index, double *x, mft_query *query);

/**
 * Adds an evaluation that was made outside this search, at any time and at no charge. NaN means "failed". Level i
 * of n has fidelity i / (n - 1). A fidelity below 1 counts as the nearest cheap one that the search uses. A search
 * that runs at full fidelity alone passes over it. A point that is not allowed gives MFT_BAD_POINT.
 */
MFT_API mft_status mft_add_earlier(mft_search *search, const double *x, double fidelity, double value);

/**
 * Raises or lowers the whole budget, what is spent included. The search plans from what is left, so a cut to a little
 * more than `spent` + `reserved` says "finish now", and a rise lets a finished run go on.
 */
MFT_API mft_status mft_set_budget(mft_search *search, double budget);

/**
 * Begins again with all of the budget as it was last set, in time that does not grow with the memory. The evaluations
 * are forgotten, the tickets in flight become unknown, and learnt costs are kept. `guess` and `guess_radius` replace
 * the config's, and may be null and 0. `flags` is 0 or MFT_KEEP_NOISE.
 */
MFT_API mft_status mft_restart(mft_search *search, const double *guess, double guess_radius, uint32_t flags);

/**
 * Writes the answer so far, with its `dim` values in `x`. It is cheap and changes nothing. Until an evaluation has
 * given a value, it returns MFT_NO_ANSWER. With MFT_AUTO and MFT_LEAN:
 *
 * - If any evaluation at full fidelity gave a value, the final answer is such a point, earlier ones included. It is
 *   never a point that failed. Any other answer has `confirmed` 0.
 * - If any of those met every constraint, it is one that did. Otherwise it breaks them least, and has `feasible` 0.
 * - Without noise, whether declared or evident, it is the best of them, with the value that was observed. With noise,
 *   its value is an estimate that agrees with the observations there, within `std_error`.
 * - MFT_STOP_TARGET is claimed only for a confirmed, feasible answer that reaches the target with confidence.
 */
MFT_API mft_status mft_best(const mft_search *search, double *x, mft_result *result);

/**
 * Like mft_best, for the best point that was evaluated at full fidelity.
 */
MFT_API mft_status mft_best_confirmed(const mft_search *search, double *x, mft_result *result);

/**
 * Writes the result without the point. It succeeds even while there is no answer.
 */
MFT_API mft_status mft_progress(const mft_search *search, mft_result *result);

/**
 * Like mft_add_earlier, with the value, the outcome and the constraint values in a report. Its cost is not read.
 */
MFT_API
mft_status mft_add_earlier_with(mft_search *search,
                                const double *x,
                                double fidelity,
                                const mft_report *report);

/**
 * Writes the constraint values of mft_best's answer, as estimated at full fidelity, and their standard errors. Each
 * array has room for the config's `constraints`. `std_errors` may be null.
 */
MFT_API mft_status mft_best_constraints(const mft_search *search, double *values, double *std_errors);

/**
 * Like mft_best_constraints, for the answer of mft_best_confirmed.
 */
MFT_API mft_status mft_best_confirmed_constraints(const mft_search *search, double *values, double *std_errors);

/**
 * Writes one of the evaluations since the start or the last restart, or returns MFT_DONE if `index` is past the last.
 * Earlier and failed ones are among them, and cancelled ones are not. The search keeps as many of the latest as the
 * config's `history` says, with the oldest at index 0; if that is 0, this returns MFT_BAD_SETTING. `x` and
 * `constraints` may be null.
 */
MFT_API
mft_status mft_history(const mft_search *search,
                       size_t index,
                       double *x,
                       double *constraints,
                       mft_evaluation *evaluation);

/**
 * Writes what the model expects at a point and a fidelity, without the noise. `output` is MFT_OBJECTIVE or the index
 * of a constraint. The truth should lie within two `std_error` of the mean, nineteen times in twenty. `std_error` may
 * be null.
 *
 * This call and the next two work in the search's memory, and change nothing that it does later. Only MFT_AUTO has a
 * model, and only after a few evaluations. Otherwise they return MFT_NO_MODEL.
 */
MFT_API
mft_status mft_predict(mft_search *search,
                       int32_t output,
                       const double *x,
                       double fidelity,
                       double *mean,
                       double *std_error);

/**
 * Writes how much each parameter matters to an output: `dim` shares that sum to 1. A fixed parameter has 0.
 */
MFT_API mft_status mft_importance(mft_search *search, int32_t output, double *shares);

/**
 * Writes how well a fidelity agrees with the full one on an output: the model's correlation between their values over
 * the box. An offset or a factor between them does not lower it.
 */
MFT_API mft_status mft_agreement(mft_search *search, int32_t output, double fidelity, double *correlation);

/**
 * Writes a snapshot to `bytes`, which has `room` of them, and its length to `length`. With null `bytes` it gives only
 * the length. A snapshot holds the problem, the budget, what is spent and the config's `history`, with a version and
 * a checksum, and every later release restores it. With no history it returns MFT_BAD_SETTING.
 */
MFT_API mft_status mft_save(const mft_search *search, void *bytes, size_t room, size_t *length);

/**
 * Takes up the snapshot that these `length` bytes begin with, in a search that mft_init has just made, at any
 * address, for the same problem and with a `history`. It returns MFT_BAD_FILE for bytes that are damaged, cut short or
 * no snapshot, and MFT_OTHER_PROBLEM for another problem or float type. It takes as long as the run's asks and tells.
 */
MFT_API mft_status mft_restore(mft_search *search, const void *bytes, size_t length);

#if !defined(MFT_BARE_METAL)
/**
 * Opens the journal at `path`, or creates it, and gives its search as the rows leave it. Use that like any other:
 * each call that changes it is on the disk before it returns, or fails with MFT_JOURNAL_FAILED and may be made again.
 *
 * Queries that were in flight still are, under the same tickets. An earlier evaluation that the journal holds is not
 * added a second time, so a program can simply be run again. A changed budget or setting takes effect after the last
 * row; other parameters, fidelities, costs, constraints, goal or float type give MFT_OTHER_PROBLEM.
 *
 * After an error, `text` names the file, the row and the cause. It is cut to `length` bytes with its NUL, is empty on
 * success, and may be null. 512 bytes hold the usual messages.
 */
MFT_API
mft_status mft_journal_open(const char *path,
                            const mft_config *config,
                            mft_journal **journal,
                            mft_search **search,
                            char *text,
                            size_t length);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * mft_journal_open, in float.
 */
MFT_API
mft_status mftf_journal_open(const char *path,
                             const mftf_config *config,
                             mft_journal **journal,
                             mftf_search **search,
                             char *text,
                             size_t length);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * Writes what the journal held when it was opened.
 */
MFT_API mft_status mft_journal_describe(const mft_journal *journal, mft_journal_info *info);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * Returns MFT_JOURNAL_FAILED if the latest write failed, with the cause in `text`, such as a full disk. Otherwise it
 * returns MFT_OK. `text` is as in mft_journal_open.
 */
MFT_API mft_status mft_journal_error(const mft_journal *journal, char *text, size_t length);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * Closes the file, and frees the journal and its search. Every row is on the disk already. Null is allowed. From a
 * callback of its search it returns MFT_BUSY.
 */
MFT_API mft_status mft_journal_close(mft_journal *journal);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * Draws a journal of either float type as an SVG file: the best value against cost, spending by fidelity, cheap against
 * full values, and where each parameter was sampled. A run may be writing the journal meanwhile. `text` is as in
 * mft_journal_open.
 */
MFT_API mft_status mft_journal_plot(const char *journal_path, const char *svg_path, char *text, size_t length);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * Adds the rows of a CSV file as earlier evaluations. `config` is the search's, and gives the parameters' names. The
 * file needs a column for each parameter that is not fixed, one titled "value", and one titled "fidelity" or "level"
 * unless every row is at full fidelity, and one for each constraint that has a limit, in any order and letter case.
 * `options` and `report` may be null.
 *
 * Rows that are out of bounds or incomplete are left out. A cell whose meaning is unclear gives MFT_BAD_FILE, and no row
 * is added. `text` is as in mft_journal_open, but on success it holds a summary to show, with why rows were left out.
 */
MFT_API
mft_status mft_add_table(mft_search *search,
                         const mft_config *config,
                         const char *path,
                         const mft_table_options *options,
                         mft_table_report *report,
                         char *text,
                         size_t length);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * mft_add_table, in float.
 */
MFT_API
mft_status mftf_add_table(mftf_search *search,
                          const mftf_config *config,
                          const char *path,
                          const mft_table_options *options,
                          mft_table_report *report,
                          char *text,
                          size_t length);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * Prints the budget used, the best value and the last fidelity to standard error, and returns 0. It fits the config's
 * `progress`; with ask and tell, give it the result of mft_progress after each tell. On a terminal it redraws one line,
 * and elsewhere it prints a plain line for each twentieth of the budget. `user` is not read.
 */
MFT_API int mft_print_progress(const mft_result *result, void *user);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * mft_print_progress, in float.
 */
MFT_API int mftf_print_progress(const mftf_result *result, void *user);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * Call it before you start a query again that was in flight when the journal's last process ended. It writes the
 * attempts that are left, this one included. After three the point is taken to crash the process: the query is told as
 * failed, and 0 says not to start it. A callback run does this by itself. A job that outlived the process needs no
 * call, and merely opening a journal counts no attempt.
 */
MFT_API mft_status mft_retry(mft_search *search, uint64_t ticket, size_t *attempts_left);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * mft_retry, in float.
 */
MFT_API mft_status mftf_retry(mftf_search *search, uint64_t ticket, size_t *attempts_left);
#endif

/**
 * mft_check, in float.
 */
MFT_API mft_status mftf_check(const mftf_config *config, char *text, size_t length);

/**
 * mft_memory_size, in float.
 */
MFT_API size_t mftf_memory_size(const mftf_config *config);

/**
 * mft_init, in float.
 */
MFT_API mft_status mftf_init(void *memory, size_t bytes, const mftf_config *config, mftf_search **search);

/**
 * mft_init_track, in float.
 */
MFT_API mft_status mftf_init_track(void *memory, size_t bytes, const mftf_config *config, mftf_search **search);

/**
 * mft_init_safe, in float.
 */
MFT_API mft_status mftf_init_safe(void *memory, size_t bytes, const mftf_config *config, mftf_search **search);

/**
 * mft_init_lean, in float.
 */
MFT_API mft_status mftf_init_lean(void *memory, size_t bytes, const mftf_config *config, mftf_search **search);

/**
 * mft_init_paper, in float.
 */
MFT_API mft_status mftf_init_paper(void *memory, size_t bytes, const mftf_config *config, mftf_search **search);

/**
 * mft_run, in float.
 */
MFT_API mft_status mftf_run(mftf_search *search, mftf_objective objective);

/**
 * mft_run_with, in float.
 */
MFT_API mft_status mftf_run_with(mftf_search *search, mftf_full_objective objective);

/**
 * mft_run_for, in float.
 */
MFT_API mft_status mftf_run_for(mftf_search *search, mftf_full_objective objective, size_t evaluations);

#if !defined(MFT_BARE_METAL)
/**
 * mft_optimize, in float.
 */
MFT_API mft_status mftf_optimize(const mftf_config *config, mftf_objective objective, float *x, mftf_result *result);
#endif

/**
 * mft_ask, in float.
 */
MFT_API mft_status mftf_ask(mftf_search *search, float *x, mftf_query *query);

/**
 * mft_ask_within, in float.
 */
MFT_API mft_status mftf_ask_within(mftf_search *search, float max_cost, float *x, mftf_query *query);

/**
 * mft_tell, in float.
 */
MFT_API mft_status mftf_tell(mftf_search *search, uint64_t ticket, float value);

/**
 * mft_tell_with, in float.
 */
MFT_API mft_status mftf_tell_with(mftf_search *search, uint64_t ticket, const mftf_report *report);

/**
 * mft_pending, in float.
 */
MFT_API mft_status mftf_pending(const mftf_search *search, size_t index, float *x, mftf_query *query);

/**
 * mft_add_earlier, in float.
 */
MFT_API mft_status mftf_add_earlier(mftf_search *search, const float *x, float fidelity, float value);

/**
 * mft_set_budget, in float.
 */
MFT_API mft_status mftf_set_budget(mftf_search *search, float budget);

/**
 * mft_restart, in float.
 */
MFT_API mft_status mftf_restart(mftf_search *search, const float *guess, float guess_radius, uint32_t flags);

/**
 * mft_best, in float.
 */
MFT_API mft_status mftf_best(const mftf_search *search, float *x, mftf_result *result);

/**
 * mft_best_confirmed, in float.
 */
MFT_API mft_status mftf_best_confirmed(const mftf_search *search, float *x, mftf_result *result);

/**
 * mft_progress, in float.
 */
MFT_API mft_status mftf_progress(const mftf_search *search, mftf_result *result);

/**
 * mft_add_earlier_with, in float.
 */
MFT_API
mft_status mftf_add_earlier_with(mftf_search *search,
                                 const float *x,
                                 float fidelity,
                                 const mftf_report *report);

/**
 * mft_best_constraints, in float.
 */
MFT_API mft_status mftf_best_constraints(const mftf_search *search, float *values, float *std_errors);

/**
 * mft_best_confirmed_constraints, in float.
 */
MFT_API mft_status mftf_best_confirmed_constraints(const mftf_search *search, float *values, float *std_errors);

/**
 * mft_history, in float.
 */
MFT_API
mft_status mftf_history(const mftf_search *search,
                        size_t index,
                        float *x,
                        float *constraints,
                        mftf_evaluation *evaluation);

/**
 * mft_predict, in float.
 */
MFT_API
mft_status mftf_predict(mftf_search *search,
                        int32_t output,
                        const float *x,
                        float fidelity,
                        float *mean,
                        float *std_error);

/**
 * mft_importance, in float.
 */
MFT_API mft_status mftf_importance(mftf_search *search, int32_t output, float *shares);

/**
 * mft_agreement, in float.
 */
MFT_API mft_status mftf_agreement(mftf_search *search, int32_t output, float fidelity, float *correlation);

/**
 * mft_save, in float.
 */
MFT_API mft_status mftf_save(const mftf_search *search, void *bytes, size_t room, size_t *length);

/**
 * mft_restore, in float.
 */
MFT_API mft_status mftf_restore(mftf_search *search, const void *bytes, size_t length);

#if !defined(MFT_BARE_METAL)
/**
 * Reads the journal at `path` as it is now. A run may be writing it, and the program that wrote it is not needed. In
 * double it reads journals of either float type.
 *
 * `config` gets a description of the problem: its parameters, goal, levels, budget and constraint values. `search`
 * gets the search as the rows leave it, for its answer, its queries in flight and its model. Nothing that is done to
 * that search is stored, and it knows nothing of an `allowed` callback. Both belong to the view. Either may be null,
 * and without the search this call is much quicker. `text` is as in mft_journal_open.
 */
MFT_API
mft_status mft_view_open(const char *path,
                         mft_view **view,
                         const mft_config **config,
                         mft_search **search,
                         char *text,
                         size_t length);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * mft_view_open, in float.
 */
MFT_API
mft_status mftf_view_open(const char *path,
                          mftf_view **view,
                          const mftf_config **config,
                          mftf_search **search,
                          char *text,
                          size_t length);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * Like mft_history, for all of the journal's evaluations, those before a restart included.
 */
MFT_API
mft_status mft_view_history(const mft_view *view,
                            size_t index,
                            double *x,
                            double *constraints,
                            mft_evaluation *evaluation);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * mft_view_history, in float.
 */
MFT_API
mft_status mftf_view_history(const mftf_view *view,
                             size_t index,
                             float *x,
                             float *constraints,
                             mftf_evaluation *evaluation);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * Frees the view, its config and its search. Null is allowed. From a callback of its search it returns MFT_BUSY.
 */
MFT_API mft_status mft_view_close(mft_view *view);
#endif

#if !defined(MFT_BARE_METAL)
/**
 * mft_view_close, in float.
 */
MFT_API mft_status mftf_view_close(mftf_view *view);
#endif

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* MFTREE_H */
