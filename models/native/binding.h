/* Reads the kernel's arguments from a dict. Every size is checked, so that none can lead outside a buffer. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

#include "kernel.h"

enum { MOST_BUFFERS = 24, ANY_COUNT = -1 };

/* After the first fault `valid` stays false, and numbers and counts come out as harmless ones. */
typedef struct {
    PyObject *given;
    Py_buffer buffers[MOST_BUFFERS];
    int held, valid;
    int64_t count; /* of the items in the latest buffer */
} arguments;

static int require(arguments *a, int holds) { return a->valid = a->valid && holds; }

static PyObject *named(arguments *a, const char *name) {
    PyObject *value = a->valid && a->given ? PyDict_GetItemString(a->given, name) : NULL;
    require(a, value != NULL);
    return value;
}

static int64_t number(arguments *a, const char *name, int64_t low, int64_t high) {
    PyObject *value = named(a, name);
    const int64_t result = value ? PyLong_AsLongLong(value) : low;
    return require(a, !PyErr_Occurred() && low <= result && result <= high) ? result : low;
}

static double real(arguments *a, const char *name) {
    PyObject *value = named(a, name);
    const double result = value ? PyFloat_AsDouble(value) : 1;
    return require(a, !PyErr_Occurred()) ? result : 1;
}

static void *buffer(arguments *a, const char *name, size_t item_bytes, int64_t count, int flags) {
    PyObject *value = named(a, name);
    Py_buffer *view = &a->buffers[a->held];
    a->count = 0;
    if (!require(a, value && a->held < MOST_BUFFERS && !PyObject_GetBuffer(value, view, flags))) return NULL;
    a->held++;
    const int64_t found = view->len / (int64_t)item_bytes;
    if (require(a, view->len % item_bytes == 0 && (count == ANY_COUNT || count == found))) a->count = found;
    return view->buf;
}

static const void *input(arguments *a, const char *name, size_t item_bytes, int64_t count) {
    return buffer(a, name, item_bytes, count, PyBUF_SIMPLE);
}

static void *output(arguments *a, const char *name, size_t item_bytes, int64_t count) {
    return buffer(a, name, item_bytes, count, PyBUF_WRITABLE);
}

/* NULL for an empty one. */
static row *record(arguments *a, const char *name, int64_t count) {
    row *rows = output(a, name, sizeof(row), ANY_COUNT);
    require(a, !a->count || a->count == count);
    return a->count ? rows : NULL;
}

static void copy_in(arguments *a, const char *name, void *target, size_t bytes) {
    const void *source = input(a, name, bytes, 1);
    if (a->valid) memcpy(target, source, bytes);
}

static const int32_t *indices(arguments *a, const char *name, int64_t count, int64_t low, int64_t bound) {
    const int32_t *items = input(a, name, sizeof(int32_t), count);
    int inside = 1;
    for (int64_t index = 0; index < a->count; index++) inside &= (low <= items[index]) & (items[index] < bound);
    require(a, inside);
    return items;
}

/* Each list has from 1 to `longest` times `unit` items. */
static lists read_lists(arguments *a, const char *starts, const char *items, int unit, int64_t longest, int64_t bound) {
    lists read = {.starts = input(a, starts, sizeof(int32_t), ANY_COUNT)};
    read.count = a->count - 1;
    if (!require(a, read.count >= 0 && read.starts[0] == 0)) return (lists){0};
    for (int64_t index = 0; index < read.count; index++) {
        const int64_t length = (int64_t)read.starts[index + 1] - read.starts[index];
        require(a, length >= unit && length <= longest * unit && length % unit == 0);
    }
    read.items = indices(a, items, read.starts[read.count], 0, bound);
    return read;
}

/* Runs `call`, which gives a status, without the interpreter's lock. */
#define RUN(a, status, call) \
    if ((a)->valid) { Py_BEGIN_ALLOW_THREADS status = (call); Py_END_ALLOW_THREADS }

static PyObject *finish(arguments *a, int status, PyObject *result) {
    while (a->held) PyBuffer_Release(&a->buffers[--a->held]);
    if (a->valid && !status) return result ? result : Py_NewRef(Py_None);
    Py_XDECREF(result);
    PyErr_Clear();
    return a->valid ? PyErr_NoMemory() : PyErr_Format(PyExc_ValueError, "the kernel's arguments do not fit together");
}
