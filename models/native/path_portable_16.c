#define VECTOR_BYTES 16
#define LANE_BITS 16
#define PATH_NAME portable_16
#include "runners.h"
