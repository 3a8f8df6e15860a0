#include "kernel.h"

#if HAS_X86_PATHS
#define VECTOR_BYTES 32
#define LANE_BITS 8
#define PNCC_RUNNER pncc_avx2_8
#include "pncc_cascade.h"
#endif
