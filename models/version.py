"""The release number, which every report carries."""

VERSION = "0.1.0"
