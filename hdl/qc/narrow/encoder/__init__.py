"""The two encoders for fewer lanes than z: the program in slices, and shift registers for a dense generator."""
