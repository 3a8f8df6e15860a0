/* Vectors of floats. Only operations that IEEE 754 rounds in one way are used, so all paths give the same bits. */
#include "path.h"

enum { REALS = VECTOR_BYTES / sizeof(float) };

typedef float reals __attribute__((vector_size(VECTOR_BYTES), may_alias));
typedef int32_t integers __attribute__((vector_size(VECTOR_BYTES), may_alias));
typedef uint32_t words __attribute__((vector_size(VECTOR_BYTES), may_alias));
typedef int8_t small_integers __attribute__((vector_size(REALS), may_alias, aligned(1)));

#define LN_2 0.69314718f
#define ROUNDER 12582912.0f /* adding it leaves the nearest integer in a float's low bits */

INLINE reals all(float value) { return (reals){0} + value; }

INLINE reals chosen(integers mask, reals if_set, reals if_clear) {
    return (reals)((mask & (integers)if_set) | (~mask & (integers)if_clear));
}

#ifdef WHOLE
INLINE reals lesser(reals a, reals b) { return WHOLE(min_ps)(a, b); }
INLINE reals greater(reals a, reals b) { return WHOLE(max_ps)(a, b); }
INLINE reals root(reals a) { return WHOLE(sqrt_ps)(a); }
#else
INLINE reals lesser(reals a, reals b) { return chosen(a < b, a, b); }
INLINE reals greater(reals a, reals b) { return chosen(a > b, a, b); }
INLINE reals root(reals a) {
    for (int at = 0; at < REALS; at++) a[at] = __builtin_sqrtf(a[at]);
    return a;
}
#endif

INLINE reals size_of(reals a) { return (reals)((integers)a & INT32_MAX); }

INLINE reals flipped(reals a, integers sign) { return (reals)((integers)a ^ (sign & INT32_MIN)); }

/* exp(x) for x from -80 to 0, within 2e-7 of it. */
INLINE reals exponential(reals x) {
    const reals rounded = x * (1 / LN_2) + ROUNDER, rest = x - (rounded - ROUNDER) * LN_2;
    const reals square = rest * rest, high = (1.f / 24 + rest * (1.f / 120)) + square * (1.f / 720);
    const reals series = (1 + rest) + square * ((0.5f + rest * (1.f / 6)) + square * high);
    return (reals)((words)series + ((words)rounded << 23));
}

/* log(a / b), of positive numbers. A power of two brings them near each other, and a series does the rest. */
INLINE reals log_of_ratio(reals a, reals b) {
    const integers octaves = ((integers)a - (integers)b + (1 << 22)) >> 23;
    const reals near = (reals)((words)b + ((words)octaves << 23)), s = (a - near) / (a + near), square = s * s;
    const reals series = (2 + square * (2.f / 3)) + square * square * (2.f / 5 + square * (2.f / 7));
    return __builtin_convertvector(octaves, reals) * LN_2 + s * series;
}
