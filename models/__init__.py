"""Codes, arithmetic, encoders, decoders and the channel, in NumPy."""
