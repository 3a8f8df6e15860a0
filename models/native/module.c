/* The kernel's Python binding. It checks every size, so that no argument can lead outside a buffer. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

#include "kernel.h"

static int widest_vector_bytes(void) {
#if HAS_X86_PATHS
    if (__builtin_cpu_supports("avx512bw")) return 64;
    if (__builtin_cpu_supports("avx2")) return 32;
#endif
    return 16;
}

/* A family's runner for `vector_bytes` and `lane_bits`, or NULL if this machine cannot run it. */
#define BY_LANE(path) (lane_bits == 8 ? path##_8 : path##_16)
#if HAS_X86_PATHS
#define BY_VECTOR(family) \
    (vector_bytes == 64 ? BY_LANE(family##_avx512) : vector_bytes == 32 ? BY_LANE(family##_avx2) : BY_LANE(family##_portable))
#else
#define BY_VECTOR(family) BY_LANE(family##_portable)
#endif
#define PATH_OF(family) (vector_bytes > widest_vector_bytes() ? NULL : BY_VECTOR(family))

static int within(int64_t value, int64_t low, int64_t high) { return low <= value && value <= high; }

static int sized(const Py_buffer *buffer, int64_t bytes) { return buffer->len == bytes; }

static int read_channel(generator *random, noise *channel, const Py_buffer *state, const Py_buffer *cells,
                        const Py_buffer *thresholds) {
    if (!sized(state, sizeof *random) || !sized(cells, 1 << NOISE_CELL_BITS) || thresholds->len > 254 * 8) return 0;
    memcpy(random, state->buf, sizeof *random);
    *channel = (noise){cells->buf, thresholds->buf, (int)(thresholds->len / 16)};
    return 1;
}

static PyObject *finish(Py_buffer *buffers, int count, int valid, int status) {
    for (int index = 0; index < count; index++) PyBuffer_Release(&buffers[index]);
    if (!valid) return PyErr_Format(PyExc_ValueError, "the kernel's arguments do not fit together");
    return status ? PyErr_NoMemory() : Py_NewRef(Py_None);
}

static PyObject *run_pncc(PyObject *self, PyObject *args, PyObject *kwargs) {
    enum { PLACES, RULES, STATE, CELLS, THRESHOLDS, ERRORS, SENT, VALUES, DECIDED, BUFFERS };
    static char *names[] = {"vector_bytes", "lane_bits", "phases", "rho", "edges", "processors", "layered", "rests",
                            "given", "lead_groups", "data_groups", "tail_groups", "first_counted",
                            "segment_groups", "places", "rules", "state", "cells", "thresholds", "errors", "sent",
                            "values", "decided", NULL};
    Py_buffer b[BUFFERS];
    pncc_job job = {0};
    pncc_code *code = &job.code;
    int vector_bytes, lane_bits, status = 0;
    (void)self;
    if (!PyArg_ParseTupleAndKeywords(
            args, kwargs, "iiiiiipppLLLLLy*y*y*y*y*w*w*w*w*", names, &vector_bytes, &lane_bits, &code->phases, &code->rho,
            &code->edges, &job.processors, &job.layered, &job.rests, &job.given,
            &job.lead_groups, &job.data_groups, &job.tail_groups, &job.first_counted, &job.segment_groups, &b[PLACES],
            &b[RULES], &b[STATE], &b[CELLS], &b[THRESHOLDS], &b[ERRORS], &b[SENT], &b[VALUES], &b[DECIDED]))
        return NULL;
    pncc_runner *run = PATH_OF(pncc);
    job.segments = b[ERRORS].len / (STREAMS * sizeof(int64_t));
    int valid = run && within(code->phases, 1, 4096) && within(code->rho, 1, 4096) && code->edges % 3 == 0 &&
                within(code->edges, 6, MAX_DEGREE) && within(job.processors, 1, 4096) &&
                within(job.first_counted, 0, INT32_MAX) && within(job.segment_groups, 1, 1 << 20) &&
                within(job.segments, 1, 1 << 20) && (job.layered || !job.rests) &&
                sized(&b[PLACES], (int64_t)code->phases * code->rho * code->edges * sizeof(int32_t)) &&
                sized(&b[RULES], job.processors * sizeof(check_rule)) &&
                read_channel(&job.random, &job.channel, &b[STATE], &b[CELLS], &b[THRESHOLDS]);
    job.rules = b[RULES].buf;
    for (int index = 0; valid && index < job.processors; index++) valid = within(job.rules[index].top, 0, 1 << 12);
    row **records[] = {&job.sent, &job.values, &job.decided};
    for (int index = 0; valid && index < 3; index++) {
        int64_t rows = (job.first_counted + job.segments * job.segment_groups) * (code->edges / 3) * code->rho;
        *records[index] = b[SENT + index].len ? b[SENT + index].buf : NULL;
        valid = sized(&b[SENT + index], rows * sizeof(row)) || !*records[index];
    }
    valid = valid && (job.values || !job.given);
    if (valid) {
        code->places = b[PLACES].buf;
        job.errors = b[ERRORS].buf;
        Py_BEGIN_ALLOW_THREADS status = run(&job);
        Py_END_ALLOW_THREADS
    }
    return finish(b, BUFFERS, valid, status);
}

static int all_below(const int32_t *items, int64_t count, int64_t bound) {
    for (int64_t index = 0; index < count; index++)
        if (!within(items[index], 0, bound - 1)) return 0;
    return 1;
}

static int read_lists(lists *read, const Py_buffer *starts, const Py_buffer *items, int64_t longest, int64_t bound) {
    *read = (lists){starts->buf, items->buf, starts->len / 4 - 1};
    if (read->count < 0 || read->starts[0] || !sized(items, 4 * (int64_t)read->starts[read->count])) return 0;
    for (int64_t index = 0; index < read->count; index++)
        if (!within((int64_t)read->starts[index + 1] - read->starts[index], 1, longest)) return 0;
    return all_below(read->items, items->len / 4, bound);
}

static PyObject *run_block(PyObject *self, PyObject *args, PyObject *kwargs) {
    enum { TABLES, INFO, FATES, STEP_STARTS, STEPS, CHECK_STARTS, CHECKS, TABLE, STATE, CELLS, THRESHOLDS, ERRORS, SENT, VALUES,
           DECIDED, BUFFERS };
    static char *names[] = {"vector_bytes", "lane_bits", "encoder_bits", "data_bits", "together", "top", "offset", "mask",
                            "total_limit", "iterations", "early_stop", "combination", "tables", "info_columns", "fates",
                            "step_starts", "steps", "check_starts", "checks", "table", "state", "cells", "thresholds",
                            "errors", "sent", "values", "decided", NULL};
    Py_buffer b[BUFFERS];
    block_job job = {0};
    int vector_bytes, lane_bits, status = 0;
    (void)self;
    if (!PyArg_ParseTupleAndKeywords(
            args, kwargs, "iiiiiiiiiipiy*y*y*y*y*y*y*y*y*y*y*w*w*w*w*", names, &vector_bytes, &lane_bits, &job.encoder_bits,
            &job.data_bits, &job.together, &job.rule.top, &job.rule.offset, &job.rule.mask, &job.total_limit,
            &job.iterations, &job.early_stop, &job.tables.combination, &b[TABLES], &b[INFO], &b[FATES], &b[STEP_STARTS], &b[STEPS],
            &b[CHECK_STARTS], &b[CHECKS], &b[TABLE], &b[STATE], &b[CELLS], &b[THRESHOLDS], &b[ERRORS], &b[SENT],
            &b[VALUES], &b[DECIDED]))
        return NULL;
    block_runner *run = PATH_OF(block);
    job.rounds = b[ERRORS].len / (STREAMS * sizeof(int64_t));
    int valid = run && within(b[FATES].len, 1, 1 << 24) && within(b[INFO].len / 4, 1, b[FATES].len);
    job.columns = (int)b[FATES].len, job.info_bits = (int)(b[INFO].len / 4);
    valid = valid && within(job.encoder_bits, job.columns, 1 << 26) && within(job.data_bits, 1, job.info_bits) &&
            within(job.iterations, 1, 1 << 16) && within(job.rule.top, 0, 1 << 12) &&
            all_below(b[INFO].buf, job.info_bits, job.columns) &&
            read_lists(&job.encoder, &b[STEP_STARTS], &b[STEPS], INT32_MAX, job.encoder_bits) &&
            read_lists(&job.checks, &b[CHECK_STARTS], &b[CHECKS], MAX_DEGREE, job.columns) && job.together >= 1 &&
            job.checks.count % job.together == 0 && sized(&b[TABLE], RULE_TABLE_SIZE) &&
            read_channel(&job.random, &job.channel, &b[STATE], &b[CELLS], &b[THRESHOLDS]);
    row **records[] = {&job.sent, &job.values, &job.decided};
    for (int index = 0; valid && index < 3; index++) {
        *records[index] = b[SENT + index].len ? b[SENT + index].buf : NULL;
        valid = sized(&b[SENT + index], (index < 2 ? job.columns : job.info_bits) * sizeof(row)) || !*records[index];
    }
    job.tables.in_use = b[TABLES].len != 0;
    valid = valid && (!job.tables.in_use || sized(&b[TABLES], 3 * LONG_TABLE_SIZE));
    for (int at = 0; valid && at < b[TABLES].len; at++) valid = within(((int8_t *)b[TABLES].buf)[at], 0, LONG_TABLE_SIZE - 1);
    if (valid) {
        if (job.tables.in_use) {
            memcpy(job.tables.inward, b[TABLES].buf, LONG_TABLE_SIZE);
            memcpy(job.tables.outward, (char *)b[TABLES].buf + LONG_TABLE_SIZE, LONG_TABLE_SIZE);
            memcpy(job.tables.corrections, (char *)b[TABLES].buf + 2 * LONG_TABLE_SIZE, LONG_TABLE_SIZE);
        }
        job.info_columns = b[INFO].buf, job.fates = b[FATES].buf, job.errors = b[ERRORS].buf;
        memcpy(job.rule.table, b[TABLE].buf, RULE_TABLE_SIZE);
        Py_BEGIN_ALLOW_THREADS status = run(&job);
        Py_END_ALLOW_THREADS
    }
    return finish(b, BUFFERS, valid, status);
}

static PyObject *draw(PyObject *self, PyObject *args) {
    enum { STATE, CELLS, THRESHOLDS, BITS, VALUES, BUFFERS };
    Py_buffer b[BUFFERS];
    generator random;
    noise channel;
    (void)self;
    if (!PyArg_ParseTuple(args, "y*y*y*y*w*", &b[STATE], &b[CELLS], &b[THRESHOLDS], &b[BITS], &b[VALUES])) return NULL;
    int valid = read_channel(&random, &channel, &b[STATE], &b[CELLS], &b[THRESHOLDS]) && sized(&b[BITS], b[VALUES].len);
    if (valid) draw_values(&random, &channel, b[BITS].buf, b[VALUES].buf, b[VALUES].len / sizeof(row));
    return finish(b, BUFFERS, valid, 0);
}

static PyMethodDef methods[] = {
    {"run_pncc", (PyCFunction)(void (*)(void))run_pncc, METH_VARARGS | METH_KEYWORDS, "Simulate one batch of streams."},
    {"run_block", (PyCFunction)(void (*)(void))run_block, METH_VARARGS | METH_KEYWORDS, "Simulate a batch of frames."},
    {"draw", draw, METH_VARARGS, "Channel values for rows of bits."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_kernel", .m_size = -1, .m_methods = methods};

PyMODINIT_FUNC PyInit__kernel(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddIntConstant(module, "WIDEST_VECTOR_BYTES", widest_vector_bytes())) Py_CLEAR(module);
    return module;
}
