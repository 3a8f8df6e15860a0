#include "kernel.h"

#if HAS_AVX2_PATH
#define USE_AVX2 1
#define LANE_BITS 8
#define PNCC_RUNNER pncc_avx2_8
#include "pncc_cascade.h"
#endif
