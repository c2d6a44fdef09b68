/* Calls that must be refused. */
#ifndef PLAYER_MISUSE_H
#define PLAYER_MISUSE_H

#include "moves.h"

/* Any call on a search, with arguments that are otherwise good. */
static mft_status call_any(player *game, API(search) *search) {
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result};
    API(report) report = {.size = sizeof report};
#ifndef FROZEN_HEADER
    API(evaluation) evaluation = {.size = sizeof evaluation};
    size_t attempts;
    switch (take(game) % 24) {
    case 0: return CALL(add_earlier_with)(search, game->lower, 1, &report);
    case 1: return CALL(best_constraints)(search, game->values, NULL);
    case 2: return CALL(best_confirmed_constraints)(search, game->values, NULL);
    case 3: return CALL(history)(search, 0, NULL, NULL, &evaluation);
    case 4: return CALL(predict)(search, MFT_OBJECTIVE, game->lower, 1, game->values, NULL);
    case 5: return CALL(importance)(search, MFT_OBJECTIVE, game->x);
    case 6: return CALL(agreement)(search, MFT_OBJECTIVE, 1, game->values);
    case 7: return CALL(retry)(search, game->last_ticket, &attempts);
    }
#endif
    switch (take(game) % 14) {
    case 0: return CALL(ask)(search, game->x, &query);
    case 1: return CALL(ask_within)(search, 1, game->x, &query);
    case 2: return CALL(tell)(search, game->last_ticket, 0);
    case 3: return CALL(tell_with)(search, game->last_ticket, &report);
    case 4: return CALL(pending)(search, 0, game->x, &query);
    case 5: return CALL(add_earlier)(search, game->lower, 1, 0);
    case 6: return CALL(set_budget)(search, 1);
    case 7: return CALL(restart)(search, NULL, 0, 0);
    case 8: return CALL(best)(search, game->x, &result);
    case 9: return CALL(best_confirmed)(search, game->x, &result);
    case 10: return CALL(progress)(search, &result);
    case 11: return CALL(run)(search, plain_objective);
    case 12: return CALL(run_with)(search, full_objective);
    default: return CALL(run_for)(search, full_objective, 1);
    }
}

static mft_status call_with_null(player *game) {
    API(query) query = {.size = sizeof query};
    API(result) result = {.size = sizeof result};
    switch (take(game) % 10) {
    case 0: return CALL(ask)(game->search, NULL, &query);
    case 1: return CALL(ask)(game->search, game->x, NULL);
    case 2: return CALL(tell_with)(game->search, game->last_ticket, NULL);
    case 3: return CALL(add_earlier)(game->search, NULL, 1, 0);
    case 4: return CALL(best)(game->search, NULL, &result);
    case 5: return CALL(progress)(game->search, NULL);
    case 6: return CALL(run)(game->search, NULL);
    case 7: return CALL(run_for)(game->search, NULL, 1);
    case 8: return CALL(init)(NULL, game->bytes, &game->config, &game->search);
    default: return CALL(optimize)(NULL, plain_objective, game->x, &result);
    }
}

static mft_status call_with_bad_size(player *game) {
    size_t size = take(game) % 16;
    API(query) query = {.size = size};
    API(result) result = {.size = size};
    API(report) report = {.size = size};
    switch (take(game) % 4) {
    case 0: return CALL(ask)(game->search, game->x, &query);
    case 1: return CALL(tell_with)(game->search, game->last_ticket, &report);
    case 2: return CALL(best)(game->search, game->x, &result);
    default: return CALL(progress)(game->search, &result);
    }
}

/* A new search in the old one's memory, from a config with a fault. */
static mft_status init_with_fault(player *game) {
    API(config) config = game->config;
    switch (take(game) % 8) {
    case 0: config.size = take(game) % 16; break;
    case 1: config.dim = take(game) % 2 ? 0 : SIZE_MAX - take(game); break;
    case 2: config.upper = NULL; break;
    case 3: config.strategy = take(game) % 2 ? -1 : 1000; break;
    case 4: config.budget = (real)NAN; break;
    case 5: config.levels = UINT32_MAX - take(game); break;
    case 6: config.max_pending = SIZE_MAX - take(game); break;
    default: return CALL(init)(game->memory, take(game), &config, &game->search);
    }
    CHECK(CALL(memory_size)(&config) == 0);
    return CALL(init)(game->memory, game->bytes, &config, &game->search);
}

static void play_misuse(player *game) {
    uint64_t stranger[8] = {0};
    switch (take(game) % 7) {
    case 0: EXPECT(MFT_NULL_POINTER, call_any(game, NULL)); break;
    case 1: EXPECT(MFT_NOT_A_SEARCH, call_any(game, (API(search) *)stranger)); break;
    case 2:
        memcpy(stranger, game->search, sizeof stranger);
        EXPECT(MFT_MOVED, call_any(game, (API(search) *)stranger));
        break;
    case 3: EXPECT(MFT_NULL_POINTER, call_with_null(game)); break;
    case 4: EXPECT(MFT_BAD_SIZE, call_with_bad_size(game)); break;
    case 5: CHECK(init_with_fault(game) < 0); break;
    default: EXPECT(MFT_UNKNOWN_TICKET, CALL(tell)(game->search, game->last_ticket + 1 + take(game), 0));
    }
}

#endif
