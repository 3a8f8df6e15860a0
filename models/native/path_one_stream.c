/* A cascade on a single stream, which could use only one lane of a vector. */
#define STREAMS 1
#define VECTOR_BYTES 2
#define LANE_BITS 16
#include "vectors.h"

#include "pncc_cascade.h"

const fixed_path one_stream = {.decode_pncc = decode_pncc};
