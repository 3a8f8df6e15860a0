"""The cores for 5G NR: any code block, and whole transport blocks."""
