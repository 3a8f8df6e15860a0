#include "kernel.h"

#if HAS_X86_PATHS
#define VECTOR_BYTES 64
#define LANE_BITS 16
#define PNCC_RUNNER pncc_avx512_16
#include "pncc_cascade.h"
#endif
