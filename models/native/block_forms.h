/* A layered decoder of one frame whose circulants are hidden, as DVB's are. A block may have several, so a layer's
   checks all read the totals before any changes them. Totals and changes are there twice in a row, so that a rotation
   is another start. */

typedef struct {
    block_decoder job;
    size_t stride; /* of a block column, in lanes */
    lane *totals, *changes;
    vector *messages;
} hidden_frame;

PATH static size_t hidden_frame_bytes(const block_decoder *job) {
    const size_t circulants = job->checks.starts[job->checks.count];
    return (circulants + 2 * (job->columns / job->z + MAX_DEGREE)) * vectors_of(job->z) * sizeof(vector);
}

/* The vectors of a column are stored from the last down, so that the second copy overwrites the spare lanes. */
INLINE void store_twice(lane *target, int z, vector value) {
    *(vector *)target = value;
    *(loose_vector *)(target + z) = value;
}

/* A circulant's totals for the checks from `check` on. */
INLINE vector hidden_totals(const hidden_frame *f, int32_t circulant, ptrdiff_t check) {
    const int shift = f->job.shifts[circulant], z = f->job.z;
    const lane *column = f->totals + f->job.checks.items[circulant] * f->stride;
    return *(const loose_vector *)(column + (shift < z ? shift : shift - z) + check);
}

/* All ones in the lane of an edge that is not there. */
INLINE vector lacking_lane(const hidden_frame *f, int32_t circulant, ptrdiff_t check) {
    return (vector){-1} & splat(-(!check && f->job.shifts[circulant] >= f->job.z));
}

/* `together` is as in update_layer. */
INLINE void find_changes(const hidden_frame *f, int32_t start, const int degree, const int together) {
    const block_decoder *job = &f->job;
    vector *messages = f->messages + (size_t)start * vectors_of(job->z);
    const vector_rule rule = widen_rule(&job->rule);
    const vector limit = splat(job->total_limit), certain = splat(job->rule.top);
    for (ptrdiff_t check = (vectors_of(job->z) - 1) * WIDTH; check >= 0; check -= together * WIDTH, messages += together * degree) {
        vector totals[2][MAX_DEGREE], incoming[2][MAX_DEGREE], outgoing[MAX_DEGREE];
        bytes both[MAX_DEGREE];
        for (int edge = 0; edge < degree; edge++) {
            for (int part = 0; part < together; part++) {
                totals[part][edge] = hidden_totals(f, start + edge, check - part * WIDTH);
                incoming[part][edge] = difference(totals[part][edge], messages[part * degree + edge], limit);
                if (job->shifts[start + edge] >= job->z)
                    incoming[part][edge] ^= (incoming[part][edge] ^ certain) & lacking_lane(f, start + edge, check - part * WIDTH);
            }
            if (together == 2) both[edge] = packed(incoming[0][edge], incoming[1][edge]);
        }
        if (together == 2) a_min_check_node(&job->tables, both, degree);
        else if (job->tables.in_use) table_check_node(&job->tables, incoming[0], outgoing, degree);
        else check_node(&rule, incoming[0], outgoing, degree, 0, 1);
        for (int edge = 0; edge < degree; edge++)
            for (int part = 0; part < together; part++) {
                const vector message = together == 2 ? unpacked(both[edge], part) : outgoing[edge];
                vector change = wrapped_difference(sum(incoming[part][edge], message, limit), totals[part][edge]);
                if (job->shifts[start + edge] >= job->z) change &= ~lacking_lane(f, start + edge, check - part * WIDTH);
                store_twice(f->changes + edge * f->stride + check - part * WIDTH, job->z, change);
                messages[part * degree + edge] = message;
            }
    }
}

INLINE void apply_changes(const hidden_frame *f, int32_t start, int degree) {
    const int z = f->job.z;
    for (int edge = 0; edge < degree; edge++) {
        lane *column = f->totals + f->job.checks.items[start + edge] * f->stride;
        const lane *changes = f->changes + edge * f->stride + z - f->job.shifts[start + edge] % z;
        for (ptrdiff_t at = (vectors_of(z) - 1) * WIDTH; at >= 0; at -= WIDTH)
            store_twice(column + at, z, wrapped_sum(*(vector *)(column + at), *(const loose_vector *)(changes + at)));
    }
}

PATH static void update_hidden_layers(const hidden_frame *frame) {
    const hidden_frame f = *frame; /* a copy that no store can change */
    for (int64_t layer = 0; layer < f.job.checks.count; layer++) {
        const int32_t start = f.job.checks.starts[layer], degree = f.job.checks.starts[layer + 1] - start;
        if (takes_pairs(&f.job)) find_changes(&f, start, degree, 2);
        else find_changes(&f, start, degree, 1);
        apply_changes(&f, start, degree);
    }
}

PATH static int hidden_layers_hold(const hidden_frame *f) {
    const lists layers = f->job.checks;
    for (int64_t layer = 0; layer < layers.count; layer++)
        for (int check = 0; check < f->job.z; check += WIDTH) {
            vector parity = {0};
            for (int32_t at = layers.starts[layer]; at < layers.starts[layer + 1]; at++)
                parity ^= hidden_totals(f, at, check) & ~lacking_lane(f, at, check);
            if (any_negative(parity & first_lanes(f->job.z - check))) return 0;
        }
    return 1;
}

PATH static verdict decode_hidden_frame(const block_decoder *job, char *memory, const int8_t *values, int8_t *results) {
    const int z = job->z, block_columns = job->columns / z;
    const size_t stride = 2 * vectors_of(z) * WIDTH;
    lane *totals = (lane *)memory, *changes = totals + block_columns * stride;
    const hidden_frame f = {*job, stride, totals, changes, (vector *)(changes + MAX_DEGREE * stride)};
    memset(f.messages, 0, (size_t)job->checks.starts[job->checks.count] * vectors_of(z) * sizeof(vector));
    for (int column = 0; column < block_columns; column++) {
        for (int at = 0; at < z; at++) totals[column * stride + at] = values[job->own_columns[column * z + at]];
        memcpy(totals + column * stride + z, totals + column * stride, z * sizeof(lane));
    }
    verdict result = {0, 0};
    while (!result.checks_hold && result.iterations < job->iterations) {
        update_hidden_layers(&f);
        if (++result.iterations == job->iterations || job->early_stop) result.checks_hold = hidden_layers_hold(&f);
    }
    for (int column = 0; column < block_columns; column++)
        for (int at = 0; at < z; at++) {
            const int32_t own = job->own_columns[column * z + at];
            if (own < job->kept) results[own] = in_a_byte(totals[column * stride + at]);
        }
    return result;
}
