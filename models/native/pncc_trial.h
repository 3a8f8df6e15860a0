/* Random data through an encoder, the channel and a cascade. */

PATH static void count_group(const cascade *c, const pncc_trial *trial, int64_t group, const row *sent, row *decided) {
    uint16_t wrong[STREAMS] = {0};
    if (trial->decided) decided = trial->decided + group * c->group_bits;
    decide(c, group, decided);
    for (int bit = 0; bit < c->group_bits - c->job->code.rho; bit++) {
        const row truth = sent[((size_t)group * c->group_bits + bit) & c->mask];
        for (int stream = 0; stream < STREAMS; stream++) wrong[stream] += (decided[bit].lane[stream] ^ truth.lane[stream]) & 1;
    }
    int64_t *errors = trial->errors + (group - trial->first_counted) / trial->segment_groups * STREAMS;
    for (int stream = 0; stream < STREAMS; stream++) errors[stream] += wrong[stream];
}

PATH static int try_pncc(const pncc_decoder *job, pncc_trial *trial) {
    const int64_t end = trial->first_counted + trial->segments * trial->segment_groups;
    const int64_t delay = (int64_t)job->processors * job->code.phases;
    cascade c = planned(job);
    const size_t ring = c.mask + 1, rows = ring + (2 * trial->span + 1) * c.group_bits;
    char *memory = too_large(&c) ? NULL : calloc(rows * sizeof(row) + 64 + cascade_bytes(&c), 1);
    if (!memory) return -1;
    row *sent = (row *)aligned(memory), *decided = sent + ring, *values = decided + c.group_bits;
    place_in(&c, (char *)(sent + rows));
    for (int64_t head = 0; head - delay < end; head += c.turn) {
        for (int64_t group = head; group < head + c.turn; group++) {
            if (group % trial->span == 0) pncc_source(&job->code, trial, group, sent, c.mask, values);
            enter(&c, group, values + group % trial->span * c.group_bits);
            process(&c, 0, group);
        }
        follow(&c, head, c.turn);
        for (int64_t group = head - delay; group < head - delay + c.turn && group < end; group++)
            if (group >= trial->first_counted) count_group(&c, trial, group, sent, decided);
    }
    free(memory);
    return 0;
}
