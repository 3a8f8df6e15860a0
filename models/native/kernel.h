/* The native kernel: STREAMS independent streams side by side, one in each vector lane. */
#ifndef KERNEL_H
#define KERNEL_H

#include <stddef.h>
#include <stdint.h>

#define STREAMS 64
#define NOISE_CELL_BITS 12
#define NOISE_ESCAPE INT8_MIN
#define RULE_TABLE_SIZE 16
#define MAX_DEGREE 32

/* One bit (0 or -1) or one channel value of every stream. */
typedef struct {
    int8_t lane[STREAMS];
} row;

/* SFC64, as NumPy has it. */
typedef struct {
    uint64_t a, b, c, counter;
} generator;

/* The distribution of a quantised +1, as noise.py lays it out. */
typedef struct {
    const int8_t *cells;
    const uint64_t *thresholds;
    int limit;
} noise;

/* Min-sum. The least other magnitude, clipped to `top`, goes through `table` if `top` fits in it.
   Otherwise it loses `offset` and is masked. */
typedef struct {
    int top, offset, mask;
    int8_t table[RULE_TABLE_SIZE];
} check_rule;

typedef struct {
    int phases, rho, edges;
    /* [phase][check][edge]: the bit's place in the coded stream, from the start of the check's period. */
    const int32_t *places;
} pncc_code;

typedef struct {
    pncc_code code;
    check_rule rule;
    int processors, layered;
    /* The stream: known zeros, random data, a tail of known zero information, and then erasures. */
    int64_t lead_groups, data_groups, tail_groups;
    generator random;
    noise channel;
    /* Errors are counted in `segments` runs of `segment_groups` groups, from group `first_counted` on. */
    int64_t first_counted, segment_groups, segments;
    int64_t *errors; /* [segment][stream] */
    /* Or NULL. [group][bit] of every group up to the end of the count. `values` is read if `given`, else written. */
    row *sent, *values, *decided;
    int given;
} pncc_job;

void draw_bits(generator *random, row *bits, size_t count);
void draw_values(generator *random, const noise *channel, const row *bits, row *values, size_t count);
void pncc_source(pncc_job *job, int64_t group, row *sent_ring, size_t ring_mask, row *values);

/* Each returns 0, or -1 if memory ran out. */
typedef int pncc_runner(pncc_job *job);
pncc_runner pncc_portable_8, pncc_portable_16, pncc_avx2_8, pncc_avx2_16, pncc_avx512_8, pncc_avx512_16;

#if defined(__x86_64__) && defined(__GNUC__)
#define HAS_X86_PATHS 1
#else
#define HAS_X86_PATHS 0
#endif

#endif
