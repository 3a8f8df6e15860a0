"""Noise, the limits that it sets, and the statistics of errors."""
