# gnuplot -e "folder='RESULTS'" plot.gp draws the error against the time of each solver.
set terminal pngcairo size 1260,760 font 'DejaVu Sans,10'
set datafile separator tab
set datafile columnheaders
set logscale xy
set xrange [0.02:30]
set yrange [1e-9:1e-1]
set format y '10^{%L}'
set xtics (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20)
set xlabel 'time (s)'
set ylabel 'largest error in neff'
set grid
set arrow from graph 0, first 1e-6 to graph 1, first 1e-6 nohead dashtype 2
parts = 'curves freefem-tuned freefem-plain mpb'
names = "wg 'FreeFEM, tuned' 'FreeFEM, plain' MPB"
colours = '#0072b2 #d55e00 #e69f00 #009e73'
# One key serves all, in the empty sixth panel.
set key at screen 0.9, screen 0.35
set multiplot layout 2,3
do for [name in 'strip rib mmi leaky-wire bend'] {
    set title name
    plot for [k = 1:4] folder.'/'.word(parts, k).'.tsv' \
        using 'seconds':(strcol('case') eq name ? column('error') : NaN) \
        with linespoints pointtype 3 + 2 * k linewidth 2 linecolor rgb word(colours, k) \
        title word(names, k)
    unset key
}
unset multiplot
