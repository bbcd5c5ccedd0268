"""The sizes on which the packed data, the scenes, the network and its reference agree."""

RATE_HZ = 16000
# Frames are Hann windows of 32 ms, a third of that apart.
FFT_SIZE = 512
HOP = 171
# The bin at 8 kHz is left out. Each of the fine bins, below 4 kHz, is a band, and so is every group of four above.
BINS = 256
FINE_BINS = 128
BANDS = 160
# Lateral angles, 5 degrees apart, from 90 degrees right to 90 left. One more class holds sound from no direction.
ANGLES = 37

# The features of each band, and of the whole scene; those that are mixed across all bands; and the layers.
WIDTH = 48
SCENE_WIDTH = 128
SQUEEZED = 8
BLOCKS = 4

# The packed heads' directions, in interaural-polar coordinates that are positive to the left, and their spectra's size.
HEAD_LATERALS_DEG = (-80, -65, -55, *range(-45, 46, 5), 55, 65, 80)
POLARS_DEG = (0, -22.5, 22.5, 67.5, 157.5, 180)
HEAD_BINS = 65
