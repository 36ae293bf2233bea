# Checks a study against its page, and writes the page again as out/report.md with this run's values.
#
# A check is a row of a Markdown table whose header is
#     | quantity | published | expected | origin | cell |
# `expected` is "VALUE ± TOLERANCE" (the tolerance may end in %), "< VALUE" or "> VALUE". `cell` is
# "TABLE COLUMN [NAME=VALUE]... [full]": every row of out/TABLE.tsv with these values must pass, and
# there must be one. With coarse=1 the checks marked full are skipped; with partial=1 so are those
# that find no row.
#
# A line "- CAPTION: `out/NAME.png`" names a figure that only a run makes, and the report shows it.

function abs(value) { return value < 0 ? -value : value }

function is_number(text) { return text ~ /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$/ }

function same(a, b) { return is_number(a) && is_number(b) ? abs(a - b) <= 1e-9 * abs(b) : a == b }

function complain(cause) {
    printf "%s:%d: %s\n", FILENAME, FNR, cause > "/dev/stderr"
    broken = 1
    exit 1
}

# Sets low and high.
function read_bounds(text,    word, words, width) {
    gsub(/,/, "", text)
    words = split(text, word, " ")
    low = -(high = 1e300)
    if (words == 2 && word[1] == "<" && is_number(word[2]))
        high = word[2] + 0
    else if (words == 2 && word[1] == ">" && is_number(word[2]))
        low = word[2] + 0
    else if (word[2] == "±" && is_number(word[1]) && is_number(word[3]) && words == 3 + (word[4] == "%")) {
        width = words == 4 ? abs(word[1]) * word[3] / 100 : word[3]
        low = word[1] - width
        high = word[1] + width
    } else
        complain("'" text "' should be VALUE ± TOLERANCE, < VALUE or > VALUE")
}

# Negative within the bounds.
function excess(value) {
    return !is_number(value) ? 1e300 : low - value > value - high ? low - value : value - high
}

# The worst value in the chosen rows, or "" if there are none.
function worst_value(cell,    word, words, file, line, field, column, pair, k, chosen, worst) {
    words = split(cell, word, " ")
    file = "out/" word[1] ".tsv"
    if ((getline line < file) <= 0)
        complain("cannot read " file)
    for (k = split(line, field, "\t"); k > 0; k--)
        column[field[k]] = k
    for (k = 2; k <= words; k++)
        if (split(word[k], pair, "=") && !(pair[1] in column))
            complain(file " has no column " pair[1])
    while ((getline line < file) > 0) {
        split(line, field, "\t")
        chosen = 1
        for (k = 3; k <= words && chosen; k++)
            chosen = split(word[k], pair, "=") == 2 && same(field[column[pair[1]]], pair[2])
        line = field[column[word[2]]] == "" ? "nan" : field[column[word[2]]]
        if (chosen && (worst == "" || excess(line) > excess(worst)))
            worst = line
    }
    close(file)
    return worst
}

# To a hundredth of the tolerance, or to four figures.
function rounded(value,    figures) {
    if (!is_number(value))
        return value
    figures = value + 0 && high > low ? 3 + log(abs(value) / (high - low)) / log(10) : 0
    return sprintf("%." (figures < 4 ? 4 : figures > 13 ? 13 : int(figures)) "g", value)
}

function check_row(    cell, full, value, verdict) {
    if (NF != 7)
        complain("a check has five columns")
    cell = $6
    gsub(/`/, "", cell)
    full = sub(/ full$/, "", cell)
    read_bounds($4)
    value = full && coarse ? "" : worst_value(cell)
    if (value == "")
        verdict = partial || (full && coarse) ? "skipped" : "FAILED"
    else
        verdict = excess(value) <= 0 ? "ok" : "FAILED"
    count[verdict]++
    value = value == "" ? "no row" : rounded(value)
    if (verdict != "skipped")
        printf "%-6s %s: %s (expected %s)\n", verdict, $2, value, $4
    return "| " $2 " | " value " | " $3 " | " $4 " | " $5 " | " verdict " |"
}

BEGIN { FS = " *\\| *" }

!/^\|/ { checking = 0 }

{
    line = $0
    if (line ~ /^- / && match(line, /: `out\/[^`]*\.png`$/))
        line = "![" substr(line, 3, RSTART - 3) "](" substr(line, RSTART + 3, RLENGTH - 4) ")"
    gsub(/\]\(out\//, "](", line)
    if (checking)
        line = /^[-|: ]+$/ ? "|---|---|---|---|---|---|" : check_row()
    else if ($4 == "expected" && $6 == "cell") {
        line = "| quantity | this run | published | expected | origin | check |"
        checking = 1
    }
    page = page line "\n"
}

END {
    if (broken)
        exit 1
    printf "%s", page > "out/report.md.part"
    close("out/report.md.part")
    printf "%s/out/report.md: %d ok, %d out of tolerance, %d skipped\n", folder,
        count["ok"], count["FAILED"], count["skipped"]
    exit system("mv out/report.md.part out/report.md") || count["FAILED"] > 0
}
