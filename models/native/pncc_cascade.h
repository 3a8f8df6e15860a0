/* A cascade of processors on a convolutional code, flooding or layered.

   All processors work in one set of rings, each a period behind the one before, and take turns of a few periods so
   that what they touch stays in the cache. A bit has a total, and a check its last messages. Flooding keeps two
   totals: it reads one and builds the other. */

#define TURN_BYTES (600 << 10)

typedef struct {
    const pncc_decoder *job;
    int group_bits, certain, turn;
    size_t mask;           /* of a bit's place in the rings */
    int64_t message_groups; /* in the ring of messages */
    wide *totals, *channel, *messages;
    wide *awake; /* [group in the ring of messages]: -1 while the group's checks still work */
    uint32_t *offsets; /* the code's places, in bytes of `totals` */
} cascade;

INLINE wide *messages_of(const cascade *c, int64_t group) {
    return c->messages + group % c->message_groups * c->job->code.rho * c->job->code.edges;
}

INLINE wide *total_of(const cascade *c, size_t place, int processor, const int layered) {
    return layered ? &c->totals[place & c->mask] : &c->totals[2 * (place & c->mask) + (processor & 1)];
}

PATH static void enter(const cascade *c, int64_t group, const row *values) {
    for (int bit = 0; bit < c->group_bits; bit++) {
        size_t place = (size_t)group * c->group_bits + bit;
        wide value;
        for (int stream = 0; stream < STREAMS; stream++) value.stream[stream] = values[bit].lane[stream];
        c->channel[place & c->mask] = *total_of(c, place, 0, c->job->layered) = value;
    }
    memset(messages_of(c, group), 0, c->job->code.rho * c->job->code.edges * sizeof(wide));
    memset(&c->awake[group % c->message_groups], -1, sizeof(wide));
}

/* The zero groups before the stream stay certain, whatever a check tells them. */
PATH static void make_past_certain(const cascade *c, int processor) {
    for (size_t back = 1; back <= (size_t)c->job->code.phases * c->group_bits; back++)
        for (int part = 0; part < PARTS; part++)
            total_of(c, -back, processor, c->job->layered)->part[part] = splat(c->certain);
}

/* Flooding builds the next totals of a group that enters a processor from its channel values. */
INLINE void start_totals(const cascade *c, int processor, int64_t group) {
    for (size_t place = (size_t)group * c->group_bits, end = place + c->group_bits; place < end; place++)
        for (int part = 0; part < PARTS; part++)
            total_of(c, place, processor + 1, 0)->part[part] = c->channel[place & c->mask].part[part];
}

#if STREAMS == 1
#include "pncc_one_stream.h"
#else
INLINE void check_group(const cascade *state, int processor, int64_t group, const int degree, const int layered,
                        const int by_table, const int rests) {
    const cascade c = *state;
    const pncc_code code = c.job->code;
    const vector_rule rule = widen_rule(&c.job->rules[processor]);
    const int phase = (int)(group % code.phases);
    const size_t stride = (layered ? 1 : 2) * sizeof(wide);
    const uint32_t period_start = (uint32_t)((group - phase) * c.group_bits * stride), mask = (uint32_t)(c.mask * stride);
    const uint32_t *offsets = c.offsets + (size_t)phase * code.rho * degree;
    char *const totals = (char *)total_of(&c, 0, processor, layered);
    char *const next_totals = (char *)total_of(&c, 0, processor + 1, layered);
    wide *messages = messages_of(&c, group);
    wide *const awake = &c.awake[group % c.message_groups], failing = {0};
    if (!layered) start_totals(&c, processor, group);
    for (int check = 0; check < code.rho; check++, offsets += degree, messages += degree) {
        uint32_t at[MAX_DEGREE];
        UNROLL for (int edge = 0; edge < degree; edge++) at[edge] = (period_start + offsets[edge]) & mask;
        for (int part = 0; part < PARTS; part++) {
            vector incoming[MAX_DEGREE], outgoing[MAX_DEGREE];
            UNROLL for (int edge = 0; edge < degree; edge++)
                incoming[edge] = ((wide *)(totals + at[edge]))->part[part] - messages[edge].part[part];
            check_node(&rule, incoming, outgoing, degree, by_table, 0);
            if (rests) {
                vector odd = {0};
                UNROLL for (int edge = 0; edge < degree; edge++) {
                    const vector kept = messages[edge].part[part];
                    failing.part[part] |= outgoing[edge] == 0;
                    outgoing[edge] = kept ^ ((kept ^ outgoing[edge]) & awake->part[part]);
                    odd ^= incoming[edge];
                }
                failing.part[part] |= odd;
            }
            UNROLL for (int edge = 0; edge < degree; edge++) {
                vector *next = &((wide *)(next_totals + at[edge]))->part[part];
                messages[edge].part[part] = outgoing[edge];
                *next = (layered ? incoming[edge] : *next) + outgoing[edge];
            }
        }
    }
    if (rests)
        for (int part = 0; part < PARTS; part++) awake->part[part] &= failing.part[part] < 0;
}

/* Constant arguments give the common cases code of their own. */
PATH static void process(const cascade *c, int processor, int64_t group) {
    const int degree = c->job->code.edges, layered = c->job->layered;
    const int by_table = c->job->rules[processor].top < RULE_TABLE_SIZE;
    if (group < c->job->code.phases) make_past_certain(c, processor);
    if (c->job->rests && degree == 6 && by_table) check_group(c, processor, group, 6, 1, 1, 1);
    else if (c->job->rests) check_group(c, processor, group, degree, 1, by_table, 1);
    else if (degree == 6 && by_table && layered) check_group(c, processor, group, 6, 1, 1, 0);
    else if (degree == 6 && by_table) check_group(c, processor, group, 6, 0, 1, 0);
    else if (degree == 6) check_group(c, processor, group, 6, layered, 0, 0);
    else check_group(c, processor, group, degree, layered, by_table, 0);
}
#endif

/* Each information bit of a group that the last processor has left: -1 for a one. */
PATH static void decide(const cascade *c, int64_t group, row *decided) {
    const pncc_decoder *job = c->job;
    const lane tie_break = job->layered ? 0 : -1; /* a layered processor keeps no channel value */
    for (int bit = 0; bit < c->group_bits - job->code.rho; bit++) {
        const size_t place = (size_t)group * c->group_bits + bit;
        const wide *total = total_of(c, place, job->processors, job->layered), *channel = &c->channel[place & c->mask];
        wide one;
        for (int part = 0; part < PARTS; part++)
            one.part[part] = (total->part[part] | ((total->part[part] == 0) & channel->part[part] & tie_break)) < 0;
        for (int stream = 0; stream < STREAMS; stream++) decided[bit].lane[stream] = (int8_t)one.stream[stream];
    }
}

/* The sizes alone. */
static cascade planned(const pncc_decoder *job) {
    const int phases = job->code.phases, group_bits = job->code.edges / 3 * job->code.rho;
    const size_t period_bytes = (size_t)phases * group_bits * (job->layered ? 4 : 6) * sizeof(wide);
    const int periods = period_bytes > TURN_BYTES ? 1 : (int)(TURN_BYTES / period_bytes);
    cascade c = {.job = job, .group_bits = group_bits, .turn = phases * (periods > 8 ? 8 : periods)};
    c.message_groups = (int64_t)job->processors * phases + c.turn;
    for (const check_rule *rule = job->rules; rule < job->rules + job->processors; rule++) {
        const int largest = rule->table[RULE_TABLE_SIZE - 1] > rule->top ? rule->table[RULE_TABLE_SIZE - 1] : rule->top;
        if (c.certain < 2 * largest) c.certain = 2 * largest;
    }
    size_t ring = 64;
    while (ring < (size_t)(c.message_groups + 2 * phases + 2 * MAX_LABEL_BITS) * group_bits) ring *= 2;
    c.mask = ring - 1;
    return c;
}

static int too_large(const cascade *c) { return 2 * (c->mask + 1) * sizeof(wide) > UINT32_MAX; }

static size_t cascade_bytes(const cascade *c) {
    const size_t group_edges = (size_t)c->job->code.rho * c->job->code.edges;
    const size_t wides = 3 * (c->mask + 1) + c->message_groups * (1 + group_edges);
    return wides * sizeof(wide) + c->job->code.phases * group_edges * sizeof(uint32_t) + 128;
}

static void place_in(cascade *c, char *memory) {
    const pncc_code code = c->job->code;
    const size_t places = (size_t)code.phases * code.rho * code.edges;
    c->offsets = (uint32_t *)aligned(memory);
    c->totals = (wide *)aligned((char *)(c->offsets + places)); /* a bit's two totals share a cache line */
    c->channel = c->totals + 2 * (c->mask + 1);
    c->awake = c->channel + c->mask + 1;
    c->messages = c->awake + c->message_groups;
    for (size_t index = 0; index < places; index++)
        c->offsets[index] = (uint32_t)code.places[index] * (c->job->layered ? 1 : 2) * sizeof(wide);
}

/* The first processor has done `count` groups from `head` on, and the others catch up. */
PATH static void follow(const cascade *c, int64_t head, int64_t count) {
    for (int processor = 1; processor < c->job->processors; processor++) {
        const int64_t first = head - (int64_t)processor * c->job->code.phases;
        for (int64_t group = first < 0 ? 0 : first; group < first + count; group++) process(c, processor, group);
    }
}

PATH static int decode_pncc(const pncc_decoder *job, pncc_piece *piece) {
    cascade c = planned(job);
    piece->state_bytes = cascade_bytes(&c);
    if (too_large(&c) || !piece->state) return -too_large(&c);
    place_in(&c, piece->state);
    const size_t bits = c.group_bits, stride = piece->groups * bits;
    row *values = calloc(2 * c.turn * bits, sizeof(row));
    if (!values) return -1;
    row *decided = values + c.turn * bits;
    for (int64_t done = 0; done < piece->groups; done += c.turn) {
        const int64_t head = piece->first_group + done, tail = head - (int64_t)job->processors * job->code.phases;
        const int64_t count = piece->groups - done < c.turn ? piece->groups - done : c.turn;
        transpose(piece->values + done * bits, stride, values, STREAMS, piece->streams, count * bits);
        for (int64_t index = 0; index < count; index++) {
            enter(&c, head + index, values + index * bits);
            process(&c, 0, head + index);
        }
        follow(&c, head, count);
        for (int64_t index = 0; index < count; index++)
            if (tail + index >= 0) decide(&c, tail + index, decided + index * bits);
        transpose(decided, STREAMS, piece->decided + done * bits, stride, count * bits, piece->streams);
    }
    free(values);
    return 0;
}
