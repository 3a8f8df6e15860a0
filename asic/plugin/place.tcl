# Global placement, spread evenly over the core. The wires of these designs crowd all of it alike.
source [file dirname [info script]]/start.tcl

# Synthesis shares a net's loads among buffers without knowing where they will stand, and each buffer would pull
# unrelated cells together. buffer_trees.py builds these trees again, on the placement.
set_dont_touch_objects
remove_buffers
unset_dont_touch_objects

set even [gpl::get_global_placement_uniform_density -pad_left 0 -pad_right 0]
set target [expr {min(1.0, max(1.01 * $even, $::env(PL_TARGET_DENSITY_PCT) / 100.0))}]
set before_the_pins [expr {[info exists ::env(__PL_SKIP_IO)] ? "-skip_io" : ""}]
log_cmd global_placement -density $target -pad_left 0 -pad_right 0 {*}$before_the_pins
write_views
