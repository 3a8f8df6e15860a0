/* One stream fills no vector, so a group's checks go side by side: the compiler makes vectors of the loops over them.
   A run of checks keeps its messages as [edge][check]. */

enum { RUN = 64 };

static inline int16_t lesser(int16_t a, int16_t b) { return a < b ? a : b; }
static inline int16_t greater(int16_t a, int16_t b) { return a > b ? a : b; }

/* Tells whether a check fails, or gives a message of zero. */
static int run_checks(const check_rule *rule, size_t degree, size_t count, int16_t (*restrict incoming)[RUN],
                      int16_t *restrict messages) {
    int16_t least[RUN], second[RUN], signs[RUN], answers[2][RUN], failing = 0;
    for (size_t check = 0; check < count; check++) least[check] = second[check] = (int16_t)rule->top, signs[check] = 0;
    for (size_t edge = 0; edge < degree; edge++)
        for (size_t check = 0; check < count; check++) {
            const int16_t value = incoming[edge][check], size = greater(value, (int16_t)-value);
            second[check] = lesser(second[check], greater(least[check], size));
            least[check] = lesser(least[check], size);
            signs[check] ^= value;
        }
    for (int which = 0; which < 2; which++) {
        const int16_t *sizes = which ? second : least;
        if (rule->top < RULE_TABLE_SIZE)
            for (size_t check = 0; check < count; check++) answers[which][check] = rule->table[sizes[check]];
        else
            for (size_t check = 0; check < count; check++)
                answers[which][check] = (int16_t)(greater((int16_t)(sizes[check] - rule->offset), 0) & rule->mask);
    }
    for (size_t edge = 0; edge < degree; edge++)
        for (size_t check = 0; check < count; check++) {
            const int16_t value = incoming[edge][check], flip = (int16_t)(signs[check] ^ value) >> 15;
            const int16_t for_least = answers[1][check], for_others = answers[0][check];
            const int16_t size = greater(value, (int16_t)-value) == least[check] ? for_least : for_others;
            messages[edge * count + check] = (int16_t)((size ^ flip) - flip);
        }
    for (size_t check = 0; check < count; check++) failing |= (signs[check] < 0) | !answers[0][check];
    return failing;
}

static void process(const cascade *c, int processor, int64_t group) {
    const pncc_code code = c->job->code;
    const int layered = c->job->layered, phase = (int)(group % code.phases);
    const size_t degree = code.edges, stride = (layered ? 1 : 2) * sizeof(wide);
    const uint32_t period_start = (uint32_t)((group - phase) * c->group_bits * stride), mask = (uint32_t)(c->mask * stride);
    char *totals = (char *)total_of(c, 0, processor, layered), *next = (char *)total_of(c, 0, processor + 1, layered);
    lane *awake = c->awake[group % c->message_groups].stream;
    int failing = 0;
    if (group < code.phases) make_past_certain(c, processor);
    if (!*awake) return;
    if (!layered) start_totals(c, processor, group);
    for (int first = 0; first < code.rho; first += RUN) {
        const size_t count = code.rho - first < RUN ? code.rho - first : RUN;
        const uint32_t *offsets = c->offsets + ((size_t)phase * code.rho + first) * degree;
        int16_t incoming[MAX_DEGREE][RUN], *messages = messages_of(c, group)->stream + (size_t)first * degree;
        for (size_t edge = 0; edge < degree; edge++) {
            UNROLL for (size_t check = 0; check < count; check++)
                incoming[edge][check] = *(lane *)(totals + ((period_start + offsets[check * degree + edge]) & mask));
            for (size_t check = 0; check < count; check++) incoming[edge][check] -= messages[edge * count + check];
        }
        failing |= run_checks(&c->job->rules[processor], degree, count, incoming, messages);
        for (size_t edge = 0; edge < degree; edge++)
            UNROLL for (size_t check = 0; check < count; check++) {
                lane *total = (lane *)(next + ((period_start + offsets[check * degree + edge]) & mask));
                *total = (lane)((layered ? incoming[edge][check] : *total) + messages[edge * count + check]);
            }
    }
    if (c->job->rests && !failing) *awake = 0;
}
