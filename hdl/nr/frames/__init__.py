"""Test input, files and arrays for the 5G cores."""
