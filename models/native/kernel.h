/* The native kernel: STREAMS independent streams side by side, one in each vector lane. */
#ifndef KERNEL_H
#define KERNEL_H

#include <stddef.h>
#include <stdint.h>

#ifndef STREAMS
#define STREAMS 64
#endif
#define NOISE_CELL_BITS 12
#define NOISE_ESCAPE INT8_MIN
#define RULE_TABLE_SIZE 16
#define LONG_TABLE_SIZE 64
#define MAX_DEGREE 256
#define MAX_POINTS 32
#define MAX_LABEL_BITS 5
#define SLOT_CHECKS 16

/* One bit (0 or -1) or one channel value of every stream. */
typedef struct {
    int8_t lane[STREAMS];
} row;

/* SFC64, as NumPy has it. */
typedef struct {
    uint64_t a, b, c, counter;
} generator;

/* A constellation, its noise and its demapper, as modem.py lays them out. A symbol is one or two labels. Those of QAM
   each choose a point on an axis; the one label of a `planar` constellation chooses it in the plane. */
typedef struct {
    int32_t labels, label_bits, planar, fades, max_log;
    int32_t places[2][MAX_LABEL_BITS]; /* in the symbol, of each label's bits from the highest down */
    float gain;                        /* the root of Es/N0 */
    float steps_per_llr, x[MAX_POINTS], y[MAX_POINTS];
    uint32_t random[4][64]; /* xoshiro128++, for each stream */
} modem;

/* Bit i of the symbols is in row order[i], or in row i if there is no order. So is its value. */
typedef void modem_runner(modem *with, int limit, const row *bits, const int32_t *order, row *values, size_t count);

/* Either the distribution of a quantised +1, as noise.py lays it out, or a modem. */
typedef struct {
    const int8_t *cells;
    const uint64_t *thresholds;
    int limit;
    modem_runner *send;
    modem with;
} noise;

/* Min-sum. The least other magnitude, clipped to `top`, goes through `table` if `top` fits in it.
   Otherwise it loses `offset` and is masked. */
typedef struct {
    int top, offset, mask;
    int8_t table[RULE_TABLE_SIZE];
} check_rule;

enum { COMBINE_LEAST, COMBINE_SUM, COMBINE_QUARTET, COMBINE_A_MIN };

/* The rule of models.check_rules.TableRule, MaxQuartet or AMinStar, with the tables filled to their full length. */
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
} pncc_decoder;

typedef struct {
    /* The stream: known zeros, random data, a tail of known zero information, and then erasures. */
    int64_t lead_groups, data_groups, tail_groups;
    generator random;
    noise channel;
    int span; /* so many groups are a whole number of symbols */
    /* Errors are counted in `segments` runs of `segment_groups` groups, from group `first_counted` on. */
    int64_t first_counted, segment_groups, segments;
    int64_t *errors; /* [segment][stream] */
    /* Or NULL. [group][bit] of every group up to the end of the count. */
    row *sent, *values, *decided;
} pncc_trial;

/* The next whole periods of some streams. */
typedef struct {
    char *state; /* zero at first; or NULL, to learn its size */
    size_t state_bytes;
    int64_t first_group, groups, streams;
    const int8_t *values; /* [stream][group][bit] */
    int8_t *decided;      /* the same, negative for a one, and later by a period for each processor */
} pncc_piece;

/* Lists of numbers, end to end. List i is items[starts[i]] up to items[starts[i + 1]]. */
typedef struct {
    const int32_t *starts, *items;
    int64_t count;
} lists;

typedef struct {
    int columns;
    int kept; /* the first so many totals are the result */
    /* If z is 0 each list of `checks` is one check's columns, and all streams are decoded side by side. Else it is one
       layer's block columns, with their `shifts`, and a layer's checks are decoded side by side. */
    int z;
    lists checks;
    const int32_t *shifts;
    /* Or NULL. The circulants are hidden in a plain matrix, and each of their columns is this one of the frame. A block
       may then have several, and one whose shift has z added lacks its edge to the layer's first check. */
    const int32_t *own_columns;
    /* Checks that share bits and work from the same totals come in runs of this many. */
    int together;
    check_rule rule;
    table_rule tables;
    int total_limit, iterations, early_stop;
} block_decoder;

typedef struct {
    int32_t iterations, checks_hold;
} verdict;

typedef struct {
    int64_t count;
    const int8_t *values; /* [frame][column] */
    int8_t *totals;       /* [frame][kept], clipped to a byte */
    verdict *verdicts;
} block_frames;

typedef struct {
    int bits, info_bits;
    const int32_t *info_columns;
    lists steps; /* a bit, and then the bits whose XOR it is */
} block_encoder;

/* What a block decoder gets for a bit. */
enum { BIT_SENT, BIT_PUNCTURED, BIT_SHORTENED };

typedef struct {
    block_encoder encoder; /* of the bits that are not shortened */
    const int8_t *fates;   /* [column] */
    const int32_t *order;  /* of the columns that are sent */
    int64_t sent_bits;
    generator random;
    noise channel;
    int64_t rounds;  /* of STREAMS frames each */
    int64_t *errors; /* [round][stream] */
    /* Or NULL. Of the last round: [column], [column] and [kept]. */
    row *sent, *values, *totals;
} block_trial;

enum { RULE_SUM_PRODUCT, RULE_MIN_SUM, RULE_QUARTET };

/* A decoder in floating point, for any graph. A slot is SLOT_CHECKS checks of one degree, as [edge][check] columns.
   The slots of a step all work from the same totals. Column `columns` is a certain zero, and fills the slots. */
typedef struct {
    int64_t columns;
    lists slots;
    const int32_t *step_ends;
    int64_t steps;
    int rule, iterations, early_stop;
    float scale, offset;
} real_decoder;

/* What the user's log-likelihood ratios were like. */
typedef struct {
    int64_t not_numbers, saturated, vanished;
} census;

void block_source(block_trial *trial, int columns, uint64_t *words, row *sent, row *values);
int encode_block_frames(const block_encoder *encoder, int columns, int64_t frames, const int8_t *info, int8_t *coded);
void encode_pncc_frame(const pncc_code *code, int64_t groups, int8_t *bits);
void draw_values(generator *random, const noise *channel, const row *bits, row *values, size_t count);
void pncc_source(const pncc_code *code, pncc_trial *trial, int64_t group, row *sent_ring, size_t mask, row *values);
/* From [line][place] to [place][line]. The strides are those of a line, and of a place. */
void transpose(const void *from, size_t from_stride, void *to, size_t to_stride, size_t lines, size_t places);

/* Each function returns 0, or -1 if memory ran out. */
typedef struct {
    int (*try_pncc)(const pncc_decoder *, pncc_trial *);
    int (*decode_pncc)(const pncc_decoder *, pncc_piece *);
    int (*try_block)(const block_decoder *, block_trial *);
    int (*decode_block)(const block_decoder *, const block_frames *);
} fixed_path;

typedef struct {
    modem_runner *send;
    int (*decode)(const real_decoder *, int64_t frames, float *totals);
    census (*quantise)(const void *llrs, int are_doubles, size_t count, double step, int limit, int8_t *lanes);
} real_path;

extern const fixed_path portable_8, portable_16, avx2_8, avx2_16, avx512_8, avx512_16, one_stream;
extern const real_path portable_real, avx2_real, avx512_real;

#if defined(__x86_64__) && defined(__GNUC__)
#define HAS_X86_PATHS 1
#else
#define HAS_X86_PATHS 0
#endif

#endif
