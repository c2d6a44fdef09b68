/* Turns bytes into a config and a sequence of calls, misuse included, and checks what must always hold.
   The random test and the fuzzer both play it. */
#ifndef CALLS_H
#define CALLS_H

#include <float.h>

#include "check.h"

enum { MOST_DIM = 8, MOST_OPEN = 64 };

typedef struct {
    const uint8_t *next, *end;
    API(config) config;
    real lower[MOST_DIM], upper[MOST_DIM], guess[MOST_DIM], level_costs[4];
    int32_t kinds[MOST_DIM];
    API(search) *search;
    uint64_t open[MOST_OPEN], last_ticket;
    size_t open_count;
    /* Whether a measured cost or a cut may have put the spending above the budget. */
    int may_overrun;
} player;

static unsigned take(player *game) { return game->next < game->end ? *game->next++ : 0; }

/* Mostly in [0, 1], and one time in `rarity` something that breaks programs. */
static real number(player *game, unsigned rarity) {
    const real odd[] = {(real)NAN, (real)INFINITY, (real)-INFINITY, FLT_MAX, -FLT_MAX, FLT_MIN, (real)1e-42, 0,
                        -1,        (real)1e28,     (real)-1e28,     (real)1e9, (real)-1e6, (real)1e-20};
    unsigned byte = take(game);
    return byte % rarity == rarity - 1 ? odd[take(game) % COUNT(odd)] : (real)(byte / 255.0);
}

static real free_at_zero(real fidelity, void *user) { return (void)user, fidelity; }
static real fading(real fidelity, void *user) { return (void)user, 1 - fidelity; }

static void choose_config(player *game) {
    API(config) *config = &game->config;
    config->size = sizeof *config, config->dim = 1 + take(game) % MOST_DIM;
    config->lower = game->lower, config->upper = game->upper, config->kinds = game->kinds, config->user = game;
    for (size_t i = 0; i < config->dim; i++) {
        const int32_t kinds[] = {MFT_REAL, MFT_REAL, MFT_REAL, MFT_REAL, MFT_LOG, MFT_INTEGER, MFT_CATEGORICAL, MFT_FIXED};
        int32_t kind = game->kinds[i] = kinds[take(game) % COUNT(kinds)];
        int whole = kind == MFT_INTEGER || kind == MFT_CATEGORICAL;
        game->guess[i] = game->lower[i] = whole ? (real)(take(game) % 5) : number(game, 128);
        game->upper[i] = kind == MFT_FIXED ? game->lower[i] : game->lower[i] + (whole ? (real)(take(game) % 9) : number(game, 128));
    }
    config->strategy = (int32_t)(take(game) % 6), config->goal = (int32_t)(take(game) % 2);
    config->budget = 1 + 60 * number(game, 32), config->seed = take(game);
    unsigned costs = take(game) % 5, extras = take(game) & take(game);
    config->cost = costs == 1 ? cubic_cost : costs == 2 ? free_at_zero : NULL;
    if (costs == 3) config->levels = 1 + take(game) % 4, config->level_costs = game->level_costs;
    for (size_t i = 0; i < 4; i++) game->level_costs[i] = (i ? game->level_costs[i - 1] : (real)0.01) + number(game, 64);
    config->measured_cost = costs == 4;
    if (extras & 1) config->noise = take(game) % 2 ? MFT_NOISELESS : number(game, 8);
    if (extras & 2) config->guess = game->guess, config->guess_radius = number(game, 8);
    if (extras & 4) config->max_pending = take(game) % MOST_OPEN;
    if (extras & 8) config->capacity = take(game);
    if (extras & 16) config->target = number(game, 8) / 8;
    if (extras & 32) config->nu = number(game, 8), config->rho = number(game, 8), config->rho_max = number(game, 8);
    if (extras & 64) config->bias = fading;
}

static void check_point(const player *game, const real *x) {
    for (size_t i = 0; i < game->config.dim; i++) {
        CHECK(x[i] >= game->lower[i] && x[i] <= game->upper[i]);
        CHECK((game->kinds[i] != MFT_INTEGER && game->kinds[i] != MFT_CATEGORICAL) || x[i] == floor(x[i]));
    }
}

static void check_state(const player *game) {
    API(result) result = {.size = sizeof result};
    real x[MOST_DIM];
    EXPECT(MFT_OK, API(progress)(game->search, &result));
    CHECK(result.pending == game->open_count && result.spent >= 0 && result.reserved >= 0);
    CHECK(game->may_overrun || result.spent + result.reserved <= result.budget * (1 + 8 * FLT_EPSILON));
    CHECK(result.has_answer || result.evaluations == result.failures);
    if (API(best)(game->search, x, &result) == MFT_OK) {
        check_point(game, x);
        CHECK(isfinite(result.value) && result.std_error >= 0);
    }
    if (API(best_confirmed)(game->search, x, &result) == MFT_OK) {
        check_point(game, x);
        CHECK(result.confirmed && isfinite(result.value));
    }
}

static void play_ask(player *game, int capped) {
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result};
    real x[MOST_DIM];
    mft_status status = capped ? API(ask_within)(game->search, number(game, 8), x, &query) : API(ask)(game->search, x, &query);
    if (status != MFT_OK) {
        CHECK(status == (game->open_count ? MFT_WAIT : MFT_DONE) || (capped && status == MFT_UNAFFORDABLE));
        return;
    }
    check_point(game, x);
    CHECK(query.fidelity >= 0 && query.fidelity <= 1 && query.cost > 0 && query.ticket > game->last_ticket);
    EXPECT(MFT_OK, API(progress)(game->search, &result));
    CHECK((double)result.spent + result.reserved <= result.budget * (1 + 8.0 * FLT_EPSILON) && game->open_count < MOST_OPEN);
    game->last_ticket = game->open[game->open_count++] = query.ticket;
}

static void play_tell(player *game, int with_report) {
    size_t which = take(game) % (game->open_count + !game->open_count);
    API(report) report = {.size = sizeof report, .value = number(game, 16)};
    if (with_report) report.outcome = take(game) % 4, report.cost = take(game) % 2 ? number(game, 16) : 0;
    uint64_t ticket = game->open_count ? game->open[which] : game->last_ticket;
    mft_status status = with_report ? API(tell_with)(game->search, ticket, &report) : API(tell)(game->search, ticket, report.value);
    CHECK((status == MFT_OK) == (game->open_count && report.outcome < 3 && report.cost >= 0 && isfinite(report.cost)));
    if (status != MFT_OK) return;
    game->open[which] = game->open[--game->open_count];
    game->may_overrun |= with_report;
}

static void play_objective(const real *x, size_t dim, const API(query) *query, API(report) *report, void *user) {
    player *game = user;
    check_point(game, x);
    EXPECT(MFT_BUSY, API(tell)(game->search, query->ticket, 0));
    report->value = bowl(x, dim, query->fidelity, NULL) + number(game, 32) / 16;
    if (query->ticket > game->last_ticket) game->last_ticket = query->ticket;
    for (size_t i = 0; i < game->open_count; i++)
        if (game->open[i] == query->ticket) game->open[i] = game->open[--game->open_count];
}

static void play_rare(player *game) {
    API(query) query = {.size = take(game) % 2 ? sizeof query : 0};
    real x[MOST_DIM];
    for (size_t i = 0; i < game->config.dim; i++) x[i] = take(game) % 2 ? game->lower[i] : game->upper[i];
    if (take(game) % 4 == 0) x[0] = number(game, 4);
    switch (take(game) % 8) {
    case 0:
        game->may_overrun |= API(set_budget)(game->search, 60 * number(game, 8)) == MFT_OK;
        break;
    case 1: {
        const real *guess = take(game) % 2 ? x : NULL;
        real radius = number(game, 2);
        if (API(restart)(game->search, guess, radius, take(game) % 3) == MFT_OK) game->open_count = 0;
        break;
    }
    case 2:
        if (API(pending)(game->search, take(game) % 8, x, &query) == MFT_OK) check_point(game, x);
        break;
    case 3:
        EXPECT(MFT_NULL_POINTER, API(ask)(game->search, NULL, &query));
        EXPECT(MFT_UNKNOWN_TICKET, API(tell)(game->search, game->last_ticket + 1 + take(game), 0));
        break;
    default: {
        real fidelity = take(game) % 2 ? 1 : number(game, 8);
        API(add_earlier)(game->search, x, fidelity, number(game, 8));
    }
    }
}

/* Returns the number of calls that were chosen; the checks make more. */
static long play(const uint8_t *bytes, size_t count) {
    static const size_t sizes[] = {2500, 4096, 4096, 8192, 8192, 16384, 65536, 300000};
    player game;
    long calls = 1;
    memset(&game, 0, sizeof game);
    game.next = bytes, game.end = bytes + count;
    choose_config(&game);
    size_t size = sizes[take(&game) % COUNT(sizes)] + take(&game), offset = take(&game) % 8;
    unsigned char *memory = malloc(offset + size);
    mft_status checked = API(check)(&game.config, NULL, 0), made = API(init)(memory + offset, size, &game.config, &game.search);
    CHECK(made == checked || (checked == MFT_OK && made == MFT_NO_MEMORY));
    for (; made == MFT_OK && game.next < game.end; calls++) {
        unsigned choice = take(&game) % 16;
        if (choice < 6) play_ask(&game, choice == 0);
        else if (choice < 13) play_tell(&game, choice == 6);
        else if (choice == 13) CHECK(API(run_for)(game.search, play_objective, take(&game) % 8) >= 0);
        else play_rare(&game);
        check_state(&game);
    }
    free(memory);
    return calls;
}

#endif
