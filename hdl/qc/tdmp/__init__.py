"""The programmable turbo-decoding message-passing decoder (Mansour and Shanbhag, 2006)."""
