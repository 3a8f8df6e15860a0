"""Error-rate simulation."""
