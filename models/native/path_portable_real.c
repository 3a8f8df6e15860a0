#define VECTOR_BYTES 16
#define PATH_NAME portable_real
#include "real_runners.h"
