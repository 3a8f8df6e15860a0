"""`explore`: from a requirement to the cheapest proven decoders."""
