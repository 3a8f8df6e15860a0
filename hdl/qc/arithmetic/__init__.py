"""What one lane of a block decoder computes."""
