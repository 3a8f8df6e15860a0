"""What makes the figures in docs/results.md."""
