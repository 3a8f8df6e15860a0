#define VECTOR_BYTES 16
#define LANE_BITS 16
#define PNCC_RUNNER pncc_portable_16
#include "pncc_cascade.h"
