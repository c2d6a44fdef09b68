#include "cold_plate.h"

#include <math.h>
#include <stdlib.h>

#define PI 3.14159265358979323846
#define MM 1e-3

/* The plate, in SI units. */
static const double WIDTH = 60 * MM, LENGTH = 40 * MM, FLOOR = 1.5 * MM, LEAST_WALL = 0.6 * MM, ALUMINIUM = 170;
static const struct {
    double left, right, watts;
    bool on_top;
} CHIPS[] = {{10 * MM, 20 * MM, 120, true}, {34 * MM, 46 * MM, 70, true}, {22 * MM, 40 * MM, 110, false}};

/* Water near 30 degrees Celsius. */
static const double DENSITY = 996, VISCOSITY = 8e-4, WATER = 0.61, HEAT_CAPACITY = 4180, PRANDTL = 5.5;

/* The hoses' pressure drop is this times the square of the flow. */
static const double HOSE_RESISTANCE = 2e13;
static const double KELVIN_PER_PUMP_WATT = 2, KELVIN_PER_METRE_THICK = 300;

/* The cells across each mesh. The solve's work grows with the cube of this. */
static const int COLUMNS[MESHES] = {32, 72, 160};

/* A channel that grazes a mesh line by less than this share of a cell leaves a sliver, which fails the mesh. */
static const double SLIVER = 0.0015;

enum { MOST_CHANNELS = 32, SAMPLES_PER_SIDE = 4, POINTS_PER_WALL = 256 };

typedef struct {
    double x, y, diameter, film_coefficient;
} channel;

typedef struct {
    channel channels[MOST_CHANNELS];
    int count;
    double thickness, flow, pump_watts;
} plate;

/* Conductances are in watts a kelvin, to the cell on the right, the cell above, and the water. */
typedef struct {
    double metal, right, up, water, diagonal;
    double temperature, residual, direction, product;
} cell;

typedef struct {
    cell *cells;
    int columns, rows, count;
    double dx, dy;
} grid;

static bool row_fits(const double design[], double holes, double diameter) {
    const double between = design[SPAN] / (holes - 1) - diameter;
    const double beside = WIDTH / MM / 2 - fabs(design[OFFSET]) - (design[SPAN] + diameter) / 2;
    return fmin(between, beside) * MM >= LEAST_WALL;
}

bool plate_can_be_drilled(const double design[VARIABLES]) {
    return row_fits(design, design[TOP_HOLES], design[TOP_DIAMETER]) &&
           row_fits(design, design[LOW_HOLES], design[LOW_DIAMETER]);
}

static void drill_row(plate *part, const double design[], double holes, double diameter, double y) {
    for (int hole = 0; hole < holes && part->count < MOST_CHANNELS; hole++) {
        const double x = WIDTH / 2 + (design[OFFSET] + design[SPAN] * (hole / (holes - 1) - 0.5)) * MM;
        part->channels[part->count++] = (channel){x, y, diameter * MM, 0};
    }
}

/* Parallel channels share the flow by Blasius's law; the film blends the laminar limit with Dittus-Boelter. */
static void pump_water(plate *part) {
    double openness = 0;
    for (int index = 0; index < part->count; index++) openness += pow(part->channels[index].diameter, 19.0 / 7);
    part->pump_watts = HOSE_RESISTANCE * pow(part->flow, 3);
    for (channel *hole = part->channels; hole < part->channels + part->count; hole++) {
        const double flow = part->flow * pow(hole->diameter, 19.0 / 7) / openness;
        const double speed = flow / (PI / 4 * hole->diameter * hole->diameter);
        const double reynolds = DENSITY * speed * hole->diameter / VISCOSITY;
        const double turbulent = 0.023 * pow(reynolds, 0.8) * pow(PRANDTL, 0.4);
        const double friction = fmax(64 / reynolds, 0.316 * pow(reynolds, -0.25));
        hole->film_coefficient = cbrt(pow(4.36, 3) + pow(turbulent, 3)) * WATER / hole->diameter;
        part->pump_watts += flow * (1.5 + friction * LENGTH / hole->diameter) * DENSITY * speed * speed / 2;
    }
}

static plate build_plate(const double design[]) {
    plate part = {.flow = design[FLOW] / 60000};
    const double top_row = FLOOR + (design[LOW_DIAMETER] + design[ROW_GAP] + design[TOP_DIAMETER] / 2) * MM;
    part.thickness = top_row + (design[TOP_DIAMETER] / 2 + design[TOP_DEPTH]) * MM;
    drill_row(&part, design, design[TOP_HOLES], design[TOP_DIAMETER], top_row);
    drill_row(&part, design, design[LOW_HOLES], design[LOW_DIAMETER], FLOOR + design[LOW_DIAMETER] / 2 * MM);
    pump_water(&part);
    return part;
}

static bool leaves_sliver(double centre, double diameter, double spacing) {
    const double low = (centre - diameter / 2) / spacing, high = (centre + diameter / 2) / spacing;
    return floor(low) + 1 - low < SLIVER || high - ceil(high) + 1 < SLIVER;
}

static double metal_share(const plate *part, const grid *mesh, int column, int row) {
    int wet = 0;
    for (int sample = 0; sample < SAMPLES_PER_SIDE * SAMPLES_PER_SIDE; sample++) {
        const double x = (column + (sample % SAMPLES_PER_SIDE + 0.5) / SAMPLES_PER_SIDE) * mesh->dx;
        const double y = (row + (sample / SAMPLES_PER_SIDE + 0.5) / SAMPLES_PER_SIDE) * mesh->dy;
        for (const channel *hole = part->channels; hole < part->channels + part->count; hole++)
            wet += 4 * ((x - hole->x) * (x - hole->x) + (y - hole->y) * (y - hole->y)) < hole->diameter * hole->diameter;
    }
    return 1 - (double)wet / (SAMPLES_PER_SIDE * SAMPLES_PER_SIDE);
}

/* Returns false if the mesh has a sliver. */
static bool cut_channels(const plate *part, grid *mesh) {
    for (const channel *hole = part->channels; hole < part->channels + part->count; hole++) {
        if (leaves_sliver(hole->x, hole->diameter, mesh->dx) || leaves_sliver(hole->y, hole->diameter, mesh->dy))
            return false;
        const double conductance = hole->film_coefficient * PI * hole->diameter * LENGTH;
        for (int point = 0; point < POINTS_PER_WALL; point++) {
            const double angle = 2 * PI * point / POINTS_PER_WALL;
            const int column = (int)((hole->x + cos(angle) * hole->diameter / 2) / mesh->dx);
            const int row = (int)((hole->y + sin(angle) * hole->diameter / 2) / mesh->dy);
            mesh->cells[row * mesh->columns + column].water += conductance / POINTS_PER_WALL;
        }
    }
    for (int index = 0; index < mesh->count; index++)
        mesh->cells[index].metal = metal_share(part, mesh, index % mesh->columns, index / mesh->columns);
    return true;
}

/* The conductance between two cells, through a face whose width over their distance is `shape`. */
static double join(cell *one, cell *other, double shape) {
    const double conductance = (WATER + ALUMINIUM * sqrt(one->metal * other->metal)) * LENGTH * shape;
    one->diagonal += conductance;
    other->diagonal += conductance;
    return conductance;
}

/* Builds the equations, with the chips' heat as the first residual. Returns that heat. */
static double assemble(grid *mesh) {
    for (int index = 0; index < mesh->count; index++) {
        cell *here = &mesh->cells[index];
        here->diagonal += here->water;
        if ((index + 1) % mesh->columns != 0) here->right = join(here, here + 1, mesh->dy / mesh->dx);
        if (index + mesh->columns < mesh->count) here->up = join(here, here + mesh->columns, mesh->dx / mesh->dy);
    }
    double watts = 0;
    for (size_t chip = 0; chip < sizeof CHIPS / sizeof *CHIPS; chip++) {
        const double left = CHIPS[chip].left, right = CHIPS[chip].right;
        cell *face = mesh->cells + (CHIPS[chip].on_top ? mesh->count - mesh->columns : 0);
        for (int column = 0; column < mesh->columns; column++) {
            const double covered = fmin(right, (column + 1) * mesh->dx) - fmax(left, column * mesh->dx);
            face[column].residual += CHIPS[chip].watts * fmax(covered, 0) / (right - left);
        }
        watts += CHIPS[chip].watts;
    }
    return watts;
}

/* Multiplies the direction by the matrix, and returns the product's dot with the direction. */
static double multiply(grid *mesh) {
    double curvature = 0;
    const int columns = mesh->columns;
    for (int index = 0; index < mesh->count; index++) {
        cell *here = &mesh->cells[index];
        double sum = here->diagonal * here->direction;
        if (index > 0) sum -= here[-1].right * here[-1].direction;
        if (index + 1 < mesh->count) sum -= here->right * here[1].direction;
        if (index >= columns) sum -= here[-columns].up * here[-columns].direction;
        if (index + columns < mesh->count) sum -= here->up * here[columns].direction;
        here->product = sum;
        curvature += sum * here->direction;
    }
    return curvature;
}

/* Conjugate gradients, scaled by the diagonal. Returns the highest temperature, or NaN if they do not converge. */
static double find_peak(grid *mesh) {
    cell *const end = mesh->cells + mesh->count;
    double last_norm = INFINITY, peak = 0;
    for (int step = 0; step < mesh->count; step++) {
        double norm = 0;
        for (cell *here = mesh->cells; here < end; here++) norm += here->residual * here->residual / here->diagonal;
        if (norm < 1e-8) return peak;
        for (cell *here = mesh->cells; here < end; here++)
            here->direction = here->residual / here->diagonal + norm / last_norm * here->direction;
        const double stride = norm / multiply(mesh);
        peak = 0;
        for (cell *here = mesh->cells; here < end; here++) {
            here->temperature += stride * here->direction;
            here->residual -= stride * here->product;
            if (here->temperature > peak) peak = here->temperature;
        }
        last_norm = norm;
    }
    return NAN;
}

double plate_solve(const double design[VARIABLES], size_t level) {
    if (level >= MESHES || !plate_can_be_drilled(design)) return NAN;
    const plate part = build_plate(design);
    grid mesh = {.columns = COLUMNS[level], .rows = COLUMNS[level] / 4};
    mesh.count = mesh.columns * mesh.rows;
    mesh.dx = WIDTH / mesh.columns;
    mesh.dy = part.thickness / mesh.rows;
    mesh.cells = calloc((size_t)mesh.count, sizeof *mesh.cells);

    double rise = NAN;
    if (mesh.cells && cut_channels(&part, &mesh)) {
        const double water_rise = assemble(&mesh) / (DENSITY * HEAT_CAPACITY * part.flow);
        rise = find_peak(&mesh) + water_rise / 2;
    }
    free(mesh.cells);
    return rise + KELVIN_PER_PUMP_WATT * part.pump_watts + KELVIN_PER_METRE_THICK * part.thickness;
}
