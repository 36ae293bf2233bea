# gnuplot -e "files='wg.tsv meep.tsv'" devices.gp draws the error against the processor time.
set terminal pngcairo size 1000,420 font 'DejaVu Sans,10'
set datafile separator tab
set datafile columnheaders
set logscale xy
set yrange [3e-5:0.3]
set xlabel 'processor time (s)'
set ylabel 'largest error in an amplitude'
set grid
set object rectangle from graph 0, 0 to graph 1, first 1e-3 fillcolor rgb '#eeeeee' behind linewidth 0
set label 'within the error of the references' at graph 0.03, 0.05 front
set multiplot layout 1,2
do for [name in 'gap taper'] {
    set title name
    plot for [file in files] file \
        using 'cpu_seconds':(strcol('part') eq 'curves' && strcol('case') eq name ? column('error') : NaN) \
        with linespoints pointtype 7 linewidth 2 title (strstrt(file, 'meep.tsv') ? 'Meep' : 'wg')
}
unset multiplot
