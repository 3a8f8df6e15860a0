"""The layered convolutional decoder."""
