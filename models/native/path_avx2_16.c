#include "kernel.h"

#if HAS_AVX2_PATH
#define USE_AVX2 1
#define LANE_BITS 16
#define PNCC_RUNNER pncc_avx2_16
#include "pncc_cascade.h"
#endif
