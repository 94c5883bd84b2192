# The colour scale, and what all panels share.
eval {{palette}}
set colorbox horizontal user origin screen across(left_room), down(key_top + 0.16) \
    size screen across(panel_width - left_room - right_room), 0.11 / height noborder
remark = ""
set border 0
set tics scale 0
set cbtics offset 0, 0.5
set style fill solid 1 border rgb "white"
{{colour_axis}}{{x_axis}}{{y_axis}}
