/* The calls on journals, tables and texts. Their files lie in the current folder. */
#ifndef PLAYER_FILES_H
#define PLAYER_FILES_H

#include <fcntl.h>
#include <unistd.h>

#include "moves.h"

#define JOURNAL_FILE "player-journal.csv"
#define TABLE_FILE "player-table.csv"
#define PICTURE_FILE "player-picture.svg"

/* Room for a message, of any length and on the heap. */
typedef struct {
    char *text;
    size_t length;
} message;

static message choose_message(player *game) {
    size_t length = take(game);
    message room = {length ? malloc(length) : NULL, length};
    if (length) memset(room.text, '?', length);
    return room;
}

/* An error must be explained, in a text that ends. It frees the room, and passes the status on. */
static mft_status check_message(message room, mft_status status) {
    CHECK(room.length == 0 || memchr(room.text, 0, room.length));
    CHECK(room.length < 2 || status >= 0 || room.text[0]);
    free(room.text);
    return status;
}

static mft_status open_journal(player *game) {
    message room = choose_message(game);
    return check_message(
        room, CALL(journal_open)(JOURNAL_FILE, &game->config, &game->journal, &game->search, room.text, room.length));
}

/* The player's account must hold for the resumed search too, also if another strategy takes over. */
static void play_resume(player *game) {
    EXPECT(MFT_OK, COUNTED(mft_journal_close)(game->journal));
    int32_t strategy = game->config.strategy;
    if (take(game) % 2) game->config.strategy = (int32_t)(take(game) % STRATEGIES);
    if (CALL(check)(&game->config, NULL, 0) != MFT_OK) game->config.strategy = strategy;
    EXPECT(MFT_OK, open_journal(game));
    mft_journal_info info = {.size = sizeof info};
    EXPECT(MFT_OK, COUNTED(mft_journal_describe)(game->journal, &info));
    CHECK(info.torn_bytes == 0 && info.evaluations >= game->evaluations);
}

static void play_journal(player *game) {
    unsigned choice = take(game) % 4;
    if (game->journal && choice < 2) {
        if (choice == 0) play_resume(game);
        else EXPECT(MFT_LOCKED, open_journal(game));
        return;
    }
    message room = choose_message(game);
    mft_status status = choice == 2 ? COUNTED(mft_journal_plot)(JOURNAL_FILE, PICTURE_FILE, room.text, room.length)
                                    : COUNTED(mft_journal_error)(game->journal, room.text, room.length);
    EXPECT(game->journal ? MFT_OK : choice == 2 ? MFT_FILE_FAILED : MFT_NULL_POINTER, check_message(room, status));
}

/* Writes a table, now and then with a stray byte, and returns the number of its rows. */
static unsigned write_table(player *game) {
    FILE *file = fopen(TABLE_FILE, "w");
    CHECK(file);
    char separator = ",;\t"[take(game) % 3];
    for (size_t i = 0; i < game->config.dim; i++) fprintf(file, "x%zu%c", i, separator);
    for (size_t i = 0; i < game->constraints; i++) fprintf(file, "c%zu%c", i, separator);
    fprintf(file, "value%cfidelity\n", separator);
    unsigned rows = take(game) % 4;
    for (unsigned row = 0; row < rows; row++) {
        const real *x = choose_point(game);
        for (size_t i = 0; i < game->config.dim; i++) fprintf(file, "%.17g%c", x[i], separator);
        for (size_t i = 0; i < game->constraints; i++) fprintf(file, "%g%c", number(game, 8), separator);
        if (take(game) % 16 == 15) fputc((int)take(game), file);
        fprintf(file, "%g%c", number(game, 8), separator);
        fprintf(file, "%g\n", take(game) % 2 ? 1 : number(game, 8));
    }
    CHECK(fclose(file) == 0);
    return rows;
}

static void play_table(player *game) {
    unsigned rows = write_table(game);
    mft_table_options options = {.size = sizeof options, .decimal_mark = (size_t) ".,x"[take(game) % 4]};
    mft_table_report report = {.size = sizeof report};
    message room = choose_message(game);
    mft_status status = CALL(add_table)(game->search, &game->config, TABLE_FILE, take(game) % 4 ? NULL : &options,
                                        &report, room.text, room.length);
    CHECK(report.failed <= report.used && report.used <= (check_message(room, status) == MFT_OK ? rows : 0));
}

/* The printer's lines are thrown away. */
static void play_texts(player *game) {
    CHECK(strchr(COUNTED(mft_version)(), '.') && *COUNTED(mft_status_text)((int)take(game) - 128));
    API(result) result = {.size = sizeof result};
    EXPECT(MFT_OK, CALL(progress)(game->search, &result));
    int errors = dup(STDERR_FILENO), sink = open("/dev/null", O_WRONLY);
    CHECK(errors >= 0 && dup2(sink, STDERR_FILENO) >= 0);
    int stops = CALL(print_progress)(take(game) % 8 ? &result : NULL, NULL);
    CHECK(dup2(errors, STDERR_FILENO) >= 0 && close(errors) == 0 && close(sink) == 0 && !stops);
}

#endif
