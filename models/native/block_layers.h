/* A block decoder of any schedule, on STREAMS frames side by side. */

typedef struct {
    const block_decoder *job;
    wide *totals, *messages, *changes;
} frames;

INLINE int defers(const block_decoder *job) { return job->together > 1; }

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
                incoming[edge] = difference(totals[columns[edge]].part[part], messages[edge].part[part], limit);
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
    const block_decoder *job = f->job;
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

static size_t side_by_side_bytes(const block_decoder *job) {
    return (job->columns + (size_t)job->checks.starts[job->checks.count] * (1 + (job->together > 1))) * sizeof(wide);
}

INLINE void keep_totals(const wide *restrict totals, row *restrict results, int columns, const row ending) {
    for (int column = 0; column < columns; column++)
        for (int stream = 0; stream < STREAMS; stream++) {
            int8_t *result = &results[column].lane[stream];
            *result ^= (*result ^ in_a_byte(totals[column].stream[stream])) & ending.lane[stream];
        }
}

PATH static void decode_side_by_side(const block_decoder *job, char *memory, const row *values, row *results,
                                     verdict *verdicts) {
    const size_t edges = job->checks.starts[job->checks.count];
    const frames f = {job, (wide *)memory, (wide *)memory + job->columns, (wide *)memory + job->columns + edges};
    const wide none = {0};
    wide open;
    memset(&open, -1, sizeof open);
    memset(f.messages, 0, edges * sizeof(wide));
    for (int column = 0; column < job->columns; column++)
        for (int stream = 0; stream < STREAMS; stream++) f.totals[column].stream[stream] = values[column].lane[stream];
    for (int iteration = 1; memcmp(&open, &none, sizeof open); iteration++) {
        iterate(&f);
        if (!job->early_stop && iteration < job->iterations) continue;
        const wide failing = failing_checks(&f, &open), going_on = iteration == job->iterations ? none : failing;
        if (!memcmp(&going_on, &open, sizeof open)) continue;
        row ending;
        for (int stream = 0; stream < STREAMS; stream++) {
            ending.lane[stream] = (int8_t)(open.stream[stream] & ~going_on.stream[stream]);
            if (ending.lane[stream]) verdicts[stream] = (verdict){iteration, !failing.stream[stream]};
        }
        keep_totals(f.totals, results, job->kept, ending);
        open = going_on;
    }
}
