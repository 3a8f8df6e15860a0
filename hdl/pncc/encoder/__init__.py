"""The thesis's encoders."""
