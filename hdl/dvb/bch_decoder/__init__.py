"""The BCH decoder: syndromes, the error locator, its roots, and the correction."""
