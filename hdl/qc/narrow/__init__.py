"""Block cores with fewer lanes than z. They take each circulant in slices, and their program is the base matrix."""
