/* The four planners, with the settings that `tune` found best. */
#ifndef CONTEST_H
#define CONTEST_H

#include "baselines.h"

typedef struct {
    const char *name;
    /* With no generations it is mftree, and the spread is its radius. */
    Settings settings;
} Contestant;

enum { CONTESTANTS = 4 };

/* mftree comes first. */
extern const Contestant contestants[CONTESTANTS];

/* Drives a course with a fresh planner. Exits if mftree reports an error. */
void enter(const Settings *settings, unsigned course, Trip *trip);

#endif
