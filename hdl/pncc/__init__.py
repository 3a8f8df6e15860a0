"""Encoders and decoders for parallel-node convolutional codes."""
