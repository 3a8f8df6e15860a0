"""The row-parallel layered decoder."""
