#include "kernel.h"

#if HAS_X86_PATHS
#define VECTOR_BYTES 64
#define LANE_BITS 16
#define PATH_NAME avx512_16
#include "runners.h"
#endif
