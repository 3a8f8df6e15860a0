"""The encoder for quasi-cyclic codes."""
