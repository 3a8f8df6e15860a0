#define VECTOR_BYTES 16
#define LANE_BITS 16
#define RUNNER(family) family##_portable_16
#include "runners.h"
