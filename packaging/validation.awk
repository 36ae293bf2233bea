# The table of wg-validation(7), from the comparisons that the tests record: test number, title,
# reference, its uncertainty, neff, neff_err and keff.
BEGIN {
    FS = "\t"
    form = "  %-14s %6s  %-12s %10s %9s %11s\n"
    printf form, "reference", "+-", "neff", "difference", "neff_err", "keff"
}
$2 != title { print title = $2 }
{
    printf form, $3, $4, sprintf("%.9f", $5), sprintf("%.1e", $5 - $3), sprintf("%.1e", $6),
        $7 == 0 ? "0" : sprintf("%.4e", $7)
}
