/* The fixed-point decoders of one path. The including file defines LANE_BITS, VECTOR_BYTES and PATH_NAME. */
#include "vectors.h"

#include "check_rule.h"

#include "block_runner.h"
#include "pncc_cascade.h"
#include "pncc_trial.h"

const fixed_path PATH_NAME = {try_pncc, decode_pncc, try_block, decode_block};
