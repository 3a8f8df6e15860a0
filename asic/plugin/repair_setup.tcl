# Sizes and buffers the paths that miss the clock, at the corner of the report alone.
source [file dirname [info script]]/start.tcl
estimate_parasitics -placement

# Where wires keep thousands of paths far from the aim, a visit to each takes hours, and only the worst set the clock.
set MOST_ENDPOINTS 1500
set ROUNDS 3
set LEAST_GAIN 0.02
set ITERATIONS [expr {2 * $MOST_ENDPOINTS}]
# So far from the aim, each move re-times most of the block and takes a second, and the first moves gain the most.
if {[worst_slack -max] < -0.5 * $::env(CLOCK_PERIOD)} {
    set ROUNDS 1
    set ITERATIONS 300
}

set input_delays [get_cells -quiet input_delay*]
foreach cell $input_delays {set_dont_touch $cell}
set_dont_touch_objects
for {set round 0} {$round < $ROUNDS} {incr round} {
    set slack_before [worst_slack -max]
    set percent [expr {min(100.0, 100.0 * $MOST_ENDPOINTS / max(1, [sta::endpoint_violation_count max]))}]
    repair_timing -setup -verbose \
        -setup_margin $::env(PL_RESIZER_SETUP_SLACK_MARGIN) \
        -max_utilization $::env(PL_RESIZER_SETUP_MAX_UTIL_PCT) \
        -repair_tns $percent \
        -max_iterations $ITERATIONS \
        -skip_last_gasp
    if {[worst_slack -max] - $slack_before < $LEAST_GAIN * ($::env(CLOCK_PERIOD) - $slack_before)} break
}
unset_dont_touch_objects
foreach cell $input_delays {unset_dont_touch $cell}

legalise
write_views
