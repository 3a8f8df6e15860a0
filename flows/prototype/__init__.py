"""Building a prototype, and measuring error rates on it."""
