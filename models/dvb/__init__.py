"""What DVB-S2 puts round its LDPC codes: the BCH code and the bit interleaver."""
