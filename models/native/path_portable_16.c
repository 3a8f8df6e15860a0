#include "kernel.h"

#define USE_AVX2 0
#define LANE_BITS 16
#define PNCC_RUNNER pncc_portable_16
#include "pncc_cascade.h"
