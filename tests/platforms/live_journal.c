/* A journal that is being written bars other writers and no reader, also where locks are mandatory. */
#include "../c/check.h"

static char text[512];

static uint64_t viewed_evaluations(const char *path) {
    API(view) *view;
    API(search) *search;
    API(result) result = {.size = sizeof result};
    EXPECT(MFT_OK, API(view_open)(path, &view, NULL, &search, text, sizeof text));
    EXPECT(MFT_OK, API(progress)(search, &result));
    EXPECT(MFT_OK, API(view_close)(view));
    return result.evaluations;
}

static void evaluate(API(search) *search, int count) {
    API(query) query = {.size = sizeof query};
    real x[2];
    while (count--) {
        EXPECT(MFT_OK, API(ask)(search, x, &query));
        EXPECT(MFT_OK, API(tell)(search, query.ticket, bowl(x, 2, query.fidelity, NULL)));
    }
}

int main(void) {
    const API(config) config = square_config(MFT_LEAN, 30);
    mft_journal *journal, *rival;
    API(search) *search, *other;
    API(view) *view;
    EXPECT(MFT_OK, API(journal_open)("run.csv", &config, &journal, &search, text, sizeof text));
    evaluate(search, 3);
    EXPECT(MFT_LOCKED, API(journal_open)("run.csv", &config, &rival, &other, text, sizeof text));
    CHECK(viewed_evaluations("run.csv") == 3);
    /* The second picture replaces the first. */
    for (int picture = 0; picture < 2; picture++) EXPECT(MFT_OK, mft_journal_plot("run.csv", "run.svg", text, sizeof text));
    FILE *reader = fopen("run.csv", "r");
    CHECK(reader && fgets(text, sizeof text, reader));
    EXPECT(MFT_OK, API(view_open)("run.csv", &view, NULL, NULL, text, sizeof text));
    evaluate(search, 2);
    EXPECT(MFT_OK, mft_journal_close(journal));

    /* Nor do the readers bar the next writer, which drops a torn row. */
    write_file("run.csv", "ab", "ask,6,0.");
    EXPECT(MFT_OK, API(journal_open)("run.csv", &config, &journal, &search, text, sizeof text));
    evaluate(search, 1);
    CHECK(viewed_evaluations("run.csv") == 6 && fclose(reader) == 0);
    EXPECT(MFT_OK, API(view_close)(view));

    /* A live journal serves another search as a table. */
    EXPECT(MFT_OK, API(add_table)(fresh_search(&config), &config, "run.csv", NULL, NULL, text, sizeof text));
    EXPECT(MFT_OK, mft_journal_close(journal));
}
