#define VECTOR_BYTES 16
#define LANE_BITS 8
#define PATH_NAME portable_8
#include "runners.h"
