/* The min-sum check node, on one vector of each edge. It knows nothing of schedules. */

typedef struct {
    vector top, offset, mask, table;
    const check_rule *plain;
} vector_rule;

INLINE vector_rule widen_rule(const check_rule *rule) {
    vector_rule result = {splat(rule->top), splat(rule->offset), splat(rule->mask), {0}, rule};
    for (int at = 0; at < VECTOR_BYTES; at += RULE_TABLE_SIZE)
        memcpy((char *)&result.table + at, rule->table, RULE_TABLE_SIZE);
    return result;
}

INLINE vector shape(const vector_rule *rule, vector smallest, const int by_table) {
    if (!by_table) return reduced(smallest, rule->offset) & rule->mask;
#ifdef WHOLE
    /* In a 16-bit lane the high byte looks up entry 0, which is always 0. */
    return (vector)WHOLE(shuffle_epi8)((intrinsic)rule->table, (intrinsic)smallest);
#else
    vector sum = {0};
    for (int entry = 1; entry <= rule->plain->top; entry++) {
        int rise = rule->plain->table[entry] - rule->plain->table[entry - 1];
        if (rise) sum += (smallest >= (lane)entry) & (lane)rise;
    }
    return sum;
#endif
}

INLINE void check_node(const vector_rule *rule, const vector *incoming, vector *outgoing, const int degree,
                       const int by_table, const int full_range) {
    /* No product may be 0. Unless inputs take the full range their top two bits agree, and this start is enough. */
    vector signs = splat(1 << (LANE_BITS - 2));
    vector before[MAX_DEGREE], running = rule->top;
    UNROLL for (int edge = 0; edge < degree; edge++) {
        before[edge] = running;
        running = least(running, magnitude(incoming[edge]));
        signs ^= incoming[edge];
    }
    running = rule->top;
    UNROLL for (int edge = degree - 1; edge >= 0; edge--) {
        vector smallest = edge == 0 ? running : edge == degree - 1 ? before[edge] : least(before[edge], running);
        outgoing[edge] = with_sign(shape(rule, smallest, by_table), (signs ^ incoming[edge]) | (lane)(full_range && VECTOR_BYTES == 32));
        running = least(running, magnitude(incoming[edge]));
    }
}

INLINE vector look_up(const int8_t *table, vector index) {
    index = least(index, splat(LONG_TABLE_SIZE - 1));
    vector found = {0};
#ifdef WHOLE
    for (int first = 0; first < LONG_TABLE_SIZE; first += RULE_TABLE_SIZE) {
        const intrinsic piece = EVERY_16_BYTES(_mm_loadu_si128((const __m128i *)(table + first)));
        found |= (vector)WHOLE(shuffle_epi8)(piece, (intrinsic)index) & INT8_MAX & ((index & 48) == (lane)first);
    }
#else
    for (size_t at = 0; at < VECTOR_BYTES / sizeof(lane); at++) found[at] = table[index[at]];
#endif
    return found;
}

/* Clipping a partial sum to the table's end changes nothing, and keeps it within a lane. */
INLINE vector combined(const table_rule *rule, vector a, vector b) {
    if (rule->combination == COMBINE_QUARTET)
        return greatest(least(a, b) + look_up(rule->corrections, a + b) - look_up(rule->corrections, magnitude(a - b)), splat(0));
    return rule->combination == COMBINE_SUM ? least(a + b, splat(LONG_TABLE_SIZE - 1)) : least(a, b);
}

#include "a_min.h"

INLINE void table_check_node(const table_rule *rule, const vector *incoming, vector *outgoing, const int degree) {
    if (rule->combination == COMBINE_A_MIN) {
        bytes edges[MAX_DEGREE];
        edges[0] = packed(incoming[0], incoming[0]);
        for (int edge = 1; edge < degree; edge++) edges[edge] = packed(incoming[edge], incoming[edge]);
        a_min_check_node(rule, edges, degree);
        for (int edge = 0; edge < degree; edge++) outgoing[edge] = unpacked(edges[edge], 0);
        return;
    }
    const vector neutral = splat(rule->combination == COMBINE_SUM ? 0 : LONG_TABLE_SIZE - 1);
    vector before[MAX_DEGREE], running = neutral, signs = {0};
    for (int edge = 0; edge < degree; edge++) {
        before[edge] = running;
        outgoing[edge] = look_up(rule->inward, magnitude(incoming[edge]));
        running = combined(rule, running, outgoing[edge]);
        signs ^= incoming[edge];
    }
    running = neutral;
    for (int edge = degree - 1; edge >= 0; edge--) {
        const vector others = combined(rule, before[edge], running);
        running = combined(rule, running, outgoing[edge]);
        outgoing[edge] = with_sign(look_up(rule->outward, others), (signs ^ incoming[edge]) | 1);
    }
}
