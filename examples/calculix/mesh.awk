# Reads the beam's shape, writes mesh.inp and load.inp, and prints the mass.
# The height is linear from the root to the middle and from there to the tip. The width is linear throughout.
BEGIN { FS = " = "; span = 500; density = 7.85e-6; down = 4000; sideways = 1500 }
{ given[$1] = $2 }

function between(from, to, share) { return from + (to - from) * share }
function width(s) { return between(given["root_width"], given["tip_width"], s) }
function height(s) {
    if (s < 0.5) return between(given["root_height"], given["mid_height"], 2 * s)
    return between(given["mid_height"], given["tip_height"], 2 * s - 1)
}
function area(s) { return width(s) * height(s) }
function node(station, row, column) { return 1 + column + side * (row + side * station) }

function write_nodes(    station, row, column, s) {
    for (station = 0; station <= along; station++) {
        print "*NODE, NSET=" (station == 0 ? "ROOT" : "REST") > "mesh.inp"
        s = station / along
        for (row = 0; row < side; row++)
            for (column = 0; column < side; column++)
                printf "%d, %.6f, %.6f, %.6f\n", node(station, row, column), span * s,
                    height(s) * (row / across - 0.5), width(s) * (column / across - 0.5) > "mesh.inp"
    }
}

function face(station, row, column) {
    return node(station, row, column) ", " node(station, row + 1, column) ", " \
        node(station, row + 1, column + 1) ", " node(station, row, column + 1)
}

# Bricks with incompatible modes, which do not lock in bending.
function write_elements(    station, row, column, count) {
    print "*ELEMENT, TYPE=C3D8I, ELSET=BEAM" > "mesh.inp"
    for (station = 0; station < along; station++)
        for (row = 0; row < across; row++)
            for (column = 0; column < across; column++)
                print ++count ", " face(station, row, column) ", " face(station + 1, row, column) > "mesh.inp"
}

# The share of the tip's side that belongs to a row or a column of nodes.
function reach(place) { return (place == 0 || place == across ? 0.5 : 1) / across }

function write_load(    row, column, share) {
    print "*CLOAD" > "load.inp"
    for (row = 0; row < side; row++)
        for (column = 0; column < side; column++) {
            share = reach(row) * reach(column)
            printf "%d, 2, %.6f\n", node(along, row, column), -down * share > "load.inp"
            printf "%d, 3, %.6f\n", node(along, row, column), sideways * share > "load.inp"
        }
}

END {
    along = given["along"] + 0; across = given["across"] + 0; side = across + 1
    write_nodes(); write_elements(); write_load()
    # The area is quadratic on each half, so Simpson's rule is exact.
    for (half = 0; half < 1; half += 0.5) volume += span / 12 * (area(half) + 4 * area(half + 0.25) + area(half + 0.5))
    printf "mass = %.8f kg\n", density * volume
}
