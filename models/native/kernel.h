/* The native kernel: STREAMS independent streams side by side, one in each vector lane. */
#ifndef KERNEL_H
#define KERNEL_H

#include <stddef.h>
#include <stdint.h>

#define STREAMS 64
#define NOISE_CELL_BITS 12
#define NOISE_ESCAPE INT8_MIN
#define RULE_TABLE_SIZE 16
#define LONG_TABLE_SIZE 64
#define MAX_DEGREE 256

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

enum { COMBINE_LEAST, COMBINE_SUM, COMBINE_QUARTET };

/* The rule of models.check_rules.TableRule or MaxQuartet, with the tables filled to their full length. */
typedef struct {
    int in_use, combination;
    int8_t inward[LONG_TABLE_SIZE], outward[LONG_TABLE_SIZE], corrections[LONG_TABLE_SIZE];
} table_rule;

typedef struct {
    int phases, rho, edges;
    /* [phase][check][edge]: the bit's place in the coded stream, from the start of the check's period. */
    const int32_t *places;
} pncc_code;

typedef struct {
    pncc_code code;
    const check_rule *rules; /* [processor] */
    int processors, layered;
    /* Layered only. A group whose checks all hold in one processor, with no message of zero,
       is left alone by those after it. */
    int rests;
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

/* Lists of numbers, end to end. List i is items[starts[i]] up to items[starts[i + 1]]. */
typedef struct {
    const int32_t *starts, *items;
    int64_t count;
} lists;

/* What a block decoder gets for a bit. */
enum { BIT_SENT, BIT_PUNCTURED, BIT_SHORTENED };

typedef struct {
    int columns, encoder_bits, info_bits, data_bits;
    const int32_t *info_columns; /* those after the first `data_bits` are shortened */
    const int8_t *fates;         /* [column] */
    lists encoder;               /* a bit, and then the bits whose XOR it is */
    lists checks;                /* in the order of decoding */
    /* Checks that share bits and work from the same totals come in runs of this many. */
    int together;
    check_rule rule;
    table_rule tables;
    int total_limit, iterations, early_stop;
    generator random;
    noise channel;
    int64_t rounds; /* of STREAMS frames each */
    int64_t *errors; /* [round][stream] */
    /* Or NULL. Of the last round: [column], [column] and [information bit]. */
    row *sent, *values, *decided;
} block_job;

void block_source(block_job *job, uint64_t *words, row *sent, row *values);
void draw_bits(generator *random, row *bits, size_t count);
void draw_values(generator *random, const noise *channel, const row *bits, row *values, size_t count);
void pncc_source(pncc_job *job, int64_t group, row *sent_ring, size_t ring_mask, row *values);

/* Each returns 0, or -1 if memory ran out. */
typedef int pncc_runner(pncc_job *job);
pncc_runner pncc_portable_8, pncc_portable_16, pncc_avx2_8, pncc_avx2_16, pncc_avx512_8, pncc_avx512_16;
typedef int block_runner(block_job *job);
block_runner block_portable_8, block_portable_16, block_avx2_8, block_avx2_16, block_avx512_8, block_avx512_16;

#if defined(__x86_64__) && defined(__GNUC__)
#define HAS_X86_PATHS 1
#else
#define HAS_X86_PATHS 0
#endif

#endif
