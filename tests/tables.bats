#!/usr/bin/env bats
# The text tables that wg-plot reads, as people and programs save them.

load helpers

# reads TEXT: the text, with printf's escapes, is the one table that all these tests use.
reads() {
    printf '%b' "$1" >table.txt
    "$BUILT/tests/table_reader" table.txt |
        cmp - <(printf 'W\tneff\tkind\n0.5\t-2.25\tguided\n1\tnan\tleaky\n')
}

# unreadable CAUSE TEXT
unreadable() {
    printf '%b' "$2" >table.txt
    refuses 1 "$1" "wg-plot table.txt -o table.png"
    [ ! -e table.png ]
}

@test "columns may be parted by tabs, commas, semicolons, bars or spaces" {
    reads 'W\tneff\tkind\n0.5\t-2.25\tguided\n1\t\tleaky\n'
    reads 'W, neff, kind\r\n.5, -225e-2, guided\r\n+1, NA, leaky'
    reads 'W;neff;kind\r0.5;-2.25;guided\r1;#N/A;leaky\r'
    reads 'W|neff|kind\n0.5|-2.25|guided\n1|NaN|leaky\n'
    reads '  W   neff  kind \n0.5  -2.25  guided\n  1    nan  leaky\n'
    reads '\xef\xbb\xbf"W","neff","kind"\n"0.5","\xe2\x88\x922.25","guided"\n1,"",leaky\n'
}

@test "decimals may have commas" {
    reads 'sep=;\nW;neff;kind\n0,5;-2,25;guided\n1;;leaky\n'
    reads 'W\tneff\tkind\n0,500\t-2,250\tguided\n1\t-\tleaky\n'
    reads 'W,neff,kind\n"0,5","-2,25",guided\n1,,leaky\n'
    reads 'Widths, final\nW neff kind\n0,5 -2,25 guided\n1 nan leaky\n'
}

@test "titles, units, comments, empty rows and repeated headers are passed over" {
    reads 'Sweep 3, of 2026\n\nW,neff,kind\n0.5,-2.25,guided\n\n# note\n1,,leaky\n'
    reads 'Sweep;;;\n;;;\nW;neff;kind;\num;-;-;\n0,5;-2,25;guided;\n1;;leaky;\n;;;\n'
    reads 'W,neff,kind\num,,\n0.5,-2.25,guided\n1,,leaky\n'
    reads '# made by NumPy\n# W neff kind\n0.5 -2.25 guided\n1 nan leaky\n'
    reads 'W,neff,kind\n0.5,-2.25,guided\nW,neff,kind\n1,,leaky\n'
}

@test "a quoted cell keeps its separators, and a spreadsheet's error is no comment" {
    printf 'n,note\n#DIV/0!,"a, ""b"""\n2,c\n' >table.csv
    "$BUILT/tests/table_reader" table.csv | cmp - <(printf 'n\tnote\nnan\ta, "b"\n2\tc\n')
}

@test "what is ambiguous or broken is refused with its line" {
    unreadable 'table.txt:3: 3 values for 2 columns; with decimal commas' 'W,neff\n1,2\n1,5,2\n'
    unreadable 'table.txt:2: 1 values for 2 columns' 'W,neff\n1\n1,2\n'
    unreadable "table.txt:3: numbers have both points and commas, so the mark in '1,234'" \
        'W;neff\n1,234;2\n1;2.5\n'
    unreadable "table.txt:3: the column 'W' has numbers, and also '0.5 um'" 'W,neff\n0.5 um,2\n1,2\n'
    unreadable "two columns are called 'W'" 'W,W\n1,2\n'
    unreadable 'a line of names' '1,2\n3,4\n'
    unreadable 'run wg-mesh first' "$(cat strip.wg)"
}

@test "wg-plot draws a spreadsheet's export as it does the plain table" {
    printf 'W\tneff\n0.5\t2.25\n1\t2.5\n' >plain.tsv
    printf 'Title;\r\nw;Neff\r\n0,5;2,25\r\n1;2,5\r\n' | iconv -t UTF-16 >export.csv
    wg-plot -x W -y neff --format txt <plain.tsv >plain.txt
    grep -q 2.25 plain.txt
    wg-plot -x W -y neff --format txt <export.csv | cmp - plain.txt
}

# gives EXPECTED: table.txt is read as this, with printf's escapes.
gives() {
    "$BUILT/tests/table_reader" table.txt | diff - <(printf '%b' "$1")
}

@test "comments may begin with %, as COMSOL and MATLAB write them, and so may a name" {
    reads '% Model,guide.mph\n% Date,"Mar 3 2021, 14:10"\n% W,neff,kind\n0.5,-2.25,guided\n1,NaN,leaky\n'
    reads '% Nodes:     2\n% W      neff     kind\n0.5   -2.25  guided\n1   NaN   leaky\n'
    reads '%W neff kind\n%\n0.5 -2.25 guided\n1 nan leaky\n'
    reads 'W neff kind\n0.5 -2.25 guided\n% a note\n1 nan leaky\n'
    printf '%%Ge,n\n3,1.45\n' >table.txt
    gives '%Ge\tn\n3\t1.45\n'
    printf '%%\tn\n3\t1.45\n' >table.txt
    gives '%\tn\n3\t1.45\n'
}

@test "aligned names may have spaces and units" {
    printf '%s\n' '% Model:              guide.mph' '% Table:              Table 1 - Global Evaluation 1' \
        '% w (m)                  Effective mode index (1) Loss (dB/cm) @ 1.55' \
        '5.0E-7                   2.445                    3' >table.txt
    gives 'w (m)\tEffective mode index (1)\tLoss (dB/cm) @ 1.55\n5e-07\t2.445\t3\n'
    printf 'core width   group index\n0.5   4\n' >table.txt
    gives 'core width\tgroup index\n0.5\t4\n'
    printf '# W (um) neff loss [dB]\n0.5 2 3\n' >table.txt
    gives 'W (um)\tneff\tloss [dB]\n0.5\t2\t3\n'
}

@test "a complex number gives a second column" {
    printf 'W,n\n1,2.5\n2,2.25-1.5E-5i\n3,(2+1j)\n4,\n' >table.txt
    gives 'W\tn\tn_im\n1\t2.5\t0\n2\t2.25\t-1.5e-05\n3\t2\t1\n4\tnan\tnan\n'
}
