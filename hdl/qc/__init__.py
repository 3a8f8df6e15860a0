"""Cores for quasi-cyclic block codes."""
