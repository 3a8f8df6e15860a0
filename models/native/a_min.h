/* A-min*'s check node. Its messages fit into bytes, so with 16-bit totals it serves two vectors at once. */

typedef int8_t bytes __attribute__((vector_size(VECTOR_BYTES), may_alias));

INLINE bytes every_byte(int value) { return (bytes){0} + (int8_t)value; }

#ifdef WHOLE
INLINE bytes lesser(bytes a, bytes b) { return (bytes)WHOLE(min_epi8)((intrinsic)a, (intrinsic)b); }
INLINE bytes greater(bytes a, bytes b) { return (bytes)WHOLE(max_epi8)((intrinsic)a, (intrinsic)b); }
/* The corrections end within one shuffle's reach. */
INLINE bytes correction(const int8_t *table, bytes index) {
    const intrinsic piece = EVERY_16_BYTES(_mm_loadu_si128((const __m128i *)table));
    return (bytes)WHOLE(shuffle_epi8)(piece, (intrinsic)lesser(index, every_byte(RULE_TABLE_SIZE - 1)));
}
#else
INLINE bytes lesser(bytes a, bytes b) { return b ^ ((a ^ b) & (a < b)); }
INLINE bytes greater(bytes a, bytes b) { return a ^ ((a ^ b) & (a < b)); }
INLINE bytes correction(const int8_t *table, bytes index) {
    for (int at = 0; at < VECTOR_BYTES; at++) index[at] = table[index[at] < RULE_TABLE_SIZE ? index[at] : RULE_TABLE_SIZE - 1];
    return index;
}
#endif

/* Two vectors, clipped to a byte and interleaved in any way that `unpacked` undoes. */
INLINE bytes packed(vector first, vector second) {
    if (LANE_BITS == 8) return (bytes)first;
#ifdef WHOLE
    return (bytes)WHOLE(packs_epi16)((intrinsic)first, (intrinsic)second);
#else
    bytes both;
    for (size_t at = 0; at < VECTOR_BYTES / sizeof(lane); at++)
        both[at * sizeof(lane)] = in_a_byte(first[at]), both[(at + 1) * sizeof(lane) - 1] = in_a_byte(second[at]);
    return both;
#endif
}

INLINE vector unpacked(bytes both, const int second) {
    if (LANE_BITS == 8) return (vector)both;
#ifdef WHOLE
    const intrinsic signs = (intrinsic)(both < 0);
    return (vector)(second ? WHOLE(unpackhi_epi8)((intrinsic)both, signs) : WHOLE(unpacklo_epi8)((intrinsic)both, signs));
#else
    vector one;
    for (size_t at = 0; at < VECTOR_BYTES / sizeof(lane); at++) one[at] = both[at * sizeof(lane) + second];
    return one;
#endif
}

INLINE bytes clipped_size(bytes value, bytes limit) {
    value = greater(value, -limit);
    return lesser(greater(value, -value), limit);
}

INLINE bytes box_plus(const int8_t *table, bytes a, bytes b) {
    const bytes low = lesser(a, b), high = greater(a, b);
    return greater(low + correction(table, high + low) - correction(table, high - low), every_byte(0));
}

/* The answers replace what came in. */
INLINE void a_min_check_node(const table_rule *rule, bytes *edges, const int degree) {
    const bytes limit = every_byte(rule->inward[LONG_TABLE_SIZE - 1]);
    bytes weakest = clipped_size(edges[0], limit), of_all = weakest, of_others = limit, signs = edges[0], place = {0};
    for (int edge = 1; edge < degree; edge++) {
        const bytes size = clipped_size(edges[edge], limit), is_weaker = size < weakest;
        of_others = (of_all & is_weaker) | (box_plus(rule->corrections, of_others, size) & ~is_weaker);
        place ^= (place ^ every_byte(edge)) & is_weaker;
        of_all = box_plus(rule->corrections, of_all, size);
        weakest = lesser(weakest, size);
        signs ^= edges[edge];
    }
    for (int edge = 0; edge < degree; edge++) {
        const bytes size = of_all ^ ((of_all ^ of_others) & (place == every_byte(edge))), flips = (signs ^ edges[edge]) < 0;
        edges[edge] = (size ^ flips) - flips;
    }
}
