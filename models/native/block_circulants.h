/* A layered decoder of one quasi-cyclic frame, with a layer's checks side by side. The frame stays in the nearest
   cache, and stops as soon as its own checks hold. */

enum { WIDTH = VECTOR_BYTES / sizeof(lane) };

typedef lane loose_vector __attribute__((vector_size(VECTOR_BYTES), may_alias, aligned(1)));

/* A block column's totals, in the order of the checks that used them last. A layer reads `now` while it writes `next`.
   Short ones are rotated by a permutation. The others are there twice in a row, so that a rotation is another start. */
typedef struct {
    lane *now, *next;
    int shift;
} circle;

INLINE int vectors_of(int z) { return (z + WIDTH - 1) / WIDTH; }

INLINE int is_short(int z) { return VECTOR_BYTES == 64 && LANE_BITS == 8 && z <= 2 * WIDTH; }

INLINE int place_of(const circle *column, int shift, int z) {
    return shift - column->shift + (shift < column->shift ? z : 0);
}

/* Entry i of `ramp` is i modulo z. */
INLINE vector from_place(const lane *totals, ptrdiff_t place, const lane *ramp, const int permutes) {
#if VECTOR_BYTES == 64
    const intrinsic *halves = (const intrinsic *)totals;
    if (permutes) return (vector)_mm512_permutex2var_epi8(halves[0], _mm512_loadu_si512(ramp + place), halves[1]);
#else
    (void)ramp, (void)permutes;
#endif
    return *(const loose_vector *)(totals + place);
}

typedef struct {
    block_decoder job;
    circle *circles;
    vector *messages;
    lane *ramp;
} one_frame;

/* `together` is 2 where A-min* takes two vectors at once, and else 1. */
INLINE void update_layer(const one_frame *f, int32_t start, const int degree, const int by_tables, const int permutes,
                         const int together) {
    const block_decoder *job = &f->job;
    vector *messages = f->messages + (size_t)start * vectors_of(job->z);
    const vector_rule rule = widen_rule(&job->rule);
    const vector limit = splat(job->total_limit);
    const int z = job->z;
    const lane *from[MAX_DEGREE];
    lane *to[MAX_DEGREE];
    ptrdiff_t places[MAX_DEGREE];
    UNROLL for (int edge = 0; edge < degree; edge++) {
        circle *column = &f->circles[job->checks.items[start + edge]];
        from[edge] = column->now, to[edge] = column->next, places[edge] = place_of(column, job->shifts[start + edge], z);
        *column = (circle){column->next, column->now, job->shifts[start + edge]};
    }
    /* The last vector goes first, so that the second copy overwrites its spare lanes. */
    for (ptrdiff_t check = (vectors_of(z) - 1) * WIDTH; check >= 0; check -= together * WIDTH, messages += together * degree) {
        vector incoming[2][MAX_DEGREE], outgoing[MAX_DEGREE];
        bytes both[MAX_DEGREE];
        UNROLL for (int edge = 0; edge < degree; edge++) {
            for (int part = 0; part < together; part++) {
                const vector total = from_place(from[edge], places[edge] + check - part * WIDTH, f->ramp, permutes);
                incoming[part][edge] = difference(total, messages[part * degree + edge], limit);
            }
            if (together == 2) both[edge] = packed(incoming[0][edge], incoming[1][edge]);
        }
        if (together == 2) a_min_check_node(&job->tables, both, degree);
        else if (by_tables) table_check_node(&job->tables, incoming[0], outgoing, degree);
        else check_node(&rule, incoming[0], outgoing, degree, 0, 1);
        UNROLL for (int edge = 0; edge < degree; edge++)
            for (int part = 0; part < together; part++) {
                const vector message = together == 2 ? unpacked(both[edge], part) : outgoing[edge];
                const vector total = sum(incoming[part][edge], message, limit);
                lane *target = to[edge] + check - part * WIDTH;
                *(vector *)target = total;
                if (!permutes) *(loose_vector *)(target + z) = total;
                messages[part * degree + edge] = message;
            }
    }
}

INLINE int takes_pairs(const block_decoder *job) {
    const int is_a_min = job->tables.in_use && job->tables.combination == COMBINE_A_MIN;
    return is_a_min && LANE_BITS == 16 && vectors_of(job->z) % 2 == 0;
}

/* All ones in so many lanes, or in all. */
INLINE vector first_lanes(int count) {
    vector index;
    for (int at = 0; at < WIDTH; at++) index[at] = (lane)at;
    return index < splat(count < WIDTH ? count : WIDTH);
}

INLINE void update_layers(const one_frame *frame, const int permutes) {
    const one_frame f = *frame; /* a copy that no store can change */
    const int in_pairs = takes_pairs(&f.job);
    for (int64_t layer = 0; layer < f.job.checks.count; layer++) {
        const int32_t start = f.job.checks.starts[layer], degree = f.job.checks.starts[layer + 1] - start;
        if (in_pairs) update_layer(&f, start, degree, 1, permutes, 2);
        else if (f.job.tables.in_use) update_layer(&f, start, degree, 1, permutes, 1);
        /* Constant arguments give the common cases code of their own. */
        else if (degree == 5) update_layer(&f, start, 5, 0, permutes, 1);
        else if (degree == 6) update_layer(&f, start, 6, 0, permutes, 1);
        else if (degree == 7) update_layer(&f, start, 7, 0, permutes, 1);
        else update_layer(&f, start, degree, 0, permutes, 1);
    }
}

PATH static int layers_hold(const one_frame *f) {
    const lists layers = f->job.checks;
    const int z = f->job.z;
    for (int64_t layer = 0; layer < layers.count; layer++)
        for (int check = 0; check < z; check += WIDTH) {
            vector parity = {0};
            for (int32_t at = layers.starts[layer]; at < layers.starts[layer + 1]; at++) {
                const circle *column = &f->circles[layers.items[at]];
                parity ^= from_place(column->now, place_of(column, f->job.shifts[at], z) + check, f->ramp, is_short(z));
            }
            if (any_negative(parity & first_lanes(z - check))) return 0;
        }
    return 1;
}

PATH static size_t one_frame_bytes(const block_decoder *job) {
    const size_t block_columns = job->columns / job->z, circulants = job->checks.starts[job->checks.count];
    return (circulants + 4 * block_columns + 2) * vectors_of(job->z) * sizeof(vector) + block_columns * sizeof(circle);
}

PATH static one_frame frame_in(const block_decoder *job, char *memory) {
    const size_t vectors = vectors_of(job->z), block_columns = job->columns / job->z;
    vector *totals = (vector *)memory + 2 * vectors, *messages = totals + 4 * block_columns * vectors;
    const one_frame f = {*job, (circle *)(messages + job->checks.starts[job->checks.count] * vectors), messages, (lane *)memory};
    for (int at = 0; at < 2 * job->z; at++) f.ramp[at] = (lane)(at % job->z);
    for (size_t column = 0; column < block_columns; column++, totals += 4 * vectors)
        f.circles[column] = (circle){(lane *)totals, (lane *)(totals + 2 * vectors), 0};
    return f;
}

INLINE void load_column(circle *column, const int8_t *values, int z) {
    if (LANE_BITS == 8) memcpy(column->now, values, z);
    else for (int at = 0; at < z; at++) column->now[at] = values[at];
    if (!is_short(z)) memcpy(column->now + z, column->now, z * sizeof(lane));
    column->shift = 0;
}

INLINE void unload_column(const one_frame *f, const circle *column, int8_t *results, int z) {
    for (int at = 0; at < z; at += WIDTH)
        *(vector *)(column->next + at) = from_place(column->now, place_of(column, 0, z) + at, f->ramp, is_short(z));
    if (LANE_BITS == 8) memcpy(results, column->next, z);
    else for (int at = 0; at < z; at++) results[at] = in_a_byte(column->next[at]);
}

PATH static verdict decode_one_frame(const one_frame *f, const int8_t *values, int8_t *results) {
    const block_decoder *job = &f->job;
    const int z = job->z;
    memset(f->messages, 0, (size_t)job->checks.starts[job->checks.count] * vectors_of(z) * sizeof(vector));
    for (int column = 0; column < job->columns / z; column++) load_column(&f->circles[column], values + column * z, z);
    verdict result = {0, 0};
    while (!result.checks_hold && result.iterations < job->iterations) {
        if (is_short(z)) update_layers(f, 1);
        else update_layers(f, 0);
        if (++result.iterations == job->iterations || job->early_stop) result.checks_hold = layers_hold(f);
    }
    for (int column = 0; column < job->kept / z; column++) unload_column(f, &f->circles[column], results + column * z, z);
    return result;
}
