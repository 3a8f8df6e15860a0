/* Decoders in floating point, one frame at a time, with checks side by side. */

#define FLOAT_LIMIT 60.f
#define CERTAIN 1e30f

enum { SLOT_PARTS = SLOT_CHECKS / REALS };

/* With t = exp(-|x|) for each edge, the product of all (1 + t) has terms of an even count of factors t, and terms of
   an odd count. The answer is the logarithm of their ratio. Nothing is subtracted, so strong messages stay exact. */
INLINE void sum_product(reals *sizes, const int degree) {
    reals even_before[MAX_DEGREE], odd_before[MAX_DEGREE], even = all(1), odd = all(0);
    UNROLL for (int edge = 0; edge < degree; edge++) {
        const reals t = sizes[edge] = exponential(-sizes[edge]);
        even_before[edge] = even, odd_before[edge] = odd;
        even += odd * t, odd += even_before[edge] * t;
    }
    even = all(1), odd = all(0);
    UNROLL for (int edge = degree - 1; edge >= 0; edge--) {
        const reals t = sizes[edge], even_after = even;
        const reals all_even = even_before[edge] * even + odd_before[edge] * odd;
        const reals all_odd = even_before[edge] * odd + odd_before[edge] * even;
        sizes[edge] = log_of_ratio(all_even, greater(all_odd, all(1e-30f)));
        even += odd * t, odd += even_after * t;
    }
}

INLINE reals quartet_correction(reals x) { return greater(0.625f - x * 0.25f, all(0)); }

INLINE reals combine(reals a, reals b, const int rule) {
    if (rule == RULE_MIN_SUM) return lesser(a, b);
    return greater(lesser(a, b) + quartet_correction(a + b) - quartet_correction(size_of(a - b)), all(0));
}

INLINE void combine_others(reals *sizes, const int degree, const int rule) {
    reals before[MAX_DEGREE], running = all(CERTAIN);
    UNROLL for (int edge = 0; edge < degree; edge++) before[edge] = running, running = combine(running, sizes[edge], rule);
    running = all(CERTAIN);
    UNROLL for (int edge = degree - 1; edge >= 0; edge--) {
        const reals others = combine(before[edge], running, rule);
        running = combine(running, sizes[edge], rule), sizes[edge] = others;
    }
}

/* `changes` holds the edges' totals, and gets what must be added to them. Both arrays are [edge][part]. */
INLINE void update_slot(const real_decoder *job, reals *messages, reals *changes, const int degree) {
    reals sizes[MAX_DEGREE];
    integers negative[MAX_DEGREE], odd = {0};
    UNROLL for (int edge = 0; edge < degree; edge++) {
        const reals incoming = changes[edge * SLOT_PARTS] - messages[edge * SLOT_PARTS];
        odd ^= negative[edge] = incoming < 0;
        sizes[edge] = lesser(size_of(incoming), all(job->rule == RULE_MIN_SUM ? CERTAIN : FLOAT_LIMIT));
    }
    if (job->rule == RULE_SUM_PRODUCT) sum_product(sizes, degree);
    else if (job->rule == RULE_MIN_SUM) combine_others(sizes, degree, RULE_MIN_SUM);
    else combine_others(sizes, degree, RULE_QUARTET);
    UNROLL for (int edge = 0; edge < degree; edge++) {
        const reals size = lesser(greater(sizes[edge] * job->scale - job->offset, all(0)), all(FLOAT_LIMIT));
        const reals outgoing = flipped(size, odd ^ negative[edge]);
        changes[edge * SLOT_PARTS] = outgoing - messages[edge * SLOT_PARTS];
        messages[edge * SLOT_PARTS] = outgoing;
    }
}

/* Scalar loads beat the gather instructions of most processors. */
#if defined(__GNUC__) && !defined(__clang__)
#define SCALAR __attribute__((optimize("no-tree-vectorize", "unroll-loops")))
#else
#define SCALAR
#endif

SCALAR static void gather(float *restrict to, const float *restrict totals, const int32_t *columns, int64_t count) {
    for (int64_t at = 0; at < count; at++) to[at] = totals[columns[at]];
}

SCALAR static void scatter(float *restrict totals, const float *restrict changes, const int32_t *columns, int64_t count) {
    for (int64_t at = 0; at < count; at++) totals[columns[at]] += changes[at];
}

PATH static void iterate(const real_decoder *job, float *totals, float *messages, float *changes) {
    const int32_t *starts = job->slots.starts;
    for (int64_t step = 0, slot = 0; step < job->steps; step++) {
        const int32_t first = starts[slot], count = starts[job->step_ends[step]] - first;
        gather(changes, totals, job->slots.items + first, count);
        for (; slot < job->step_ends[step]; slot++)
            for (int part = 0; part < SLOT_PARTS; part++) {
                reals *own = (reals *)(messages + starts[slot]) + part, *own_totals = (reals *)(changes + starts[slot] - first) + part;
                const int degree = (starts[slot + 1] - starts[slot]) / SLOT_CHECKS;
                /* Constant arguments give the common cases code of their own. */
                if (degree == 6) update_slot(job, own, own_totals, 6);
                else if (degree == 7) update_slot(job, own, own_totals, 7);
                else update_slot(job, own, own_totals, degree);
            }
        scatter(totals, changes, job->slots.items + first, count);
    }
}

static int checks_hold(const lists *slots, const float *totals) {
    for (int64_t slot = 0; slot < slots->count; slot++)
        for (int check = 0; check < SLOT_CHECKS; check++) {
            int odd = 0;
            for (int32_t at = slots->starts[slot] + check; at < slots->starts[slot + 1]; at += SLOT_CHECKS)
                odd ^= totals[slots->items[at]] < 0;
            if (odd) return 0;
        }
    return 1;
}

/* `frames` holds the channel's values, and gets the totals. */
PATH static int decode_reals(const real_decoder *job, int64_t count, float *frames) {
    const size_t edges = job->slots.starts[job->slots.count], frame_bytes = job->columns * sizeof(float);
    char *memory = malloc((2 * edges + job->columns + 1) * sizeof(float) + 64);
    if (!memory) return -1;
    float *messages = (float *)aligned(memory), *changes = messages + edges, *totals = changes + edges;
#ifdef WHOLE
    const unsigned control = _mm_getcsr();
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON); /* products of tiny terms would be slow, and add nothing */
#endif
    for (float *frame = frames; frame < frames + count * job->columns; frame += job->columns) {
        memcpy(totals, frame, frame_bytes);
        memset(messages, 0, edges * sizeof(float));
        totals[job->columns] = CERTAIN;
        for (int iteration = 0; iteration < job->iterations; iteration++) {
            iterate(job, totals, messages, changes);
            if (job->early_stop && checks_hold(&job->slots, totals)) break;
        }
        memcpy(frame, totals, frame_bytes);
    }
#ifdef WHOLE
    _mm_setcsr(control);
#endif
    free(memory);
    return 0;
}
