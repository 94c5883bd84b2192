panel = {{panel}}
heading = {{title}}; detail = {{detail}}
eval place_panel; eval label_panel
plot data index panel - 1 using 2:1:(0.5):(0.5) with boxxyerror fillcolor rgb rule, \
    data index panel - 1 using 2:($3 == $3 ? $1 : NaN):(0.5):(0.5):3 with boxxyerror fillcolor palette, \
    data index panel - 1 using 2:1:7:($8 == 1 ? 0xffffff : 0x1a1a1a) with labels font ",{{cell_points}}" \
        textcolor rgb variable
unset label; unset colorbox
