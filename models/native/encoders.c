/* The user's own bits through an encoder, one bit a byte. */
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

int encode_block_frames(const block_encoder *encoder, int columns, int64_t frames, const int8_t *info, int8_t *coded) {
    const lists steps = encoder->steps;
    row *bits = calloc((size_t)encoder->bits + encoder->info_bits, sizeof(row));
    if (!bits) return -1;
    row *given = bits + encoder->bits;
    for (int64_t first = 0; first < frames; first += STREAMS) {
        const size_t count = frames - first < STREAMS ? frames - first : STREAMS;
        transpose(info + first * encoder->info_bits, encoder->info_bits, given, STREAMS, count, encoder->info_bits);
        memset(bits, 0, encoder->bits * sizeof(row));
        for (int bit = 0; bit < encoder->info_bits; bit++) bits[encoder->info_columns[bit]] = given[bit];
        for (int64_t step = 0; step < steps.count; step++) {
            row sum = {{0}};
            for (int32_t at = steps.starts[step] + 1; at < steps.starts[step + 1]; at++)
                for (int stream = 0; stream < STREAMS; stream++) sum.lane[stream] ^= bits[steps.items[at]].lane[stream];
            bits[steps.items[steps.starts[step]]] = sum;
        }
        transpose(bits, STREAMS, coded + first * columns, columns, columns, count);
    }
    free(bits);
    return 0;
}

/* `bits` is [group][bit], with the information in place and parity of zero. */
void encode_pncc_frame(const pncc_code *code, int64_t groups, int8_t *bits) {
    const int group_bits = code->edges / 3 * code->rho;
    for (int64_t group = 0; group < groups; group++) {
        const int64_t phase = group % code->phases, period_start = (group - phase) * group_bits;
        const int32_t *places = code->places + phase * code->rho * code->edges;
        int8_t *parity = bits + (group + 1) * group_bits - code->rho;
        for (int check = 0; check < code->rho; check++, places += code->edges) {
            int8_t sum = 0;
            for (int edge = 0; edge < code->edges; edge++)
                if (period_start + places[edge] >= 0) sum ^= bits[period_start + places[edge]];
            parity[check] = sum;
        }
    }
}
