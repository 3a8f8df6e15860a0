"""The serial convolutional cores (Brandon, 2010, chapter 3)."""
