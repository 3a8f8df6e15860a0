# Real wires can be longer than the global routes were. Where that breaks a limit on slew or capacitance, the driver
# gets twice the strength, and the nets of every cell that had to move lose their wires, to be routed again.
# They keep their global routes: a new one would have to go round all the finished wires, and be far longer.
source [file dirname [info script]]/start.tcl

# The cells to swap, each with its stronger kind.
proc weak_drivers {} {
    set weak [dict create]
    foreach pin [concat [sta::check_slew_limits NULL 1 NULL max] [sta::check_capacitance_limits NULL 1 NULL max]] {
        if {[$pin is_top_level_port] || ![$pin is_driver]} continue
        set cell [sta::sta_to_db_inst [$pin instance]]
        if {![regexp {^(sky130_.*_)([0-8])$} [[$cell getMaster] getName] -> kind strength]} continue
        set stronger [[ord::get_db] findMaster $kind[expr {max(2, 2 * $strength)}]]
        if {$stronger ne "NULL"} {
            dict set weak $cell $stronger
        }
    }
    return $weak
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
    dict for {cell stronger} $weak {
        $cell swapMaster $stronger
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
