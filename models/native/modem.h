/* Bits to symbols, fading, Gaussian noise, the demapper and the quantiser, with a stream in each lane. */

typedef struct {
    words a, b, c, d;
} lane_generator;

INLINE words turned(words x, int by) { return x << by | x >> (32 - by); }

INLINE words next_words(lane_generator *g) {
    const words result = turned(g->a + g->d, 7) + g->a, shifted = g->b << 9;
    g->c ^= g->a, g->d ^= g->b, g->b ^= g->c, g->a ^= g->d;
    g->c ^= shifted, g->d = turned(g->d, 11);
    return result;
}

/* The root of an exponential variable of mean 1, from 31 bits and 9 finer ones. */
INLINE reals rayleigh(words coarse, words fine) {
    const reals fraction = (__builtin_convertvector((integers)(fine & 511), reals) + 0.5f) * (1.f / 512);
    const reals uniform = __builtin_convertvector((integers)(coarse >> 1), reals) + fraction;
    return root(size_of(log_of_ratio(all(2147483648.f), uniform)));
}

/* Box and Muller's method, with an angle within 45 degrees of a diagonal, and random signs. */
INLINE void draw_gaussians(lane_generator *g, reals *noise) {
    const words first = next_words(g), second = next_words(g);
    const reals radius = rayleigh(first, second);
    const reals angle = (__builtin_convertvector((integers)(second << 1) >> 10, reals) + 0.5f) * (0.78539816f / (1 << 21));
    const reals square = angle * angle, fourth = square * square;
    const reals sine = angle * ((1 - square * (1.f / 6)) + fourth * (1.f / 120 - square * (1.f / 5040)));
    const reals cosine = (1 - square * 0.5f) + fourth * ((1.f / 24 - square * (1.f / 720)) + fourth * (1.f / 40320));
    noise[0] = flipped(radius * (cosine - sine), (integers)second);
    noise[1] = flipped(radius * (cosine + sine), (integers)(first << 31));
}

/* Each bit, from the lowest up, halves the points that the label may still name. */
INLINE reals point_of(const float *coordinates, const integers *bits, const int label_bits) {
    reals left[MAX_POINTS];
    UNROLL for (int point = 0; point < 1 << label_bits; point++) left[point] = all(coordinates[point]);
    UNROLL for (int bit = label_bits - 1; bit >= 0; bit--)
        UNROLL for (int point = 0; point < 1 << bit; point++) left[point] = chosen(bits[bit], left[2 * point + 1], left[2 * point]);
    return left[0];
}

INLINE reals merged(reals a, reals b, const int max_log) {
    if (max_log) return lesser(a, b);
    return a + b;
}

/* `costs` are the points' squared distances, over twice the noise's variance. They are used up. */
INLINE void demap(reals *costs, reals *llrs, const int label_bits, const int max_log) {
    if (!max_log) {
        reals least = costs[0];
        UNROLL for (int point = 1; point < 1 << label_bits; point++) least = lesser(least, costs[point]);
        UNROLL for (int point = 0; point < 1 << label_bits; point++) costs[point] = exponential(greater(least - costs[point], all(-80)));
    }
    UNROLL for (int bit = label_bits - 1; bit >= 0; bit--) {
        reals zero = costs[0], one = costs[1];
        UNROLL for (int point = 1; point < 1 << bit; point++) {
            zero = merged(zero, costs[2 * point], max_log);
            one = merged(one, costs[2 * point + 1], max_log);
        }
        if (max_log) llrs[bit] = one - zero;
        else llrs[bit] = log_of_ratio(zero, one);
        UNROLL for (int point = 0; point < 1 << bit; point++)
            costs[point] = merged(costs[2 * point], costs[2 * point + 1], max_log);
    }
}

#if VECTOR_BYTES == 64
INLINE integers widened(const int8_t *bytes) { return (integers)_mm512_cvtepi8_epi32(_mm_loadu_si128((const __m128i *)bytes)); }
INLINE small_integers narrowed(integers a) { return (small_integers)_mm512_cvtepi32_epi8((intrinsic)a); }
#elif VECTOR_BYTES == 32
INLINE integers widened(const int8_t *bytes) { return (integers)_mm256_cvtepi8_epi32(_mm_loadl_epi64((const __m128i *)bytes)); }
INLINE small_integers narrowed(integers a) {
    const __m128i halves = _mm_packs_epi32(_mm256_castsi256_si128((intrinsic)a), _mm256_extracti128_si256((intrinsic)a, 1));
    return (small_integers)_mm_cvtsi128_si64(_mm_packs_epi16(halves, halves));
}
#else
INLINE integers widened(const int8_t *bytes) { return (integers){bytes[0], bytes[1], bytes[2], bytes[3]}; }
INLINE small_integers narrowed(integers a) { return __builtin_convertvector(a, small_integers); }
#endif

enum { SYMBOLS_AT_ONCE = 16 };

/* What the channel does to one vector of symbols. Amplitudes are over the root of twice the noise's variance. */
typedef struct {
    reals amplitude, noise[2];
} disturbance;

INLINE void send_label(const modem *with, int label, const disturbance *met, const int8_t *sent, int8_t *values,
                       const size_t *rows, float limit, const int label_bits, const int planar) {
    integers bits[MAX_LABEL_BITS];
    reals costs[MAX_POINTS], llrs[MAX_LABEL_BITS];
    UNROLL for (int bit = 0; bit < label_bits; bit++) bits[bit] = widened(sent + rows[with->places[label][bit]]);
    const reals x = point_of(with->x, bits, label_bits), y = point_of(with->y, bits, label_bits);
    UNROLL for (int point = 0; point < 1 << label_bits; point++) {
        const reals along = met->amplitude * (x - with->x[point]) + met->noise[label];
        const reals across = met->amplitude * (y - with->y[point]) + met->noise[1];
        costs[point] = along * along;
        if (planar) costs[point] += across * across;
    }
    if (with->max_log || label_bits == 1) demap(costs, llrs, label_bits, 1);
    else demap(costs, llrs, label_bits, 0);
    UNROLL for (int bit = 0; bit < label_bits; bit++) {
        const reals steps = greater(lesser(llrs[bit] * with->steps_per_llr, all(limit)), all(-limit));
        const integers lanes = (integers)(steps + ROUNDER) - (integers)all(ROUNDER);
        *(small_integers *)(values + rows[with->places[label][bit]]) = narrowed(lanes);
    }
}

/* Drawing for several symbols first lets the long chains of their arithmetic overlap. */
PATH static void draw_disturbances(modem *with, int stream, disturbance *met, size_t count) {
    lane_generator g;
    words *state[] = {&g.a, &g.b, &g.c, &g.d};
    for (int word = 0; word < 4; word++) memcpy(state[word], &with->random[word][stream], sizeof(words));
    for (size_t symbol = 0; symbol < count; symbol++) {
        draw_gaussians(&g, met[symbol].noise);
        for (int axis = 0; axis < 2; axis++) met[symbol].noise[axis] *= 0.70710678f;
    }
    for (size_t symbol = 0; symbol < count; symbol++) {
        met[symbol].amplitude = all(with->gain);
        if (with->fades) met[symbol].amplitude *= rayleigh(next_words(&g), (words){0} + 256);
    }
    for (int word = 0; word < 4; word++) memcpy(&with->random[word][stream], state[word], sizeof(words));
}

INLINE void send_symbols(modem *with, int limit, const row *bits, const int32_t *order, row *values, size_t count,
                         const int label_bits, const int planar) {
    const size_t symbol_bits = with->labels * label_bits, most = SYMBOLS_AT_ONCE * symbol_bits;
    for (size_t first = 0; first < count; first += most) {
        const size_t now = count - first < most ? count - first : most, symbols = now / symbol_bits;
        size_t rows[SYMBOLS_AT_ONCE * 2 * MAX_LABEL_BITS];
        for (size_t at = 0; at < now; at++) rows[at] = (order ? (size_t)order[first + at] : first + at) * sizeof(row);
        for (int stream = 0; stream < STREAMS; stream += REALS) {
            disturbance met[SYMBOLS_AT_ONCE];
            draw_disturbances(with, stream, met, symbols);
            for (size_t symbol = 0; symbol < symbols; symbol++)
                for (int label = 0; label < with->labels; label++)
                    send_label(with, label, &met[symbol], bits->lane + stream, values->lane + stream,
                               rows + symbol * symbol_bits, (float)limit, label_bits, planar);
        }
    }
}

/* Constant arguments give the common cases code of their own. */
PATH static void send(modem *with, int limit, const row *bits, const int32_t *order, row *values, size_t count) {
    const int label_bits = with->label_bits;
    if (with->planar && label_bits == 3) send_symbols(with, limit, bits, order, values, count, 3, 1);
    else if (with->planar) send_symbols(with, limit, bits, order, values, count, label_bits, 1);
    else if (label_bits == 1) send_symbols(with, limit, bits, order, values, count, 1, 0);
    else if (label_bits == 2) send_symbols(with, limit, bits, order, values, count, 2, 0);
    else if (label_bits == 3) send_symbols(with, limit, bits, order, values, count, 3, 0);
    else send_symbols(with, limit, bits, order, values, count, label_bits, 0);
}
