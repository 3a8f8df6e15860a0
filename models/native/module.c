/* The kernel's Python functions. kernel.h says what their arguments are. */
#include "binding.h"

#define MOST_BITS (1 << 26)

static int widest_vector_bytes(void) {
#if HAS_X86_PATHS
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vbmi")) return 64;
    if (__builtin_cpu_supports("avx2")) return 32;
#endif
    return 16;
}

#if HAS_X86_PATHS
#define BY_VECTOR(bytes, kind) (bytes == 64 ? &avx512_##kind : bytes == 32 ? &avx2_##kind : &portable_##kind)
#else
#define BY_VECTOR(bytes, kind) ((void)bytes, &portable_##kind)
#endif

static const fixed_path *read_fixed_path(arguments *a) {
    const int64_t bytes = number(a, "vector_bytes", 16, widest_vector_bytes());
    return number(a, "lane_bits", 8, 16) == 8 ? BY_VECTOR(bytes, 8) : BY_VECTOR(bytes, 16);
}

static const real_path *read_real_path(arguments *a) {
    const int64_t bytes = number(a, "real_vector_bytes", 16, widest_vector_bytes());
    return BY_VECTOR(bytes, real);
}

/* Gives the bits of a symbol. */
static int read_channel(arguments *a, generator *random, noise *channel) {
    copy_in(a, "state", random, sizeof *random);
    channel->limit = (int)number(a, "limit", 1, INT8_MAX);
    if (!a->valid || !PyDict_GetItemString(a->given, "modem")) {
        channel->cells = input(a, "cells", 1, 1 << NOISE_CELL_BITS);
        channel->thresholds = input(a, "thresholds", sizeof(uint64_t), 2 * channel->limit);
        return 1;
    }
    modem *with = &channel->with;
    copy_in(a, "modem", with, sizeof *with);
    channel->send = read_real_path(a)->send;
    if (!require(a, (with->labels == 1 || with->labels == 2) && with->label_bits >= 1 && with->label_bits <= MAX_LABEL_BITS))
        return 1;
    for (int label = 0; label < with->labels; label++)
        for (int bit = 0; bit < with->label_bits; bit++)
            require(a, with->places[label][bit] >= 0 && with->places[label][bit] < with->labels * with->label_bits);
    return with->labels * with->label_bits;
}

static pncc_code read_pncc_code(arguments *a) {
    pncc_code code = {0};
    code.phases = (int)number(a, "phases", 1, 4096);
    code.rho = (int)number(a, "rho", 1, 4096);
    code.edges = (int)number(a, "edges", 6, MAX_DEGREE);
    require(a, code.edges % 3 == 0);
    const int64_t group_bits = code.edges / 3 * code.rho, group_edges = code.rho * code.edges;
    code.places = indices(a, "places", code.phases * group_edges, -code.phases * group_bits, code.phases * group_bits);
    for (int64_t at = 0; a->valid && at < code.phases * group_edges; at++)
        require(a, code.places[at] < (at / group_edges + 1) * group_bits);
    return code;
}

static pncc_decoder read_cascade(arguments *a) {
    pncc_decoder job = {.code = read_pncc_code(a)};
    job.processors = (int)number(a, "processors", 1, 4096);
    job.layered = (int)number(a, "layered", 0, 1);
    job.rests = (int)number(a, "rests", 0, job.layered);
    job.rules = input(a, "rules", sizeof(check_rule), job.processors);
    for (int index = 0; a->valid && index < job.processors; index++)
        require(a, job.rules[index].top >= 0 && job.rules[index].top <= 1 << 12);
    return job;
}

static block_encoder read_block_encoder(arguments *a, int columns, int info_below) {
    block_encoder encoder = {.bits = (int)number(a, "encoder_bits", columns, MOST_BITS)};
    encoder.info_columns = indices(a, "info_columns", ANY_COUNT, 0, info_below);
    encoder.info_bits = (int)a->count;
    require(a, a->count >= 1 && a->count <= columns);
    encoder.steps = read_lists(a, "step_starts", "steps", 1, INT32_MAX, encoder.bits);
    return encoder;
}

static block_decoder read_block_decoder(arguments *a) {
    block_decoder job = {.columns = (int)number(a, "columns", 1, MOST_BITS)};
    job.kept = (int)number(a, "kept", 1, job.columns);
    job.z = (int)number(a, "z", 0, job.columns);
    const int unit = job.z ? job.z : 1;
    job.checks = read_lists(a, "check_starts", "checks", 1, MAX_DEGREE, job.columns / unit);
    const int64_t circulants = job.z ? a->count : 0;
    const int32_t *own_columns = indices(a, "own_columns", ANY_COUNT, 0, job.columns);
    job.own_columns = a->count && require(a, job.z && a->count == job.columns) ? own_columns : NULL;
    job.shifts = indices(a, "shifts", circulants, 0, job.own_columns ? 2 * unit : unit);
    job.together = (int)number(a, "together", 1, INT32_MAX);
    require(a, job.columns % unit == 0 && job.kept % unit == 0 && job.checks.count % job.together == 0);
    copy_in(a, "rule", &job.rule, sizeof job.rule);
    copy_in(a, "tables", &job.tables, sizeof job.tables);
    for (int at = 0; at < LONG_TABLE_SIZE; at++)
        require(a, !((job.tables.inward[at] | job.tables.outward[at] | job.tables.corrections[at]) & -LONG_TABLE_SIZE));
    job.total_limit = (int)number(a, "total_limit", 1, INT16_MAX);
    job.iterations = (int)number(a, "iterations", 1, 1 << 16);
    job.early_stop = (int)number(a, "early_stop", 0, 1);
    return job;
}

/* A function of keywords alone, whose body has them in `a`. */
#define FUNCTION(name) \
    static PyObject *name##_with(arguments *a); \
    static PyObject *name(PyObject *self, PyObject *positional, PyObject *keywords) { \
        (void)self; \
        return name##_with(&(arguments){.given = keywords, .valid = !PyTuple_GET_SIZE(positional)}); \
    } \
    static PyObject *name##_with(arguments *a)

FUNCTION(try_pncc) {
    const fixed_path *path = read_fixed_path(a);
    const pncc_decoder job = read_cascade(a);
    const int group_bits = job.code.edges / 3 * job.code.rho;
    pncc_trial trial = {.span = 1};
    const int symbol_bits = read_channel(a, &trial.random, &trial.channel);
    while (trial.span * group_bits % symbol_bits) trial.span++;
    trial.lead_groups = number(a, "lead_groups", 0, INT32_MAX);
    trial.data_groups = number(a, "data_groups", 0, INT64_MAX / 2);
    trial.tail_groups = number(a, "tail_groups", 0, INT32_MAX);
    trial.first_counted = number(a, "first_counted", 0, INT32_MAX);
    trial.segment_groups = number(a, "segment_groups", 1, 1 << 20);
    trial.errors = output(a, "errors", STREAMS * sizeof(int64_t), ANY_COUNT);
    trial.segments = require(a, a->count >= 1 && a->count <= 1 << 20) ? a->count : 1;
    const int64_t rows = (trial.first_counted + trial.segments * trial.segment_groups) * group_bits;
    trial.sent = record(a, "sent", rows), trial.values = record(a, "values", rows), trial.decided = record(a, "decided", rows);
    int status = 0;
    RUN(a, status, path->try_pncc(&job, &trial));
    return finish(a, status, NULL);
}

/* With an empty state it only gives the size that the state must have. */
FUNCTION(decode_pncc) {
    const fixed_path *side_by_side = read_fixed_path(a);
    const pncc_decoder job = read_cascade(a);
    pncc_piece piece = {.streams = number(a, "streams", 1, STREAMS)};
    const fixed_path *path = piece.streams == 1 ? &one_stream : side_by_side;
    int status = a->valid ? path->decode_pncc(&job, &piece) : 0;
    piece.state = output(a, "state", 1, ANY_COUNT);
    if (a->count && require(a, (size_t)a->count == piece.state_bytes)) {
        const size_t group_bytes = piece.streams * (job.code.edges / 3) * job.code.rho;
        piece.first_group = number(a, "first_group", 0, INT64_MAX / 2);
        piece.values = input(a, "values", group_bytes, ANY_COUNT);
        piece.groups = a->count;
        piece.decided = output(a, "decided", group_bytes, piece.groups);
        require(a, piece.first_group % job.code.phases == 0 && piece.groups % job.code.phases == 0);
        RUN(a, status, path->decode_pncc(&job, &piece));
    }
    return finish(a, status, PyLong_FromSize_t(piece.state_bytes));
}

FUNCTION(encode_pncc) {
    const pncc_code code = read_pncc_code(a);
    const int64_t groups = number(a, "groups", 1, INT32_MAX), frame_bits = groups * (code.edges / 3) * code.rho;
    int8_t *bits = output(a, "bits", frame_bits, ANY_COUNT);
    Py_BEGIN_ALLOW_THREADS
    for (int64_t frame = 0; frame < a->count; frame++) encode_pncc_frame(&code, groups, bits + frame * frame_bits);
    Py_END_ALLOW_THREADS
    return finish(a, 0, NULL);
}

FUNCTION(try_block) {
    const fixed_path *path = read_fixed_path(a);
    const block_decoder job = read_block_decoder(a);
    block_trial trial = {.encoder = read_block_encoder(a, job.columns, job.kept)};
    trial.fates = input(a, "fates", 1, job.columns);
    trial.order = indices(a, "order", ANY_COUNT, 0, job.columns);
    trial.sent_bits = a->count;
    require(a, trial.sent_bits % read_channel(a, &trial.random, &trial.channel) == 0);
    trial.errors = output(a, "errors", STREAMS * sizeof(int64_t), ANY_COUNT);
    trial.rounds = a->count;
    trial.sent = record(a, "sent", job.columns), trial.values = record(a, "values", job.columns);
    trial.totals = record(a, "totals", job.kept);
    int status = 0;
    RUN(a, status, path->try_block(&job, &trial));
    return finish(a, status, NULL);
}

FUNCTION(decode_block) {
    const fixed_path *path = read_fixed_path(a);
    const block_decoder job = read_block_decoder(a);
    block_frames frames = {.values = input(a, "values", job.columns, ANY_COUNT)};
    frames.count = a->count;
    frames.totals = output(a, "totals", job.kept, frames.count);
    frames.verdicts = output(a, "verdicts", sizeof(verdict), frames.count);
    int status = 0;
    RUN(a, status, path->decode_block(&job, &frames));
    return finish(a, status, NULL);
}

FUNCTION(encode_block) {
    const int columns = (int)number(a, "columns", 1, MOST_BITS);
    const block_encoder encoder = read_block_encoder(a, columns, columns);
    const int8_t *info = input(a, "info", a->valid ? encoder.info_bits : 1, ANY_COUNT);
    const int64_t frames = a->count;
    int8_t *coded = output(a, "coded", columns, frames);
    int status = 0;
    RUN(a, status, encode_block_frames(&encoder, columns, frames, info, coded));
    return finish(a, status, NULL);
}

FUNCTION(decode_reals) {
    const real_path *path = read_real_path(a);
    real_decoder job = {.columns = number(a, "columns", 1, INT32_MAX - 1)};
    job.slots = read_lists(a, "slot_starts", "slots", SLOT_CHECKS, MAX_DEGREE, job.columns + 1);
    job.step_ends = indices(a, "step_ends", ANY_COUNT, 1, job.slots.count + 1);
    job.steps = a->count;
    for (int64_t step = 1; step < job.steps; step++) require(a, job.step_ends[step] > job.step_ends[step - 1]);
    job.rule = (int)number(a, "rule", RULE_SUM_PRODUCT, RULE_QUARTET);
    job.iterations = (int)number(a, "iterations", 1, 1 << 16);
    job.early_stop = (int)number(a, "early_stop", 0, 1);
    job.scale = (float)real(a, "scale"), job.offset = (float)real(a, "offset");
    float *totals = output(a, "totals", job.columns * sizeof(float), ANY_COUNT);
    int status = 0;
    RUN(a, status, path->decode(&job, a->count, totals));
    return finish(a, status, NULL);
}

/* Gives the census. */
FUNCTION(quantise) {
    const real_path *path = read_real_path(a);
    const int are_doubles = (int)number(a, "are_doubles", 0, 1), limit = (int)number(a, "limit", 1, INT8_MAX);
    const double step = real(a, "step");
    const void *llrs = input(a, "llrs", are_doubles ? sizeof(double) : sizeof(float), ANY_COUNT);
    int8_t *lanes = output(a, "lanes", 1, a->count);
    census seen = {0};
    RUN(a, seen, path->quantise(llrs, are_doubles, a->count, step, limit, lanes));
    return finish(a, 0, Py_BuildValue("LLL", (long long)seen.not_numbers, (long long)seen.saturated, (long long)seen.vanished));
}

/* The channel alone, on rows of bits. */
FUNCTION(draw) {
    generator random;
    noise channel = {0};
    const int symbol_bits = read_channel(a, &random, &channel);
    const row *bits = input(a, "bits", sizeof(row), ANY_COUNT);
    row *values = output(a, "values", sizeof(row), a->count);
    if (require(a, a->count % symbol_bits == 0)) {
        if (channel.send) channel.send(&channel.with, channel.limit, bits, NULL, values, a->count);
        else draw_values(&random, &channel, bits, values, a->count);
    }
    return finish(a, 0, NULL);
}

#define METHOD(name) {#name, (PyCFunction)(void (*)(void))name, METH_VARARGS | METH_KEYWORDS, NULL}

static PyMethodDef methods[] = {
    METHOD(try_pncc),     METHOD(decode_pncc),  METHOD(encode_pncc), METHOD(try_block), METHOD(decode_block),
    METHOD(encode_block), METHOD(decode_reals), METHOD(quantise),    METHOD(draw),      {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_kernel", .m_size = -1, .m_methods = methods};

PyMODINIT_FUNC PyInit__kernel(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddIntConstant(module, "WIDEST_VECTOR_BYTES", widest_vector_bytes())) Py_CLEAR(module);
    return module;
}
