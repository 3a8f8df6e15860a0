#include "kernel.h"

#if HAS_X86_PATHS
#define VECTOR_BYTES 64
#define LANE_BITS 8
#define PATH_NAME avx512_8
#include "runners.h"
#endif
