"""SkyWater 130 nm figures."""
