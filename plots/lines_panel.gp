panel = {{panel}}; first = {{first}}; last = {{last}}
heading = {{title}}; detail = {{detail}}; remark = {{remark}}
{{y_axis}}eval place_panel; eval label_panel{{unity}}
plot for [i = first:last] data index panel - 1 using 2:(of(i, $3)) with lines \
        linewidth 1.4 linecolor rgb colour(style(i)) dashtype dashes(style(i)), \
    for [i = first:last] data index panel - 1 using 2:($5 > $4 ? of(i, $4) : NaN):(0):($5 - $4) \
        with vectors heads size screen across(0.035), 90 fixed \
        linewidth 0.8 linecolor rgb colour(style(i)), \
    for [i = first:last] data index panel - 1 using 2:(whole(i)) with points \
        pointtype shape(style(i)) pointsize mark_size(style(i)) linecolor rgb colour(style(i)), \
    for [i = first:last] data index panel - 1 using 2:(sampled(i)) with points \
        pointtype shape(style(i)) pointsize mark_size(style(i)) linecolor rgb "white", \
    for [i = first:last] data index panel - 1 using 2:(sampled(i)) with points linewidth 1.1 \
        pointtype outline(style(i)) pointsize mark_size(style(i)) linecolor rgb colour(style(i))
unset label; unset arrow
