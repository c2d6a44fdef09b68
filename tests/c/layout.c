/* The structs' layout, which released programs depend on. Every check is made by the compiler, so this file
   also serves targets that cannot run it. A new field adds a line at the end; no other line may change. */
#include <mftree.h>

#ifdef USE_FLOAT
#define API(name) mftf_##name
#define REAL sizeof(float)
#else
#define API(name) mft_##name
#define REAL sizeof(double)
#endif
#define WORD sizeof(void *)

#define END(type, field) (offsetof(API(type), field) + sizeof(((API(type) *)0)->field))
#define HOLDS(name, condition) typedef char name[(condition) ? 1 : -1]
#define FIRST(type) HOLDS(type##_starts_with_size, offsetof(API(type), size) == 0 && END(type, size) == WORD)
/* No padding lies between a field and the one before. */
#define NEXT(type, before, field, bytes) \
    HOLDS(type##_##field, offsetof(API(type), field) == END(type, before) && END(type, field) == END(type, before) + (bytes))
#define LAST(type, field) HOLDS(type##_ends, sizeof(API(type)) == END(type, field) && sizeof(API(type)) % 8 == 0)

FIRST(config);
NEXT(config, size, dim, WORD);
NEXT(config, dim, lower, WORD);
NEXT(config, lower, upper, WORD);
NEXT(config, upper, goal, 4);
NEXT(config, goal, strategy, 4);
NEXT(config, strategy, budget, REAL);
NEXT(config, budget, min_fidelity, REAL);
NEXT(config, min_fidelity, cost, WORD);
NEXT(config, cost, user, WORD);
NEXT(config, user, noise, REAL);
NEXT(config, noise, target, REAL);
NEXT(config, target, seed, 8);
NEXT(config, seed, kinds, WORD);
NEXT(config, kinds, names, WORD);
NEXT(config, names, levels, 4);
NEXT(config, levels, measured_cost, 4);
NEXT(config, measured_cost, level_costs, WORD);
NEXT(config, level_costs, guess, WORD);
NEXT(config, guess, guess_radius, REAL);
NEXT(config, guess_radius, nu, REAL);
NEXT(config, nu, rho, REAL);
NEXT(config, rho, rho_max, REAL);
NEXT(config, rho_max, bias, WORD);
NEXT(config, bias, progress, WORD);
NEXT(config, progress, max_pending, WORD);
NEXT(config, max_pending, capacity, WORD);
#ifdef FROZEN_HEADER
LAST(config, capacity);
#else
NEXT(config, capacity, constraints, WORD);
NEXT(config, constraints, constraint_names, WORD);
NEXT(config, constraint_names, constraint_lower, WORD);
NEXT(config, constraint_lower, constraint_upper, WORD);
NEXT(config, constraint_upper, linear_constraints, WORD);
NEXT(config, linear_constraints, linear_coefficients, WORD);
NEXT(config, linear_coefficients, linear_lower, WORD);
NEXT(config, linear_lower, linear_upper, WORD);
NEXT(config, linear_upper, allowed, WORD);
NEXT(config, allowed, labels, WORD);
NEXT(config, labels, objective_name, WORD);
NEXT(config, objective_name, history, WORD);
LAST(config, history);
#endif

FIRST(query);
NEXT(query, size, level, WORD);
NEXT(query, level, ticket, 8);
NEXT(query, ticket, seed, 8);
NEXT(query, seed, fidelity, REAL);
NEXT(query, fidelity, cost, REAL);
LAST(query, cost);

FIRST(report);
NEXT(report, size, outcome, WORD);
NEXT(report, outcome, value, REAL);
NEXT(report, value, cost, REAL);
#ifdef FROZEN_HEADER
LAST(report, cost);
#else
NEXT(report, cost, constraints, WORD);
NEXT(report, constraints, constraint_count, WORD);
LAST(report, constraint_count);
#endif

FIRST(result);
NEXT(result, size, pending, WORD);
NEXT(result, pending, evaluations, 8);
NEXT(result, evaluations, failures, 8);
NEXT(result, failures, resumed, 8);
NEXT(result, resumed, value, REAL);
NEXT(result, value, std_error, REAL);
NEXT(result, std_error, budget, REAL);
NEXT(result, budget, spent, REAL);
NEXT(result, spent, reserved, REAL);
NEXT(result, reserved, last_fidelity, REAL);
NEXT(result, last_fidelity, last_value, REAL);
NEXT(result, last_value, last_cost, REAL);
NEXT(result, last_cost, has_answer, 4);
NEXT(result, has_answer, confirmed, 4);
NEXT(result, confirmed, stop, 4);
NEXT(result, stop, strategy, 4);
NEXT(result, strategy, saturated, 4);
NEXT(result, saturated, max_pending, 4);
#ifdef FROZEN_HEADER
LAST(result, max_pending);
#else
NEXT(result, max_pending, feasible, 4);
NEXT(result, feasible, constraints, 4);
NEXT(result, constraints, best_seen, REAL);
NEXT(result, best_seen, unused, REAL);
LAST(result, unused);
#endif

#ifndef FROZEN_HEADER
FIRST(evaluation);
NEXT(evaluation, size, outcome, WORD);
NEXT(evaluation, outcome, number, 8);
NEXT(evaluation, number, ticket, 8);
NEXT(evaluation, ticket, feasible, 8);
NEXT(evaluation, feasible, fidelity, REAL);
NEXT(evaluation, fidelity, value, REAL);
NEXT(evaluation, value, cost, REAL);
NEXT(evaluation, cost, unused, REAL);
LAST(evaluation, unused);
#endif

#ifndef MFT_BARE_METAL
/* One struct serves both float types. */
#undef API
#define API(name) mft_##name

FIRST(journal_info);
NEXT(journal_info, size, adopted, WORD);
NEXT(journal_info, adopted, evaluations, 8);
NEXT(journal_info, evaluations, earlier, 8);
NEXT(journal_info, earlier, torn_bytes, 8);
LAST(journal_info, torn_bytes);

FIRST(table_options);
NEXT(table_options, size, value_column, WORD);
NEXT(table_options, value_column, fidelity_column, WORD);
NEXT(table_options, fidelity_column, level_column, WORD);
NEXT(table_options, level_column, decimal_mark, WORD);
HOLDS(table_options_ends, sizeof(mft_table_options) == END(table_options, decimal_mark));

FIRST(table_report);
NEXT(table_report, size, used, WORD);
NEXT(table_report, used, failed, WORD);
NEXT(table_report, failed, known, WORD);
NEXT(table_report, known, left_out, WORD);
NEXT(table_report, left_out, assumed_full, WORD);
#ifdef FROZEN_HEADER
LAST(table_report, assumed_full);
#else
NEXT(table_report, assumed_full, decimal_mark, WORD);
NEXT(table_report, decimal_mark, unused, WORD);
LAST(table_report, unused);
#endif
#endif

int main(void) { return 0; }
