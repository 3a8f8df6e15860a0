# The tree from the clock's pin to any macros and to the leaves beside them. Other blocks have that of clock_trunk.py.
source [file dirname [info script]]/start.tcl

set DELAY_BUFFER sky130_fd_sc_hd__clkbuf_2
set DELAY_BUFFER_NS 0.11
set LEAF_NS 0.42

proc arrival_ns {pin} {
    set seconds [[lindex [$pin vertices] 0] arrivals_clk rise [get_clocks clk] rise]
    return [expr {1e9 * [lindex $seconds end]}]
}

# A macro has a tree of its own inside. Every end of our tree is delayed until its registers are as late as the last.
proc level_with_macros {} {
    set ready [dict create]
    foreach cell [get_cells *] {
        set name [get_full_name $cell]
        set kind [get_property $cell ref_name]
        if {[dict exists $::env(LDPCGEN_MACRO_LATENCIES) $kind]} {
            lassign [list clk [dict get $::env(LDPCGEN_MACRO_LATENCIES) $kind]] pin inside
        } elseif {[string match *dlclkp* $kind]} {
            lassign [list CLK $::LEAF_NS] pin inside
        } elseif {[regexp {^clock_buffer_\d+$} $name] && [get_cells -quiet [string map {buffer gate} $name]] eq ""} {
            lassign [list A $::LEAF_NS] pin inside
        } else {
            continue
        }
        dict set ready $name/$pin [expr {[arrival_ns [get_pins $name/$pin]] + $inside}]
    }
    set last [tcl::mathfunc::max {*}[dict values $ready]]
    dict for {pin time} $ready {
        lassign [[$::block findITerm $pin] getAvgXY] found x y
        set place [list [expr {$x / double($::dbu)}] [expr {$y / double($::dbu)}]]
        for {set count [expr {round(($last - $time) / $::DELAY_BUFFER_NS)}]} {$count > 0} {incr count -1} {
            insert_buffer -buffer_cell $::DELAY_BUFFER -load_pins $pin -location $place -buffer_name clock_delay
        }
    }
}

if {[info exists ::env(LDPCGEN_MACRO_LATENCIES)]} {
    estimate_parasitics -placement
    set_cts_config -skip_nets clock_leaf_*
    clock_tree_synthesis \
        -root_buf sky130_fd_sc_hd__clkbuf_16 \
        -buf_list sky130_fd_sc_hd__clkbuf_16 \
        -sink_clustering_enable \
        -sink_clustering_size 8 \
        -sink_clustering_max_diameter 200 \
        -distance_between_buffers 400 \
        -apply_ndr none \
        -no_insertion_delay \
        -dont_use_dummy_load
    set_propagated_clock [all_clocks]
    estimate_parasitics -placement
    repair_clock_nets -max_wire_length 400
    legalise
    estimate_parasitics -placement
    level_with_macros
    legalise
}
[$::block findNet clk] setSigType CLOCK
set_propagated_clock [all_clocks]
estimate_parasitics -placement

set leaves [lmap pin [get_pins clock_buffer_*/X] {arrival_ns $pin}]
set mean [expr {[tcl::mathop::+ {*}$leaves] / [llength $leaves]}]
write_metric_num ldpcgen__clock_latency [expr {$mean - [arrival_ns [sta::get_port_pin_error clock clk]]}]
write_views
