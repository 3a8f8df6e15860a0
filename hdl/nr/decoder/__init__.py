"""`nr-dec`: the block decoder in slices, with a program whose length each block chooses."""
