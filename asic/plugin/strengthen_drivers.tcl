# Real wires can be longer than the global routes were. Where that breaks a limit on slew or capacitance, the driver
# gets twice the strength or, if it is the strongest of its kind, a twin that takes half of its loads.
# The nets of every cell that had to move lose their wires, to be routed again.
# They keep their global routes: a new one would have to go round all the finished wires, and be far longer.
source [file dirname [info script]]/start.tcl

proc load_pf {driver} {
    set loads [lmap corner [sta::corners] {[$driver net] capacitance $corner max}]
    return [expr {1e12 * [tcl::mathfunc::max {*}$loads]}]
}

# Each cell with its stronger kind, or with NULL.
proc weak_drivers {} {
    set weak [dict create]
    foreach pin [concat [sta::check_slew_limits NULL 1 NULL max] [sta::check_capacitance_limits NULL 1 NULL max]] {
        if {[$pin is_top_level_port] || ![$pin is_driver]} continue
        set cell [sta::sta_to_db_inst [$pin instance]]
        if {![regexp {^(sky130_.*_)(\d+)$} [[$cell getMaster] getName] -> kind strength]} continue
        # More strength is no cure for the design's own limit on the load.
        set is_overloaded [expr {[load_pf $pin] > $::env(LDPCGEN_MOST_LOAD)}]
        set stronger [[ord::get_db] findMaster $kind[expr {max(2, 2 * $strength)}]]
        dict set weak $cell [expr {$is_overloaded ? "NULL" : $stronger}]
    }
    return $weak
}

# The half of a net's loads on one side of a cut across the longer side of their box.
proc half_of_the_loads {net} {
    set loads [lmap pin [$net getITerms] {expr {[$pin isInputSignal] ? [lreplace [$pin getAvgXY] 0 0 $pin] : [continue]}}]
    if {[llength $loads] < 2} return
    set by_x [lsort -integer -index 1 $loads]
    set by_y [lsort -integer -index 2 $loads]
    set is_wide [expr {[lindex $by_x end 1] - [lindex $by_x 0 1] > [lindex $by_y end 2] - [lindex $by_y 0 2]}]
    set half [lrange [expr {$is_wide ? $by_x : $by_y}] 0 [expr {[llength $loads] / 2 - 1}]]
    return [lmap load $half {lindex $load 0}]
}

proc add_twin {cell loads} {
    set output [$cell getFirstOutput]
    set name twin_[llength [$::block getInsts]]
    set twin [odb::dbInst_create $::block [$cell getMaster] $name]
    $twin setOrient [$cell getOrient]
    $twin setLocation {*}[$cell getLocation]
    $twin setPlacementStatus PLACED
    set branch [odb::dbNet_create $::block ${name}_out]
    $branch setSigType [[$output getNet] getSigType]
    foreach guide [[$output getNet] getGuides] {
        odb::dbGuide_create $branch [$guide getLayer] [$guide getLayer] [$guide getBox] 0
    }
    foreach pin [$cell getITerms] {
        set twin_pin [$twin findITerm [[$pin getMTerm] getName]]
        if {$pin eq $output} {
            $twin_pin connect $branch
        } elseif {![$pin isOutputSignal] && [$pin getNet] ne "NULL"} {
            $twin_pin connect [$pin getNet]
            if {[$pin isSpecial]} {$twin_pin setSpecial}
        }
    }
    foreach load $loads {
        $load connect $branch
    }
    return $twin
}

proc place_of {cell} {
    set box [$cell getBBox]
    return [list [$box xMin] [$box yMin] [$box xMax] [$box yMax] [$cell getOrient]]
}

# The global router's tiles under both places of a cell.
proc tiles_under {before after} {
    set tile [$::block getGCellTileSize]
    set die [$::block getDieArea]
    lassign $before left bottom right top
    lassign $after new_left new_bottom new_right new_top
    return [odb::new_Rect \
        [expr {min($left, $new_left) / $tile * $tile}] \
        [expr {min($bottom, $new_bottom) / $tile * $tile}] \
        [expr {min([$die xMax], (max($right, $new_right) / $tile + 1) * $tile)}] \
        [expr {min([$die yMax], (max($top, $new_top) / $tile + 1) * $tile)}]]
}

proc tear_up {net tiles} {
    if {[$net getWire] ne "NULL"} {
        odb::dbWire_destroy [$net getWire]
    }
    foreach name {li1 met1 met2} {
        set layer [$::tech findLayer $name]
        odb::dbGuide_create $net $layer $layer $tiles 0
    }
}

foreach corner [sta::corners] {
    read_spef -corner [$corner name] $::env(_MOST_PARASITICS)
}
set_max_transition $::env(LDPCGEN_SLEW_TO_MEND) [current_design]
set weak [weak_drivers]
utl::metric_integer ldpcgen__strengthened [dict size $weak]

if {[dict size $weak]} {
    foreach cell [$::block getInsts] {
        set before($cell) [place_of $cell]
    }
    foreach {cell stronger} $weak {
        if {$stronger ne "NULL"} {
            $cell swapMaster $stronger
        } elseif {[llength [set loads [half_of_the_loads [[$cell getFirstOutput] getNet]]]]} {
            set twin [add_twin $cell $loads]
            set before($twin) $before($cell)
            dict set weak $twin NULL
        }
    }
    detailed_placement
    foreach cell [$::block getInsts] {
        if {![dict exists $weak $cell] && $before($cell) eq [place_of $cell]} continue
        foreach pin [$cell getITerms] {
            set net [$pin getNet]
            if {$net ne "NULL" && ![$net isSpecial] && [llength [$net getGuides]]} {
                tear_up $net [tiles_under $before($cell) [place_of $cell]]
            }
        }
    }
}
write_views
