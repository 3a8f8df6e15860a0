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

void draw_bits(generator *random, row *bits, size_t count) {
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

static int8_t draw_rare(uint64_t uniform, const noise *channel) {
    int low = 0, high = 2 * channel->limit;
    while (low < high) {
        int middle = (low + high) / 2;
        if (uniform < channel->thresholds[middle]) high = middle;
        else low = middle + 1;
    }
    return (int8_t)(low - channel->limit);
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

static void pncc_encode(pncc_job *job, int64_t group, row *ring, size_t mask, row *fresh) {
    const pncc_code *code = &job->code;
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

/* One group's channel values. `values` has room for two groups; the second is scratch. */
void pncc_source(pncc_job *job, int64_t group, row *sent_ring, size_t ring_mask, row *values) {
    const int bits = job->code.edges / 3 * job->code.rho, info_bits = bits - job->code.rho;
    const int64_t past_data = group - job->lead_groups - job->data_groups;
    const int recorded = group < job->first_counted + job->segments * job->segment_groups;
    const size_t size = bits * sizeof(row);
    row *fresh = values + bits;
    if (past_data >= job->tail_groups) {
        memset(values, 0, size);
    } else if (job->given) {
        if (recorded) memcpy(values, job->values + group * bits, size);
        else memset(values, 0, size);
    } else {
        pncc_encode(job, group, sent_ring, ring_mask, fresh);
        draw_values(&job->random, &job->channel, fresh, values, bits);
        if (group < job->lead_groups) memset(values, job->channel.limit, size);
        if (past_data >= 0) memset(values, job->channel.limit, info_bits * sizeof(row));
        if (job->sent && recorded) memcpy(job->sent + group * bits, fresh, size);
        if (job->values && recorded) memcpy(job->values + group * bits, values, size);
    }
}

/* A frame for every stream. The encoder keeps a bit of all streams in one word. */
void block_source(block_job *job, uint64_t *words, row *sent, row *values) {
    const lists steps = job->encoder;
    memset(words, 0, job->encoder_bits * sizeof *words);
    for (int bit = 0; bit < job->data_bits; bit++) words[job->info_columns[bit]] = next(&job->random);
    for (int64_t step = 0; step < steps.count; step++) {
        uint64_t sum = 0;
        for (int32_t at = steps.starts[step] + 1; at < steps.starts[step + 1]; at++) sum ^= words[steps.items[at]];
        words[steps.items[steps.starts[step]]] = sum;
    }
    for (int column = 0; column < job->columns; column++) {
        uint64_t masks[STREAMS / 8];
        for (int bit = 0; bit < 8; bit++) masks[bit] = (words[column] >> bit & 0x0101010101010101) * 255;
        memcpy(&sent[column], masks, sizeof masks);
    }
    enum { CACHED_ROWS = 160 };
    for (int first = 0; first < job->columns; first += CACHED_ROWS) {
        const int left = job->columns - first;
        draw_values(&job->random, &job->channel, sent + first, values + first, left < CACHED_ROWS ? left : CACHED_ROWS);
    }
    for (int column = 0; column < job->columns; column++)
        if (job->fates[column] != BIT_SENT)
            memset(&values[column], job->fates[column] == BIT_SHORTENED ? job->channel.limit : 0, sizeof(row));
}
