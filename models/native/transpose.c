/* Between frames that lie one after another and frames that lie side by side. */
#include <string.h>

#include "kernel.h"

enum { TILE = 16 };

typedef int8_t line __attribute__((vector_size(TILE)));

#ifdef __clang__
#define PICK(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define PICK(a, b, ...) __builtin_shuffle(a, b, (line){__VA_ARGS__})
#endif

/* Four perfect shuffles of a tile's bytes exchange the two halves of each one's index. */
static inline void transpose_tile(const int8_t *from, size_t from_stride, int8_t *to, size_t to_stride) {
    line now[TILE], next[TILE];
    for (int at = 0; at < TILE; at++) memcpy(&now[at], from + at * from_stride, TILE);
    for (int round = 0; round < 4; round++) {
        for (int at = 0; at < TILE / 2; at++) {
            const line a = now[at], b = now[at + TILE / 2];
            next[2 * at] = PICK(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            next[2 * at + 1] = PICK(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
        }
        for (int at = 0; at < TILE; at++) now[at] = next[at];
    }
    for (int at = 0; at < TILE; at++) memcpy(to + at * to_stride, &now[at], TILE);
}

/* The last tile overlaps the one before. */
static inline size_t tile_start(size_t first, size_t count) { return first + TILE > count ? count - TILE : first; }

void transpose(const void *source, size_t from_stride, void *target, size_t to_stride, size_t lines, size_t places) {
    const int8_t *from = source;
    int8_t *to = target;
    if (lines < TILE || places < TILE) {
        for (size_t line = 0; line < lines; line++)
            for (size_t place = 0; place < places; place++) to[place * to_stride + line] = from[line * from_stride + place];
        return;
    }
    for (size_t first_line = 0; first_line < lines; first_line += TILE)
        for (size_t first_place = 0; first_place < places; first_place += TILE) {
            const size_t line = tile_start(first_line, lines), place = tile_start(first_place, places);
            transpose_tile(from + line * from_stride + place, from_stride, to + place * to_stride + line, to_stride);
        }
}
