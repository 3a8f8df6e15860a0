/* A block decoder, on STREAMS frames at once. */

typedef struct {
    const block_job *job;
    wide *totals, *messages, *changes;
    row *sent, *values, *decided;
} frames;

INLINE int defers(const block_job *job) { return job->together > 1; }

/* Saturated at ±limit, which may be the lanes' own. */
INLINE vector sum(vector total, vector message, vector limit) {
#ifdef WHOLE
    return greatest(least((vector)LANES(adds)((intrinsic)total, (intrinsic)message), limit), -limit);
#else
    return greatest(least(total, limit - greatest(message, splat(0))), -limit - least(message, splat(0))) + message;
#endif
}

/* Checks `first` to `end`, all of one degree. If `deferred`, they leave their changes to the totals for later. */
INLINE void update_checks(const frames *f, int64_t first, int64_t end, const int degree, const int deferred,
                          const int by_tables) {
    const vector_rule rule = widen_rule(&f->job->rule);
    const vector limit = splat(f->job->total_limit);
    const int32_t start = f->job->checks.starts[first], *columns = f->job->checks.items + start;
    wide *const totals = f->totals, *messages = f->messages + start, *changes = f->changes + (deferred ? start : 0);
    for (int64_t check = first; check < end; check++, columns += degree, messages += degree, changes += degree * deferred)
        for (int part = 0; part < PARTS; part++) {
            vector incoming[MAX_DEGREE], outgoing[MAX_DEGREE];
            UNROLL for (int edge = 0; edge < degree; edge++)
                incoming[edge] = sum(totals[columns[edge]].part[part], -messages[edge].part[part], limit);
            if (by_tables) table_check_node(&f->job->tables, incoming, outgoing, degree);
            else check_node(&rule, incoming, outgoing, degree, 0, 1);
            UNROLL for (int edge = 0; edge < degree; edge++) {
                if (deferred) changes[edge].part[part] = outgoing[edge] - messages[edge].part[part];
                else totals[columns[edge]].part[part] = sum(incoming[edge], outgoing[edge], limit);
                messages[edge].part[part] = outgoing[edge];
            }
        }
}

PATH static void iterate(const frames *f) {
    const block_job *job = f->job;
    const int32_t *starts = job->checks.starts;
    const int64_t longest_run = defers(job) ? job->together : job->checks.count;
    for (int64_t first = 0, end; first < job->checks.count; first = end) {
        const int degree = starts[first + 1] - starts[first];
        for (end = first + 1; end < job->checks.count && end % longest_run; end++)
            if (starts[end + 1] - starts[end] != degree) break;
        if (defers(job)) {
            update_checks(f, first, end, degree, 1, job->tables.in_use);
            for (int32_t at = end % longest_run ? starts[end] : starts[end - longest_run]; at < starts[end]; at++)
                for (int part = 0; part < PARTS; part++)
                    f->totals[job->checks.items[at]].part[part] += f->changes[at].part[part];
        }
        else if (job->tables.in_use) update_checks(f, first, end, degree, 0, 1);
        /* Constant arguments give the common cases code of their own. */
        else if (degree == 6) update_checks(f, first, end, 6, 0, 0);
        else if (degree == 7) update_checks(f, first, end, 7, 0, 0);
        else if (degree == 8) update_checks(f, first, end, 8, 0, 0);
        else update_checks(f, first, end, degree, 0, 0);
    }
}

/* Negative in the streams of `open` in which a check fails. It stops as soon as that is all of them. */
PATH static wide failing_checks(const frames *f, const wide *open) {
    const lists checks = f->job->checks;
    wide failing = {0};
    for (int64_t check = 0; check < checks.count; check++) {
        for (int part = 0; part < PARTS; part++) {
            vector parity = {0};
            for (int32_t at = checks.starts[check]; at < checks.starts[check + 1]; at++)
                parity ^= f->totals[checks.items[at]].part[part];
            failing.part[part] |= (parity < 0) & open->part[part];
        }
        if (check % 32 == 31 && !memcmp(&failing, open, sizeof failing)) break;
    }
    return failing;
}

PATH static void decode_frames(const frames *f) {
    const block_job *job = f->job;
    const wide none = {0};
    wide open;
    memset(&open, -1, sizeof open);
    memset(f->messages, 0, job->checks.starts[job->checks.count] * sizeof(wide));
    for (int column = 0; column < job->columns; column++)
        for (int stream = 0; stream < STREAMS; stream++) f->totals[column].stream[stream] = f->values[column].lane[stream];
    for (int iteration = 1; memcmp(&open, &none, sizeof open); iteration++) {
        iterate(f);
        const wide going_on = iteration == job->iterations ? none : job->early_stop ? failing_checks(f, &open) : open;
        if (!memcmp(&going_on, &open, sizeof open)) continue;
        for (int bit = 0; bit < job->info_bits; bit++) {
            const wide total = f->totals[job->info_columns[bit]];
            row decided = f->decided[bit];
            for (int stream = 0; stream < STREAMS; stream++)
                decided.lane[stream] = open.stream[stream] ? -(total.stream[stream] < 0) : decided.lane[stream];
            f->decided[bit] = decided;
        }
        open = going_on;
    }
}

PATH int RUNNER(block)(block_job *job) {
    const size_t edges = job->checks.starts[job->checks.count], changes = defers(job) ? edges : 0;
    const size_t wides = job->columns + edges + changes, rows = 2 * (size_t)job->columns + job->info_bits;
    char *memory = calloc(wides * sizeof(wide) + rows * sizeof(row) + job->encoder_bits * sizeof(uint64_t) + 64, 1);
    if (!memory) return -1;
    frames f = {.job = job, .totals = (wide *)(memory + (-(uintptr_t)memory & 63))};
    f.messages = f.totals + job->columns, f.changes = f.messages + edges;
    f.sent = (row *)(f.totals + wides), f.values = f.sent + job->columns, f.decided = f.values + job->columns;
    for (int64_t round = 0; round < job->rounds; round++) {
        block_source(job, (uint64_t *)(f.sent + rows), f.sent, f.values);
        decode_frames(&f);
        int32_t wrong[STREAMS] = {0};
        for (int bit = 0; bit < job->data_bits; bit++)
            for (int stream = 0; stream < STREAMS; stream++)
                wrong[stream] -= (int8_t)(f.decided[bit].lane[stream] ^ f.sent[job->info_columns[bit]].lane[stream]);
        for (int stream = 0; stream < STREAMS; stream++) job->errors[round * STREAMS + stream] = wrong[stream];
    }
    if (job->sent) memcpy(job->sent, f.sent, job->columns * sizeof(row));
    if (job->values) memcpy(job->values, f.values, job->columns * sizeof(row));
    if (job->decided) memcpy(job->decided, f.decided, job->info_bits * sizeof(row));
    free(memory);
    return 0;
}
