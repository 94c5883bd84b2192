# The one style of every figure. The colours are Okabe and Ito's, which stay apart for colour-blind
# readers; each kernel also has a shape of its own, for print in grey.
set encoding utf8
ink = "#1a1a1a"
faint = "#555555"
rule = "#e4e4e4"
title_font = "sans-serif Bold,11.5"
heading_font = "sans-serif Bold,9"
text_font = "sans-serif,9"
small_font = "sans-serif,8.5"
note_font = "sans-serif,8"

# Styles 1 to 4 belong to bf, iib, iiib and tuned. Style 0 is a line that all kernels share.
array colours[8] = ["#D55E00", "#0072B2", "#E69F00", "#009E73", \
                    "#CC79A7", "#56B4E9", "#000000", "#999999"]
array shapes[8] = [5, 9, 11, 7, 13, 15, 7, 5]
array sizes[8] = [0.9, 1.2, 1.2, 1.0, 1.2, 1.1, 1.0, 0.9]
colour(style) = style == 0 ? faint : colours[(style - 1) % 8 + 1]
shape(style) = style == 0 ? 7 : shapes[(style - 1 + (style - 1) / 8) % 8 + 1]
outline(style) = shape(style) - 1
mark_size(style) = mark_scale * (style == 0 ? 0.8 : sizes[(style - 1 + (style - 1) / 8) % 8 + 1])
dashes(style) = style <= 8 ? 1 : 2 + (style - 9) / 8 % 4

# Heat maps: light to dark for amounts, and orange through white to blue for ratios.
amount_palette = 'set palette defined (0 "#f7fbd5", 1 "#a1dab4", 2 "#41b6c4", 3 "#2c6fb0", 4 "#1c2c7c")'
ratio_palette = 'set palette defined (0 "#a84300", 1 "#f3b266", 2 "#ffffff", 3 "#86bbdd", 4 "#08519c")'

set border 3 linewidth 0.8 linecolor rgb faint
set tics out nomirror scale 0.5, 0.25 textcolor rgb ink font small_font
set xtics offset 0, 0.2
set ytics offset 0.4, 0
unset key
