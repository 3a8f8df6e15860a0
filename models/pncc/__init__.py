"""The encoder, the decoders and the link of a convolutional code."""
