#include "kernel.h"

#define USE_AVX2 0
#define LANE_BITS 8
#define PNCC_RUNNER pncc_portable_8
#include "pncc_cascade.h"
