# The key, and what all panels share.
{{key}}
key_x(i) = edge + (i - 1) % key_columns * key_width
key_y(i) = key_top + 0.19 * ((i - 1) / key_columns + 0.5)
do for [i = 1:|names|] {
    set arrow from screen across(key_x(i)), down(key_y(i)) to screen across(key_x(i) + 0.34), \
        down(key_y(i)) nohead linewidth 1.4 linecolor rgb colour(styles[i]) dashtype dashes(styles[i])
    set label "" at screen across(key_x(i) + 0.17), down(key_y(i)) front point \
        pointtype shape(styles[i]) pointsize mark_size(styles[i]) linecolor rgb colour(styles[i])
    set label names[i] at screen across(key_x(i) + 0.41), down(key_y(i)) textcolor rgb ink
}
style(line) = line == 0 ? 0 : styles[line]
of(line, value) = column(1) == line ? value : NaN
whole(line) = column(6) == 0 ? of(line, column(3)) : NaN
sampled(line) = column(6) == 1 ? of(line, column(3)) : NaN
mark_unity = 'set arrow from graph 0, first 1 to graph 1, first 1 nohead back linecolor rgb faint'
set grid ytics back linetype 1 linewidth 0.6 linecolor rgb rule
{{x_axis}}
