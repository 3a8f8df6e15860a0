"""Users' files: bits, soft values and JSON."""
