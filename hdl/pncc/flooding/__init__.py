"""The thesis's decoders."""
