/* A journal on a file system without locks, such as NFS with no lock daemon. */
#include <errno.h>

#include "check.h"

/* Takes the place of the system's call. */
int flock(int descriptor, int operation) {
    (void)descriptor, (void)operation;
    errno = ENOLCK;
    return -1;
}

int main(void) {
    API(config) config = square_config(MFT_LEAN, 5);
    API(search) *first, *second;
    mft_journal *journals[2];
    EXPECT(MFT_OK, API(journal_open)("run.csv", &config, &journals[0], &first, NULL, 0));
    EXPECT(MFT_OK, API(journal_open)("run.csv", &config, &journals[1], &second, NULL, 0));
    EXPECT(MFT_OK, API(run)(first, bowl));
    EXPECT(MFT_JOURNAL_FAILED, API(run)(second, bowl));
    for (size_t i = 0; i < COUNT(journals); i++) EXPECT(MFT_OK, mft_journal_close(journals[i]));
    return 0;
}
