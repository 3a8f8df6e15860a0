"""The streams round a convolutional data path: frames, tails and back-pressure."""
