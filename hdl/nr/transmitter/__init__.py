"""`nr-tx`: the stages round the encoder."""
