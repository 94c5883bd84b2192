# Draws peers.dat. Running gnuplot on this file, in its own folder, draws the figure again.
load "style.gp"
stats "peers.dat" using (($3 < $7) ? $3 : $7) name "LEAST" nooutput
stats "peers.dat" using (($4 > $8) ? $4 : $8) name "MOST" nooutput
rows = MOST_records
width = 7
height = 1.7 + 0.3 * rows

set title "Speed-up of knnjoin over the fastest peer, k = 5" font title_font
set xlabel "Peer's time / ours: median and range of the pairs.\n" . \
    "Hollow: the peer ran on a sample of R, scaled up. standin: generated spectra." font small_font
set logscale x
set xrange [(LEAST_min < 1 ? LEAST_min : 1) / 1.25 : (MOST_max > 5 ? MOST_max : 5) * 1.25]
set xtics (0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20, 50, 100, 200, 500) format "%g×"
set yrange [rows - 0.4 : -0.6]
set grid xtics ytics linetype 1 linecolor rgb rule
set arrow from first 1, graph 0 to first 1, graph 1 nohead linecolor rgb faint
set key top right font small_font

# Each thread count has four columns: median, least, most, and whether the peer was sampled.
cell(threads, at) = column(4 * threads - 3 + at)
place(threads) = column(0) + 0.3 * (threads - 1.5)
style(threads) = threads == 1 ? 4 : 2

do for [format in "pdf svg png"] {
    if (format eq "pdf") {
        set terminal pdfcairo noenhanced size width, height font text_font fontscale 0.75
        mark_scale = 0.55
    }
    if (format eq "svg") {
        set terminal svg noenhanced size 72 * width, 72 * height font text_font background "white"
        mark_scale = 0.65
    }
    if (format eq "png") {
        set terminal pngcairo noenhanced size 200 * width, 200 * height font text_font \
            fontscale 2.083 linewidth 2.78
        mark_scale = 1.9
    }
    set output "peers.".format
    plot "peers.dat" using (1):0:ytic(1) with dots linecolor rgb faint notitle, \
        for [t = 1:2] "" using (cell(t, 2)):(place(t)):(cell(t, 3) - cell(t, 2)):(0) \
            with vectors nohead linecolor rgb colour(style(t)) notitle, \
        for [t = 1:2] "" using (cell(t, 4) > 0 ? NaN : cell(t, 1)):(place(t)) with points \
            pointtype shape(style(t)) pointsize mark_size(style(t)) \
            linecolor rgb colour(style(t)) title t == 1 ? "1 thread" : "2 threads", \
        for [t = 1:2] "" using (cell(t, 4) > 0 ? cell(t, 1) : NaN):(place(t)) with points \
            pointtype outline(style(t)) pointsize mark_size(style(t)) \
            linecolor rgb colour(style(t)) notitle
    unset output
}
