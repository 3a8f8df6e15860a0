#include "kernel.h"

#if HAS_X86_PATHS
#define VECTOR_BYTES 32
#define PATH_NAME avx2_real
#include "real_runners.h"
#endif
