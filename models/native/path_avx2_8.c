#include "kernel.h"

#if HAS_X86_PATHS
#define VECTOR_BYTES 32
#define LANE_BITS 8
#define PATH_NAME avx2_8
#include "runners.h"
#endif
