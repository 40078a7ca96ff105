# Groups of horizontal bars. Block 0 of the data names the groups, and block i holds series i.
# A log scale starts with a place for zero, set apart by a break, so that a zero is drawn too.
decades = value_log ? log10(1.0 * value_to / value_from) : 0
along(v) = !value_log ? v / (1.0 * value_to) : \
           v > 0 ? zero_gap + (1 - zero_gap) * log10(1.0 * v / value_from) / decades : 0
larger(a, b) = b > a ? b : a
optional(n) = valid(n) ? column(n) : 0
bar_end(v) = along(larger(v, larger(optional(4), optional(5))))

set xrange [0:1]
set yrange [plot_height:0]
set label value_axis at graph 0.5, screen from_bottom(15) center textcolor rgb ink
set xtics ("0" 0)
count = ticks(value_from, value_to, value_step, value_log)
do for [n = 0:count:1 + count * 48 / plot_width] {
    v = tick_at(n, value_from, value_step, value_log)
    set xtics add (tick(v) along(v))
}
set ytics scale 0 offset value_log ? -0.5 : 0, 0
set grid xtics linestyle 100
set errorbars 0.6
if (value_log) { set label "//" at zero_gap / 2, graph 0 center front textcolor rgb faint }

plot data index 0 using (NaN):1:ytic(2) notitle, \
     for [i = 1:series] data index i using (along($2) / 2):1:(along($2) / 2):(6.5) \
         with boxxyerror linetype series_colour(i) title series_name(i), \
     for [i = 1:series] data index i using (valid(3) ? along($2) : NaN):1:(along($3)):(along($4)) \
         with xerrorbars linecolor rgb ink pointtype -1 title i == 1 ? bound_name : "", \
     for [i = 1:series] data index i using ($2 == 0 ? 0 : NaN):1 \
         with points linetype series_colour(i) pointtype 7 pointsize 1.1 notitle, \
     for [i = 1:series] data index i using (valid(5) ? along($5) : NaN):1 \
         with points linecolor rgb "black" pointtype 13 title i == 1 ? mark_name : "", \
     for [i = 1:series] data index i using (bar_end(optional(2))):1:6 \
         with labels left offset 0.9, 0 font ",12" textcolor rgb ink notitle
