/* Constraint values, constraints that are known in advance, the history, and a view of a journal. */
#include "check.h"

#ifdef FROZEN_HEADER
int main(void) { return 0; }
#else

static API(search) *running;

/* The least of x + y with x y at least a quarter is 1, at (0.5, 0.5). The second value is only recorded. */
static void part(const real *x, size_t dim, const API(query) *query, API(report) *report, void *user) {
    (void)dim, (void)query, (void)user;
    CHECK(report->constraint_count == 2 && isnan(report->constraints[0]) && isnan(report->constraints[1]));
    report->value = x[0] + x[1], report->constraints[0] = x[0] * x[1], report->constraints[1] = x[0] - x[1];
}

static API(config) part_config(int32_t strategy, real budget) {
    static const real lower[] = {0.25, (real)-INFINITY};
    static const char *const names[] = {"area", "skew"};
    API(config) config = square_config(strategy, budget);
    config.constraints = 2, config.constraint_lower = lower, config.constraint_names = names;
    config.cost = NULL, config.noise = (real)MFT_NOISELESS;
    return config;
}

static void the_answer_is_feasible_and_its_values_can_be_read(int32_t strategy) {
    API(config) config = part_config(strategy, 30);
    API(result) result = {.size = sizeof result};
    real x[2], values[2], errors[2];
    API(search) *search = fresh_search(&config);
    EXPECT(MFT_NO_ANSWER, API(best_constraints)(search, values, errors));
    EXPECT(MFT_OK, API(run_with)(search, part));
    EXPECT(MFT_OK, API(best)(search, x, &result));
    EXPECT(MFT_OK, API(best_constraints)(search, values, errors));
    CHECK(result.feasible && result.constraints == 2 && result.value == result.best_seen && result.value < 1.3);
    CHECK(values[0] == x[0] * x[1] && values[0] >= 0.25 && values[1] == x[0] - x[1] && errors[0] == 0);
}

static void a_call_that_cannot_carry_the_values_is_refused(void) {
    API(config) config = part_config(MFT_LEAN, 10);
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result};
    real x[2], values[3] = {1, 1, 1};
    API(report) report = {.size = sizeof report};
    API(search) *search = fresh_search(&config);
    EXPECT(MFT_BAD_CONSTRAINTS, API(run)(search, bowl));
    EXPECT(MFT_OK, API(ask)(search, x, &query));
    EXPECT(MFT_BAD_CONSTRAINTS, API(tell)(search, query.ticket, 1));
    EXPECT(MFT_BAD_CONSTRAINTS, API(add_earlier)(search, x, 1, 1));
    EXPECT(MFT_BAD_CONSTRAINTS, API(tell_with)(search, query.ticket, &report));
    report.constraints = values, report.constraint_count = 3;
    EXPECT(MFT_BAD_CONSTRAINTS, API(tell_with)(search, query.ticket, &report));
    EXPECT(MFT_OK, API(progress)(search, &result));
    CHECK(result.pending == 1 && result.evaluations == 0);
    EXPECT(MFT_OK, API(tell)(search, query.ticket, (real)NAN));

    config.strategy = MFT_MFPOO;
    EXPECT(MFT_BAD_CONSTRAINTS, API(check)(&config, NULL, 0));
    config = square_config(MFT_LEAN, 10), report.constraint_count = 0;
    EXPECT(MFT_BAD_CONSTRAINTS, API(add_earlier_with)(fresh_search(&config), x, 1, &report));
}

static void by_default_each_value_must_be_at_most_zero(void) {
    API(config) config = square_config(MFT_LEAN, 10);
    API(evaluation) evaluation = {.size = sizeof evaluation};
    real x[2] = {0.5, 0.5}, values[] = {-1, 0, (real)1e-9, (real)NAN}, value;
    config.constraints = 1, config.history = 8;
    API(search) *search = fresh_search(&config);
    for (size_t i = 0; i < COUNT(values); i++) {
        const API(report) report = {.size = sizeof report, .value = 3, .constraints = &values[i]};
        EXPECT(MFT_OK, API(add_earlier_with)(search, x, 1, &report));
        EXPECT(MFT_OK, API(history)(search, i, NULL, &value, &evaluation));
        CHECK(evaluation.feasible == (i < 2) && evaluation.outcome == (i < 3 ? MFT_EVALUATED : MFT_FAILED));
        CHECK(evaluation.number == i && evaluation.ticket == 0 && memcmp(&value, &values[i], sizeof value) == 0);
    }
    EXPECT(MFT_DONE, API(history)(search, COUNT(values), NULL, NULL, &evaluation));
}

/* It also checks that the search refuses every call meanwhile. */
static int in_disc(const real *x, size_t dim, void *user) {
    API(result) result = {.size = sizeof result};
    CHECK(dim == 2 && user == &running && x[0] <= x[1]);
    if (running) EXPECT(MFT_BUSY, API(progress)(running, &result));
    if (running) EXPECT(MFT_BUSY, API(set_budget)(running, 1));
    return x[0] * x[0] + x[1] * x[1] < 0.25;
}

static real only_allowed(const real *x, size_t dim, real fidelity, void *user) {
    CHECK(x[0] <= x[1] && x[0] * x[0] + x[1] * x[1] < 0.25);
    return bowl(x, dim, fidelity, user);
}

static void only_allowed_points_are_asked_for(int32_t strategy) {
    const real ordered[] = {1, -1}, outside[] = {0.75, 1};
    API(config) config = square_config(strategy, 10);
    config.linear_constraints = 1, config.linear_coefficients = ordered;
    config.allowed = in_disc, config.user = &running;
    running = fresh_search(&config);
    EXPECT(MFT_OK, API(run)(running, only_allowed));
    EXPECT(MFT_BAD_POINT, API(add_earlier)(running, outside, 1, 0));
    EXPECT(MFT_BAD_POINT, API(restart)(running, outside, 0, 0));
    running = NULL;
}

static void linear_constraints_that_nothing_meets_are_refused(void) {
    static unsigned char memory[1 << 14];
    const real rows[] = {1, -1, -1, 1}, upper[] = {-0.25, -0.25};
    API(config) config = square_config(MFT_LEAN, 10);
    API(search) *search = NULL;
    char text[128];
    config.linear_constraints = 2, config.linear_upper = upper;
    EXPECT(MFT_BAD_CONSTRAINTS, API(check)(&config, text, sizeof text));
    config.linear_coefficients = rows;
    EXPECT(MFT_NOTHING_ALLOWED, API(check)(&config, text, sizeof text));
    CHECK(strstr(text, "linear constraints"));
    EXPECT(MFT_NOTHING_ALLOWED, API(init)(memory, sizeof memory, &config, &search));
    CHECK(search == NULL);
}

static void a_live_journal_can_be_read_without_its_config(void) {
    const int32_t kinds[] = {MFT_REAL, MFT_CATEGORICAL};
    const char *const labels[] = {NULL, "steel|oak"};
    API(config) config = part_config(MFT_LEAN, 12);
    API(evaluation) evaluation = {.size = sizeof evaluation};
    API(result) ours = {.size = sizeof ours}, theirs = ours;
    const API(config) *problem;
    API(search) *search, *copy;
    API(view) *view;
    mft_journal *journal;
    real x[2], y[2], values[2];
    config.kinds = kinds, config.labels = labels, config.objective_name = "mass";
    EXPECT(MFT_OK, API(journal_open)("part.csv", &config, &journal, &search, NULL, 0));
    EXPECT(MFT_OK, API(run_with)(search, part));
    EXPECT(MFT_OK, API(view_open)("part.csv", &view, &problem, &copy, NULL, 0));
    CHECK(problem->dim == 2 && problem->kinds[1] == MFT_CATEGORICAL && problem->constraint_lower[0] == 0.25);
    CHECK(!strcmp(problem->labels[1], labels[1]) && !strcmp(problem->constraint_names[1], "skew"));
    CHECK(!strcmp(problem->objective_name, "mass") && API(check)(problem, NULL, 0) == MFT_OK);
    EXPECT(MFT_OK, API(best)(search, x, &ours));
    EXPECT(MFT_OK, API(best)(copy, y, &theirs));
    CHECK(memcmp(x, y, sizeof x) == 0 && ours.value == theirs.value && ours.feasible == theirs.feasible);
    size_t count = 0;
    for (; API(view_history)(view, count, x, values, &evaluation) == MFT_OK; count++) {
        CHECK(evaluation.value == x[0] + x[1] && values[0] == x[0] * x[1]);
        CHECK(evaluation.feasible == (values[0] >= 0.25));
    }
    CHECK(count == ours.evaluations);
    EXPECT(MFT_OK, API(view_close)(view));
    EXPECT(MFT_OK, mft_journal_close(journal));
}

int main(void) {
    for (int32_t strategy = has_runner() ? MFT_LEAN : MFT_AUTO; strategy <= MFT_LEAN; strategy++) {
        only_allowed_points_are_asked_for(strategy);
    }
    a_call_that_cannot_carry_the_values_is_refused();
    by_default_each_value_must_be_at_most_zero();
    linear_constraints_that_nothing_meets_are_refused();
    a_live_journal_can_be_read_without_its_config();
    the_answer_is_feasible_and_its_values_can_be_read(MFT_LEAN);
    if (!has_runner()) the_answer_is_feasible_and_its_values_can_be_read(MFT_AUTO);
}

#endif
