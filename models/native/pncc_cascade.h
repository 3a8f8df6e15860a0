/* A cascade of processors on a convolutional code, flooding or layered.

   All processors work in one set of rings, each a period behind the one before, and take turns of one period so
   that what they touch stays in the cache. A bit has a total, and a check its last messages. Flooding keeps two
   totals: it reads one and builds the other. */

typedef struct {
    pncc_job *job;
    int group_bits, certain;
    size_t mask;           /* of a bit's place in the rings */
    int64_t message_groups; /* in the ring of messages */
    wide *totals, *channel, *messages;
    wide *awake; /* [group in the ring of messages]: -1 while the group's checks still work */
    row *sent, *values;
    uint32_t *offsets; /* the code's places, in bytes of `totals` */
} cascade;

INLINE wide *messages_of(const cascade *c, int64_t group) {
    return c->messages + group % c->message_groups * c->job->code.rho * c->job->code.edges;
}

INLINE wide *total_of(const cascade *c, size_t place, int processor, const int layered) {
    return layered ? &c->totals[place & c->mask] : &c->totals[2 * (place & c->mask) + (processor & 1)];
}

PATH static void enter(cascade *c, int64_t group) {
    pncc_source(c->job, group, c->sent, c->mask, c->values);
    for (int bit = 0; bit < c->group_bits; bit++) {
        size_t place = (size_t)group * c->group_bits + bit;
        wide value;
        for (int stream = 0; stream < STREAMS; stream++) value.stream[stream] = c->values[bit].lane[stream];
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
    if (!layered)
        for (size_t place = (size_t)group * c.group_bits, end = place + c.group_bits; place < end; place++)
            for (int part = 0; part < PARTS; part++)
                total_of(&c, place, processor + 1, 0)->part[part] = c.channel[place & c.mask].part[part];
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

PATH static void leave(const cascade *c, int64_t group) {
    const pncc_job *job = c->job;
    const lane tie_break = job->layered ? 0 : -1; /* a layered processor keeps no channel value */
    uint16_t wrong[STREAMS] = {0};
    for (int bit = 0; bit < c->group_bits - job->code.rho; bit++) {
        const size_t place = (size_t)group * c->group_bits + bit;
        const wide *total = total_of(c, place, job->processors, job->layered), *channel = &c->channel[place & c->mask];
        const row *sent = &c->sent[place & c->mask];
        wide one;
        for (int part = 0; part < PARTS; part++)
            one.part[part] = (total->part[part] | ((total->part[part] == 0) & channel->part[part] & tie_break)) < 0;
        for (int stream = 0; stream < STREAMS; stream++) wrong[stream] += (one.stream[stream] ^ sent->lane[stream]) & 1;
        if (job->decided)
            for (int stream = 0; stream < STREAMS; stream++) job->decided[place].lane[stream] = (int8_t)one.stream[stream];
    }
    int64_t *errors = job->errors + (group - job->first_counted) / job->segment_groups * STREAMS;
    for (int stream = 0; stream < STREAMS; stream++) errors[stream] += wrong[stream];
}

PATH int RUNNER(pncc)(pncc_job *job) {
    const int phases = job->code.phases, turn = phases;
    const int64_t end = job->first_counted + job->segments * job->segment_groups;
    cascade c = {.job = job, .group_bits = job->code.edges / 3 * job->code.rho};
    c.message_groups = (int64_t)job->processors * phases + turn;
    for (const check_rule *rule = job->rules; rule < job->rules + job->processors; rule++) {
        const int largest = rule->table[RULE_TABLE_SIZE - 1] > rule->top ? rule->table[RULE_TABLE_SIZE - 1] : rule->top;
        if (c.certain < 2 * largest) c.certain = 2 * largest;
    }
    size_t ring = 64;
    while (ring < (size_t)(c.message_groups + 2 * phases) * c.group_bits) ring *= 2;
    c.mask = ring - 1;
    const size_t wides = 3 * ring + (size_t)c.message_groups * (1 + job->code.rho * job->code.edges);
    const size_t rows = ring + 2 * c.group_bits, places = (size_t)phases * job->code.rho * job->code.edges;
    if (2 * ring * sizeof(wide) > UINT32_MAX) return -1;
    char *memory = calloc(wides * sizeof(wide) + rows * sizeof(row) + places * sizeof(uint32_t) + 64, 1);
    if (!memory) return -1;
    c.totals = (wide *)(memory + (-(uintptr_t)memory & 63)); /* a bit's two totals share a cache line */
    c.channel = c.totals + 2 * ring;
    c.awake = c.channel + ring;
    c.messages = c.awake + c.message_groups;
    c.sent = (row *)(c.totals + wides);
    c.values = c.sent + ring;
    c.offsets = (uint32_t *)(c.sent + rows);
    for (size_t index = 0; index < places; index++)
        c.offsets[index] = (uint32_t)job->code.places[index] * (job->layered ? 1 : 2) * sizeof(wide);

    for (int64_t head = 0; head - (int64_t)job->processors * phases < end; head += turn) {
        int64_t first = head;
        for (int processor = 0; processor < job->processors; processor++, first -= phases)
            for (int64_t group = first < 0 ? 0 : first; group < first + turn; group++) {
                if (processor == 0) enter(&c, group);
                process(&c, processor, group);
            }
        for (int64_t group = first; group < first + turn && group < end; group++)
            if (group >= job->first_counted) leave(&c, group);
    }
    free(memory);
    return 0;
}
