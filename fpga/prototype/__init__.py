"""A test system round an encoder and a decoder, after Brandon, chapter 3: its hardware, model and host link."""
