"""The DVB-S2 chains: BCH code, LDPC code and bit interleaver."""
