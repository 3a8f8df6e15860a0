"""`encode`, `channel` and `decode`: a user's own files."""
