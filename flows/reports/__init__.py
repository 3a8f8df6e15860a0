"""Reports, and how they are shown: tables, figures and the datasheet."""
