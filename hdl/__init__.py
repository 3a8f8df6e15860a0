"""The hardware, in MyHDL."""
