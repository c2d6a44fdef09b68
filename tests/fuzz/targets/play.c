/* Gives the player a name, PLAY, that the fuzz target can call. */
#include "../../c/player/play.h"

long PLAY(const uint8_t *bytes, size_t count) { return play(bytes, count); }
