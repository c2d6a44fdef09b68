"""Writes layout.c and layout.f90, which print the same if mftree_c.f90 agrees with the header.

They print each constant of the header, and the place, size and kind of each field of the structs that Fortran has.
"""

import re
from pathlib import Path

include = Path(__file__).parents[2] / "include"
header = re.sub(r"/\*.*?\*/", "", (include / "mftree.h").read_text(), flags=re.DOTALL)
c, fortran = [], []

for name in re.findall(r"^#define (MFT_(?!API)\w+) ", header, re.MULTILINE):
    c.append(f'printf("{name} %.16E\\n", (double){name});')
    fortran.append(f"write (text, '(es30.16)') real({name}, c_double); print '(2a)', '{name} ', trim(adjustl(text))")

structs = re.findall(r"type, bind\(c\) :: (\w+)", (include / "mftree_c.f90").read_text())
assert structs
for struct in structs:
    c.append(f'printf("{struct} %zu\\n", sizeof({struct}));')
    fortran.append(f"block\ntype({struct}), target :: s\nprint '(a, 1x, i0)', '{struct}', c_sizeof(s)")
    for declaration in re.findall(rf"struct {struct} {{(.*?);\s*}}", header, re.DOTALL)[0].split(";"):
        field = (re.findall(r"\(\*(\w+)\)", declaration) or re.findall(r"\w+$", declaration))[0]
        c.append(f'printf("{field} %zu %zu\\n", offsetof({struct}, {field}), sizeof(({struct} *)0)->{field});')
        place = f"transfer(c_loc(s%{field}), address) - transfer(c_loc(s), address)"
        fortran.append(f"print '(a, 2(1x, i0))', '{field}', &\n{place}, c_sizeof(s%{field})")
        # Each of these compiles for one kind of field alone.
        pointer = "c_null_funptr" if "(" in declaration else "c_null_ptr"
        number = f"sqrt(s%{field})" if "double" in declaration else f"not(s%{field})"
        fortran.append(f"s%{field} = {pointer if '*' in declaration else number}")
    fortran.append("end block")

Path("layout.c").write_text("\n".join(["#include <mftree.h>", "#include <stdio.h>", "int main(void) {", *c, "}\n"]))
opening = ["use mftree_c", "implicit none", "integer(c_intptr_t), parameter :: address = 0", "character(30) :: text"]
Path("layout.f90").write_text("\n".join([*opening, *fortran, "end\n"]))
