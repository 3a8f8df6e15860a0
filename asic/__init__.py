"""SkyWater 130 nm: cell libraries, synthesis, timing and energy."""
