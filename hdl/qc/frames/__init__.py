"""From a stream into a RAM, and back."""
