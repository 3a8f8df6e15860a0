"""`nr-enc`: the block encoder in slices, with a program whose length each block chooses."""
