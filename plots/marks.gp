    for [i = first:last] data index panel - 1 using 2:($5 > $4 ? of(i, $4) : NaN):(0):($5 - $4) \
        with vectors heads size screen across(0.035), 90 fixed \
        linewidth 0.8 linecolor rgb colour(style(i)), \
    for [i = first:last] data index panel - 1 using 2:(unsure(i)) with points \
        pointtype shape(style(i)) pointsize mark_size(style(i)) linecolor rgb "white", \
    for [i = first:last] data index panel - 1 using 2:(unsure(i)) with points linewidth 0.9 \
        pointtype outline(style(i)) pointsize mark_size(style(i)) linecolor rgb colour(style(i)), \
    for [i = first:last] data index panel - 1 using 2:(sure(i)) with points \
        pointtype shape(style(i)) pointsize mark_size(style(i)) linecolor rgb colour(style(i)), \
    data index panel - 1 using (sampled(first) ? $2 : 1):(sampled(first) ? $3 : 1):(sampled(first) ? "~" : "") \
        with labels offset 0, 0.55 font note_font textcolor rgb faint
