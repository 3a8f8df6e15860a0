"""`generate`: the files of a core."""
