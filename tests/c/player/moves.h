/* The calls that drive a search. */
#ifndef PLAYER_MOVES_H
#define PLAYER_MOVES_H

#include "state.h"

static void play_ask(player *game, int capped) {
    API(query) query = {.size = sizeof query};
    real limit = capped ? number(game, 8) : 0;
    mft_status status =
        capped ? CALL(ask_within)(game->search, limit, game->x, &query) : CALL(ask)(game->search, game->x, &query);
    if (status != MFT_OK) {
        CHECK(status == (game->open_count ? MFT_WAIT : MFT_DONE) || (capped && status == MFT_UNAFFORDABLE));
        return;
    }
    CHECK(!capped || query.cost <= limit * (1 + 8.0 * FLT_EPSILON));
    note_query(game, game->x, &query);
}

static void choose_ending(player *game, API(report) *report) {
    report->outcome = take(game) % 4;
    report->cost = take(game) % 2 ? number(game, 16) : 0;
}

/* Fills the report's constraint values, or the player's own array if it has none. */
static void choose_values(player *game, API(report) *report) {
#ifndef FROZEN_HEADER
    if (game->constraints && !report->constraints) report->constraints = game->values;
    for (size_t i = 0; i < game->constraints; i++) report->constraints[i] = number(game, 16);
#else
    (void)game, (void)report;
#endif
}

static void play_tell(player *game, int with_report) {
    size_t place = take(game) % (game->open_count + !game->open_count);
    API(report) report = {.size = sizeof report, .value = number(game, 16)};
    if (with_report) choose_ending(game, &report);
    if (game->constraints && game->open_count) CHECK(CALL(tell)(game->search, game->open[place].ticket, 0) < 0);
    choose_values(game, &report);
    with_report |= game->constraints > 0;
    uint64_t ticket = game->open_count ? game->open[place].ticket : game->last_ticket;
    mft_status status =
        with_report ? CALL(tell_with)(game->search, ticket, &report) : CALL(tell)(game->search, ticket, report.value);
    CHECK((status == MFT_OK) == (game->open_count && is_valid(&report)));
    if (status == MFT_OK) note_result(game, place, with_report ? &report : NULL);
}

/* Inside an objective: enters its query if that is new, tries a call that is not allowed, and gives its place. */
static size_t begin_evaluation(player *game, const real *x, const API(query) *query) {
    check_point(game, x);
    if (place_of(game, query->ticket) == game->open_count) note_query(game, x, query);
    API(query) other = {.size = sizeof other};
    switch (take(game) % 16) {
    case 0: EXPECT(MFT_BUSY, CALL(tell)(game->search, query->ticket, 0)); break;
    case 1: EXPECT(MFT_BUSY, CALL(ask)(game->search, game->x, &other)); break;
    case 2: EXPECT(MFT_BUSY, CALL(set_budget)(game->search, 1)); break;
    case 3: EXPECT(MFT_BUSY, CALL(restart)(game->search, NULL, 0, 0)); break;
    case 4: EXPECT(MFT_BUSY, CALL(add_earlier)(game->search, x, 1, 0)); break;
    case 5: EXPECT(game->journal ? MFT_BUSY : MFT_OK, COUNTED(mft_journal_close)(game->journal)); break;
    }
    return place_of(game, query->ticket);
}

static void full_objective(const real *x, size_t dim, const API(query) *query, API(report) *report, void *user) {
    player *game = user;
    size_t place = begin_evaluation(game, x, query);
    report->value = bowl(x, dim, query->fidelity, NULL) + number(game, 32) / 16;
    choose_values(game, report);
    if (take(game) % 8 == 7) choose_ending(game, report);
    if (is_valid(report)) note_result(game, place, report);
}

static real plain_objective(const real *x, size_t dim, real fidelity, void *user) {
    player *game = user;
    if (game->search) {
        /* A run takes the first query in flight. */
        API(query) query = {.size = sizeof query};
        EXPECT(MFT_OK, CALL(pending)(game->search, 0, game->x, &query));
        CHECK(query.fidelity == fidelity && memcmp(x, game->x, dim * sizeof *x) == 0);
        note_result(game, begin_evaluation(game, x, &query), NULL);
    } else {
        API(query) query = {.fidelity = fidelity, .level = (size_t)(fidelity * (game->config.levels - 1.0) + 0.5)};
        check_point(game, x);
        game->spent += game->config.measured_cost ? 0 : declared_cost(game, &query);
        CHECK(game->spent <= game->budget * (1 + 8.0 * FLT_EPSILON));
    }
    return bowl(x, dim, fidelity, NULL) + number(game, 32) / 16;
}

static int lose_patience(const API(result) *result, void *user) {
    player *game = user;
    CHECK(result->size == sizeof *result && game->patience > 0);
    if (game->search) check_state(game);
    return --game->patience == 0;
}

static void play_run(player *game) {
    unsigned way = take(game) % 4;
    game->patience = 1 + take(game) % 8;
    if (way == 0 && game->constraints) {
        CHECK(CALL(run)(game->search, plain_objective) < 0);
        return;
    }
    mft_status status = way == 0   ? CALL(run)(game->search, plain_objective)
                        : way == 1 ? CALL(run_with)(game->search, full_objective)
                                   : CALL(run_for)(game->search, full_objective, take(game) % 8);
    /* A bad report leaves its query in flight. */
    CHECK(status >= 0 || (way > 0 && game->open_count && (status == MFT_BAD_COST || status == MFT_BAD_SETTING)));
}

/* The whole job in one call, before the game has a search. */
static void play_optimize(player *game, mft_status checked) {
    API(result) result = {.size = sizeof result};
    game->patience = 1 + take(game) % 64;
    mft_status status = CALL(optimize)(&game->config, plain_objective, game->x, &result);
    if (game->constraints) CHECK(status < 0);
    else CHECK(status == checked || (checked == MFT_OK && status == MFT_NO_ANSWER));
    if (status == MFT_OK) check_point(game, game->x);
    game->spent = 0;
}

/* A corner of the box, or a point that may lie outside it. */
static const real *choose_point(player *game) {
    for (size_t i = 0; i < game->config.dim; i++) game->x[i] = take(game) % 2 ? game->lower[i] : game->upper[i];
    if (take(game) % 4 == 0) game->x[0] = number(game, 4);
    return game->x;
}

static void play_earlier(player *game) {
    const real *x = choose_point(game);
    real fidelity = take(game) % 2 ? 1 : number(game, 8);
    API(report) report = {.size = sizeof report, .value = number(game, 8)};
    choose_values(game, &report);
    mft_status status;
#ifndef FROZEN_HEADER
    if (game->constraints || take(game) % 2) status = CALL(add_earlier_with)(game->search, x, fidelity, &report);
    else
#endif
        status = CALL(add_earlier)(game->search, x, fidelity, report.value);
    CHECK(status != MFT_OK || is_allowed(game, x));
    CHECK(status == MFT_BAD_POINT || status == (fidelity >= 0 && fidelity <= 1 ? MFT_OK : MFT_BAD_FIDELITY));
    /* A given point may miss a bound by rounding. Only its first value can lie outside. */
    double slack = 64.0 * FLT_EPSILON * fabs(x[0]);
    CHECK(status != MFT_OK || (x[0] >= game->lower[0] - slack && x[0] <= game->upper[0] + slack));
}

static void play_budget(player *game) {
    real budget = 60 * number(game, 8);
    mft_status status = CALL(set_budget)(game->search, budget);
    EXPECT(budget > 0 && isfinite(budget) ? MFT_OK : MFT_BAD_BUDGET, status);
    if (status == MFT_OK) game->budget = budget;
}

static void play_restart(player *game) {
    const real *guess = take(game) % 2 ? choose_point(game) : NULL;
    real radius = take(game) % 2 ? number(game, 4) : 0;
    if (CALL(restart)(game->search, guess, radius, take(game) % 3) != MFT_OK) return;
    game->open_count = 0, game->evaluations = 0, game->spent = 0;
}

static void play_pending(player *game) {
    API(query) query = {.size = sizeof query};
    size_t index = take(game) % 8;
    mft_status status = CALL(pending)(game->search, index, game->x, &query);
    EXPECT(index < game->open_count ? MFT_OK : MFT_UNKNOWN_TICKET, status);
    if (status != MFT_OK) return;
    size_t place = place_of(game, query.ticket);
    check_point(game, game->x);
    CHECK(place < game->open_count && memcmp(&query, &game->open[place], sizeof query) == 0);
}

#endif
