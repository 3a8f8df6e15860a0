#include "kernel.h"

#if HAS_X86_PATHS
#define VECTOR_BYTES 64
#define PATH_NAME avx512_real
#include "real_runners.h"
#endif
