/* Prints an SVG of the first two courses, with the path that each planner drove. */
#include "contest.h"

#include <stdio.h>

enum { COURSES = 2, PIXELS_PER_METRE = 90, MARGIN = 16, CAPTION = 28 };
enum { WIDTH = (int)HALL_LENGTH * PIXELS_PER_METRE, HEIGHT = (int)HALL_WIDTH * PIXELS_PER_METRE };
enum { PANEL = CAPTION + HEIGHT + MARGIN };

static const char *const strokes[CONTESTANTS] = {
    "stroke='#0b62c4' stroke-width='3'",
    "stroke='#c2570c' stroke-width='1.6' stroke-dasharray='2 3'",
    "stroke='#14805e' stroke-width='1.6' stroke-dasharray='7 4'",
};

static void draw_hall(const Course *course) {
    printf("<svg width='%d' height='%d'><rect width='%d' height='%d' fill='#f4f5f7'/>\n", WIDTH, HEIGHT, WIDTH, HEIGHT);
    for (const Pillar *pillar = course->pillars; pillar < course->pillars + course->count; pillar++)
        printf("<circle cx='%.0f' cy='%.0f' r='%.0f' fill='#9aa3af'/>\n", pillar->x * PIXELS_PER_METRE,
               pillar->y * PIXELS_PER_METRE, pillar->radius * PIXELS_PER_METRE);
    printf("</svg><path d='M0 0H%dM0 %dH%d' stroke='#4b5563' stroke-width='2'/>\n", WIDTH, HEIGHT, WIDTH);
    printf("<circle cy='%d' r='%.0f' fill='#1f2937'/>\n", HEIGHT / 2, ROBOT_RADIUS * PIXELS_PER_METRE);
}

static void draw_trip(int index, const Trip *trip) {
    printf("<polyline fill='none' stroke-linejoin='round' %s points='", strokes[index]);
    for (const Pose *pose = trip->path; pose <= trip->path + trip->ticks; pose++)
        printf("%.0f,%.0f ", pose->x * PIXELS_PER_METRE, pose->y * PIXELS_PER_METRE);
    int left = index * WIDTH / CONTESTANTS;
    printf("'/>\n<path d='M%d -14h30' %s/><text x='%d' y='-9'>%s: %.1f s%s</text>\n", left, strokes[index], left + 38,
           contestants[index].name, trip->cost, trip->collided ? ", collided" : "");
}

int main(void) {
    printf("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif' font-size='14'>\n"
           "<title>Paths that three planners drove among pillars, and their costs</title>\n"
           "<rect width='100%%' height='100%%' fill='white'/>\n",
           WIDTH + 2 * MARGIN, COURSES * PANEL);
    for (unsigned course = 0; course < COURSES; course++) {
        printf("<g transform='translate(%d %u)'>\n", MARGIN, CAPTION + course * PANEL);
        for (int index = 0; index < CONTESTANTS; index++) {
            Trip trip;
            enter(&contestants[index].settings, course, &trip);
            if (index == 0) draw_hall(&trip.course);
            draw_trip(index, &trip);
        }
        puts("</g>");
    }
    puts("</svg>");
    return 0;
}
