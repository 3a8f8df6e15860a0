/* Random data, the encoder and the channel. Every vector path shares them, so all give the same counts. */
#include <string.h>

#include "kernel.h"

static inline uint64_t next(generator *g) {
    uint64_t result = g->a + g->b + g->counter++;
    g->a = g->b ^ (g->b >> 11);
    g->b = g->c + (g->c << 3);
    g->c = ((g->c << 24) | (g->c >> 40)) + result;
    return result;
}

static void draw_bits(generator *random, row *bits, size_t count) {
    for (size_t first = 0; first < count; first += 8) {
        uint64_t words[STREAMS / 8];
        for (int word = 0; word < STREAMS / 8; word++) words[word] = next(random);
        for (size_t bit = 0; bit < 8 && first + bit < count; bit++) {
            uint64_t masks[STREAMS / 8];
            for (int word = 0; word < STREAMS / 8; word++) masks[word] = (words[word] >> bit & 0x0101010101010101) * 255;
            memcpy(&bits[first + bit], masks, sizeof masks);
        }
    }
}

/* A search without branches, which could not be foreseen. */
static int8_t draw_rare(uint64_t uniform, const noise *channel) {
    int passed = 0;
    for (int left = 2 * channel->limit; left > 1; left -= left / 2)
        passed += left / 2 & -(uniform >= channel->thresholds[passed + left / 2]);
    return (int8_t)(passed + (uniform >= channel->thresholds[passed]) - channel->limit);
}

void draw_values(generator *random, const noise *channel, const row *bits, row *values, size_t count) {
    enum { PER_WORD = 64 / NOISE_CELL_BITS, CELL_MASK = (1 << NOISE_CELL_BITS) - 1 };
    generator g = *random;
    const int8_t *restrict cells = channel->cells;
    int8_t *restrict out = (int8_t *)values;
    const int8_t *restrict ones = (const int8_t *)bits;
    size_t size = count * STREAMS, at = 0;
    for (; at + PER_WORD <= size; at += PER_WORD) {
        uint64_t word = next(&g);
        volatile int8_t *bytes = out + at; /* five plain stores beat the compiler's way of merging them */
        for (int part = 0; part < PER_WORD; part++) bytes[part] = cells[word >> part * NOISE_CELL_BITS & CELL_MASK];
    }
    for (; at < size; at++) out[at] = cells[next(&g) & CELL_MASK];
    for (int8_t *rare = out; (rare = memchr(rare, (uint8_t)NOISE_ESCAPE, (size_t)(out + size - rare)));)
        *rare = draw_rare(next(&g), channel);
    /* The quantiser is symmetric, so a one gets the negative of what a zero would. */
    for (at = 0; at < size; at++) out[at] = (int8_t)((out[at] ^ ones[at]) - ones[at]);
    *random = g;
}

static void pncc_encode(const pncc_code *code, pncc_trial *job, int64_t group, row *ring, size_t mask, row *fresh) {
    const int bits = code->edges / 3 * code->rho, info_bits = bits - code->rho, own_edge = code->edges - 3;
    const int phase = (int)(group % code->phases);
    const size_t period_start = (size_t)(group - phase) * bits, start = (size_t)group * bits;
    memset(fresh, 0, bits * sizeof(row));
    if (group >= job->lead_groups && group - job->lead_groups < job->data_groups)
        draw_bits(&job->random, fresh, info_bits);
    for (int bit = 0; bit < info_bits; bit++) ring[(start + bit) & mask] = fresh[bit];
    const int32_t *places = code->places + (size_t)phase * code->rho * code->edges;
    for (int check = 0; check < code->rho; check++, places += code->edges) {
        row sum = {{0}};
        for (int edge = 0; edge < code->edges; edge++) {
            if (edge == own_edge) continue;
            const row *term = &ring[(period_start + places[edge]) & mask];
            for (int stream = 0; stream < STREAMS; stream++) sum.lane[stream] ^= term->lane[stream];
        }
        ring[(start + info_bits + check) & mask] = fresh[info_bits + check] = sum;
    }
}

/* The channel values of a span of groups. `values` has room for two spans; the second is scratch. */
void pncc_source(const pncc_code *code, pncc_trial *job, int64_t first, row *sent_ring, size_t mask, row *values) {
    const int bits = code->edges / 3 * code->rho, info_bits = bits - code->rho, count = job->span * bits;
    const size_t size = bits * sizeof(row);
    noise *channel = &job->channel;
    row *fresh = values + count;
    for (int index = 0; index < job->span; index++) pncc_encode(code, job, first + index, sent_ring, mask, fresh + index * bits);
    if (channel->send) channel->send(&channel->with, channel->limit, fresh, NULL, values, count);
    else draw_values(&job->random, channel, fresh, values, count);
    for (int64_t group = first; group < first + job->span; group++, values += bits, fresh += bits) {
        const int64_t past_data = group - job->lead_groups - job->data_groups;
        const int recorded = group < job->first_counted + job->segments * job->segment_groups;
        if (group < job->lead_groups) memset(values, channel->limit, size);
        if (past_data >= 0) memset(values, channel->limit, info_bits * sizeof(row));
        if (past_data >= job->tail_groups) memset(values, 0, size);
        if (job->sent && recorded) memcpy(job->sent + group * bits, fresh, size);
        if (job->values && recorded) memcpy(job->values + group * bits, values, size);
    }
}

/* A frame for every stream. The encoder keeps a bit of all streams in one word. */
void block_source(block_trial *job, int columns, uint64_t *words, row *sent, row *values) {
    const lists steps = job->encoder.steps;
    noise *channel = &job->channel;
    memset(words, 0, job->encoder.bits * sizeof *words);
    for (int bit = 0; bit < job->encoder.info_bits; bit++) words[job->encoder.info_columns[bit]] = next(&job->random);
    for (int64_t step = 0; step < steps.count; step++) {
        uint64_t sum = 0;
        for (int32_t at = steps.starts[step] + 1; at < steps.starts[step + 1]; at++) sum ^= words[steps.items[at]];
        words[steps.items[steps.starts[step]]] = sum;
    }
    typedef int8_t bytes __attribute__((vector_size(16)));
    typedef uint64_t pair __attribute__((vector_size(16)));
    const uint64_t every_byte = 0x0101010101010101;
    for (int column = 0; column < columns; column++)
        for (int bit = 0; bit < 8; bit += 2) {
            const pair masks = {every_byte << bit, every_byte << (bit + 1)};
            const bytes ones = (bytes)(masks & words[column]) == (bytes)masks;
            memcpy(sent[column].lane + 8 * bit, &ones, sizeof ones);
        }
    enum { CACHED_ROWS = 160 };
    if (channel->send) channel->send(&channel->with, channel->limit, sent, job->order, values, job->sent_bits);
    for (int first = 0; !channel->send && first < columns; first += CACHED_ROWS) {
        const int left = columns - first;
        draw_values(&job->random, channel, sent + first, values + first, left < CACHED_ROWS ? left : CACHED_ROWS);
    }
    for (int column = 0; column < columns; column++)
        if (job->fates[column] != BIT_SENT)
            memset(&values[column], job->fates[column] == BIT_SHORTENED ? channel->limit : 0, sizeof(row));
}
