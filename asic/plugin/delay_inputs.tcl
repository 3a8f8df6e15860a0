# A column's clock tree is so long that its derating alone makes the inputs early. Delay at a data port serves all its
# paths, and the repair of setup then sees it. Left to itself, the repair of hold puts several long delays in a row
# into the logic behind the port. A control input gets none, since it also has paths that cross the column.
source [file dirname [info script]]/start.tcl

set DELAY_CELL sky130_fd_sc_hd__dlygate4sd1_1
set MOST_DELAYS 5
# The routes are shorter than the estimate, and repair makes the logic quicker.
set MARGIN_NS 0.3

for {set round 0} {$round < $MOST_DELAYS} {incr round} {
    estimate_parasitics -placement
    set early [lmap port [get_ports s_axis_tdata*] {
        expr {[get_property $port slack_min] < $MARGIN_NS ? [get_full_name $port] : [continue]}
    }]
    if {![llength $early]} break
    foreach name $early {
        set loads [[[$::block findBTerm $name] getNet] getITerms]
        lassign [[lindex $loads 0] getAvgXY] found x y
        set place [list [expr {$x / double($::dbu)}] [expr {$y / double($::dbu)}]]
        set pins [lmap load $loads {$load getName}]
        insert_buffer -buffer_cell $DELAY_CELL -load_pins $pins -location $place -buffer_name input_delay
    }
    legalise
}
write_views
