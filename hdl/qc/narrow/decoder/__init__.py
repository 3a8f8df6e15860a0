"""The layered decoder in slices, which is also the one that can be programmed."""
