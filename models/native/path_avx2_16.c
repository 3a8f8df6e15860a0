#include "kernel.h"

#if HAS_X86_PATHS
#define VECTOR_BYTES 32
#define LANE_BITS 16
#define PATH_NAME avx2_16
#include "runners.h"
#endif
