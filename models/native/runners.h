/* Every family's runner for one path. The including file defines LANE_BITS, VECTOR_BYTES and RUNNER(family). */
#include <stdlib.h>

#include "vectors.h"

#include "check_rule.h"

#include "block_layers.h"
#include "pncc_cascade.h"
