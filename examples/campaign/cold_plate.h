/*
 * A water-cooled aluminium plate that carries three chips, with two rows of drilled channels. The solver finds the
 * steady temperature in its cross-section by finite volumes. It knows nothing of mftree.
 */
#ifndef COLD_PLATE_H
#define COLD_PLATE_H

#include <stdbool.h>
#include <stddef.h>

/* The places in a design. Lengths are in millimetres, and the flow in litres a minute. */
enum { TOP_HOLES, TOP_DIAMETER, TOP_DEPTH, LOW_HOLES, LOW_DIAMETER, ROW_GAP, SPAN, OFFSET, FLOW, VARIABLES };

enum { COARSE, MEDIUM, FINE, MESHES };

/* Whether the channels leave enough metal between them and at the sides. It takes no time. */
bool plate_can_be_drilled(const double design[VARIABLES]);

/* The hottest point's rise in kelvin, with charges for pump power and thickness. NaN if the mesh fails. */
double plate_solve(const double design[VARIABLES], size_t level);

#endif
