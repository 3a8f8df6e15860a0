"""What `nr-tx` and `nr-rx` share: a transport block's parameters, the circular buffer and the interleaver."""
