"""`nr-rx`: the stages round the decoder."""
