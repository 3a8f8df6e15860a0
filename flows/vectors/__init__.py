"""`vectors`: stimulus and expected output for a user's own bench."""
