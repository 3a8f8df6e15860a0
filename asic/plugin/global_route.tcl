# Routes, mends what the routes show at any corner, and writes their resistances and capacitances.
source [file dirname [info script]]/start.tcl
source $::env(SCRIPTS_DIR)/openroad/common/set_routing_layers.tcl
source $::env(SCRIPTS_DIR)/openroad/common/set_layer_adjustments.tcl

set ROUNDS 3
set MENDING_ITERATIONS 5
set HOLD_MARGIN_NS 0.05
set LIMIT_MARGIN_PERCENT 15

# On overflow the router raises GRT-0116. The step then ends well, and its caller tries a looser floorplan.
proc route_all_nets {} {
    if {[catch {global_route -verbose -critical_nets_percentage 0 -congestion_iterations $::env(GRT_OVERFLOW_ITERS)} why]} {
        exit [expr {$why ne "GRT-0116"}]
    }
}

proc has_overflow {} {
    global_route -start_incremental
    set failed [catch {global_route -end_incremental} why]
    if {$failed && $why ni {GRT-0116 GRT-0232}} {error $why}
    return $failed
}

route_all_nets
estimate_parasitics -global_routing

# A mended net is routed again, and may then take a longer way round.
set_dont_touch_objects
for {set round 0} {$round < $ROUNDS} {incr round} {
    # To clear an overflow by moving a few nets at a time can take a hundred times as long as to route them all.
    grt::set_allow_congestion 1
    grt::set_congestion_iterations $MENDING_ITERATIONS
    repair_design -slew_margin $LIMIT_MARGIN_PERCENT -cap_margin $LIMIT_MARGIN_PERCENT
    # The slow corner misses the clock whatever is done, so setup must not hold back this repair.
    repair_timing -hold -verbose -allow_setup_violations -hold_margin $HOLD_MARGIN_NS
    global_route -start_incremental
    detailed_placement
    global_route -end_incremental -allow_congestion -congestion_iterations $MENDING_ITERATIONS
    if {[has_overflow]} route_all_nets
    estimate_parasitics -global_routing
    if {[sta::max_slew_violation_count] == 0 && [worst_slack -min] >= 0} break
}
unset_dont_touch_objects

lassign [split $::env(DIODE_CELL) /] diode
grt::set_congestion_iterations $MENDING_ITERATIONS
repair_antennas $diode -allow_congestion \
    -iterations $::env(GRT_ANTENNA_REPAIR_ITERS) -ratio_margin $::env(GRT_ANTENNA_REPAIR_MARGIN)
# This keeps the diodes and loses the jumpers. Detailed routing mends the antennas that are left.
if {[has_overflow]} route_all_nets

estimate_parasitics -global_routing -spef_file $::env(STEP_DIR)/wires.spef
set ::env(OPENROAD_LEF_BLOAT_OCCUPIED_LAYERS) 1
write_views
