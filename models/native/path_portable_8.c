#define VECTOR_BYTES 16
#define LANE_BITS 8
#define RUNNER(family) family##_portable_8
#include "runners.h"
