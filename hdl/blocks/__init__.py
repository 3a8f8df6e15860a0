"""Small modules that cores share."""
