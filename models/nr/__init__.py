"""5G NR's transport channel, as 3GPP TS 38.212 defines it."""
