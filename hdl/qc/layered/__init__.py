"""The block-serial layered decoder."""
