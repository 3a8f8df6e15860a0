/* Brings random frames, or the user's, to the block decoder that suits the code. */
#include "block_circulants.h"
#include "block_forms.h"
#include "block_layers.h"

PATH static size_t working_bytes(const block_decoder *job) {
    const size_t size = job->own_columns ? hidden_frame_bytes(job) : job->z ? one_frame_bytes(job) : side_by_side_bytes(job);
    return (size + 63) & ~(size_t)63;
}

/* One frame after another. */
PATH static void decode_in_turn(const block_decoder *job, char *memory, const block_frames *given) {
    const one_frame f = job->own_columns ? (one_frame){0} : frame_in(job, memory);
    for (int64_t frame = 0; frame < given->count; frame++) {
        const int8_t *values = given->values + frame * job->columns;
        int8_t *totals = given->totals + frame * job->kept;
        given->verdicts[frame] = job->own_columns ? decode_hidden_frame(job, memory, values, totals) : decode_one_frame(&f, values, totals);
    }
}

PATH static int decode_block(const block_decoder *job, const block_frames *given) {
    const size_t columns = job->columns, kept = job->kept, rows = job->z ? 0 : columns + kept;
    char *memory = calloc(working_bytes(job) + rows * sizeof(row) + 64, 1);
    if (!memory) return -1;
    char *working = aligned(memory);
    row *values = (row *)(working + working_bytes(job)), *totals = values + columns;
    if (job->z) decode_in_turn(job, working, given);
    for (int64_t first = 0; !job->z && first < given->count; first += STREAMS) {
        const size_t count = given->count - first < STREAMS ? given->count - first : STREAMS;
        verdict verdicts[STREAMS];
        if (count < STREAMS) memset(values, 0, columns * sizeof(row));
        transpose(given->values + first * columns, columns, values, STREAMS, count, columns);
        decode_side_by_side(job, working, values, totals, verdicts);
        transpose(totals, STREAMS, given->totals + first * kept, kept, kept, count);
        memcpy(given->verdicts + first, verdicts, count * sizeof(verdict));
    }
    free(memory);
    return 0;
}

PATH static void count_errors(const block_encoder *encoder, const row *sent, const row *totals, int64_t *errors) {
    memset(errors, 0, STREAMS * sizeof *errors);
    for (int first = 0; first < encoder->info_bits; first += UINT8_MAX) {
        uint8_t wrong[STREAMS] = {0};
        for (int bit = first; bit < first + UINT8_MAX && bit < encoder->info_bits; bit++) {
            const row total = totals[encoder->info_columns[bit]], truth = sent[encoder->info_columns[bit]];
            for (int stream = 0; stream < STREAMS; stream++) wrong[stream] += (total.lane[stream] ^ truth.lane[stream]) < 0;
        }
        for (int stream = 0; stream < STREAMS; stream++) errors[stream] += wrong[stream];
    }
}

PATH static int try_block(const block_decoder *job, block_trial *trial) {
    const size_t columns = job->columns, kept = job->kept, rows = 3 * columns + 2 * kept;
    char *memory = calloc(working_bytes(job) + rows * sizeof(row) + trial->encoder.bits * sizeof(uint64_t) + 64, 1);
    if (!memory) return -1;
    char *working = aligned(memory);
    row *sent = (row *)(working + working_bytes(job)), *values = sent + columns, *totals = values + columns;
    int8_t *frame_values = (int8_t *)(totals + kept), *frame_totals = frame_values + columns * STREAMS;
    verdict verdicts[STREAMS];
    for (int64_t round = 0; round < trial->rounds; round++) {
        block_source(trial, job->columns, (uint64_t *)(sent + rows), sent, values);
        if (job->z) {
            transpose(values, STREAMS, frame_values, columns, columns, STREAMS);
            decode_in_turn(job, working, &(block_frames){STREAMS, frame_values, frame_totals, verdicts});
            transpose(frame_totals, kept, totals, STREAMS, STREAMS, kept);
        } else {
            decode_side_by_side(job, working, values, totals, verdicts);
        }
        count_errors(&trial->encoder, sent, totals, trial->errors + round * STREAMS);
    }
    if (trial->sent) memcpy(trial->sent, sent, columns * sizeof(row));
    if (trial->values) memcpy(trial->values, values, columns * sizeof(row));
    if (trial->totals) memcpy(trial->totals, totals, kept * sizeof(row));
    free(memory);
    return 0;
}
