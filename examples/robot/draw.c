/* Prints the first two courses and the path that each planner drove, as rows with tabs between their cells. To draw them:
   examples/robot/run draw | cargo run -p mftree-bench --bin picture robot >docs/robot.svg */
#include "contest.h"

#include <stdio.h>

enum { COURSES = 2 };

static void print_hall(const Course *course) {
    printf("hall\t\t%g\t%g\t%g\n", HALL_LENGTH, HALL_WIDTH, ROBOT_RADIUS);
    for (const Pillar *pillar = course->pillars; pillar < course->pillars + course->count; pillar++)
        printf("pillar\t\t%g\t%g\t%g\n", pillar->x, pillar->y, pillar->radius);
}

static void print_trip(const char *name, const Trip *trip) {
    printf("trip\t%s: %.1f s%s", name, trip->cost, trip->collided ? ", collided" : "");
    for (const Pose *pose = trip->path; pose <= trip->path + trip->ticks; pose++) printf("\t%g\t%g", pose->x, pose->y);
    putchar('\n');
}

int main(void) {
    for (unsigned course = 0; course < COURSES; course++) {
        for (int index = 0; index < CONTESTANTS; index++) {
            Trip trip;
            enter(&contestants[index].settings, course, &trip);
            if (index == 0) print_hall(&trip.course);
            print_trip(contestants[index].name, &trip);
        }
    }
    return 0;
}
