"""Outside tools, their cache, and output folders."""
