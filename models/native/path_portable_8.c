#define VECTOR_BYTES 16
#define LANE_BITS 8
#define PNCC_RUNNER pncc_portable_8
#include "pncc_cascade.h"
