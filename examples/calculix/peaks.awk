# Prints the largest displacement and von Mises stress in a CalculiX result file.
# A line with the key -4 names a block, and each line with -1 holds a node's values, in twelve columns each.
function value(place) { return substr($0, 2 + 12 * place, 12) + 0 }

$1 == "-4" { block = $2 }
/^ -1/ && block == "DISP" {
    size = sqrt(value(1) ^ 2 + value(2) ^ 2 + value(3) ^ 2)
    if (size > deflection) deflection = size
}
/^ -1/ && block == "STRESS" {
    normal = (value(1) - value(2)) ^ 2 + (value(2) - value(3)) ^ 2 + (value(3) - value(1)) ^ 2
    size = sqrt(normal / 2 + 3 * (value(4) ^ 2 + value(5) ^ 2 + value(6) ^ 2))
    if (size > stress) stress = size
}
END {
    if (!stress || !deflection) { print FILENAME " holds no results" > "/dev/stderr"; exit 1 }
    printf "stress = %.6f MPa\ndeflection = %.8f mm\n", stress, deflection
}
