/* Vector operations for one path. The including file defines LANE_BITS (8 or 16) and VECTOR_BYTES (16, 32 or 64). */
#include "path.h"

#if LANE_BITS == 8
typedef int8_t lane;
typedef uint8_t unsigned_lane;
#else
typedef int16_t lane;
typedef uint16_t unsigned_lane;
#endif

typedef lane vector __attribute__((vector_size(VECTOR_BYTES), may_alias));

enum { PARTS = STREAMS * sizeof(lane) / VECTOR_BYTES };

/* One value of every stream. */
typedef union {
    vector part[PARTS];
    lane stream[STREAMS];
} wide;

INLINE vector splat(int value) { return (vector){0} + (lane)value; }

#ifdef WHOLE
#if LANE_BITS == 8
#define LANES(name) WHOLE(name##_epi8)
#define TOP_BITS _mm512_movepi8_mask
#else
#define LANES(name) WHOLE(name##_epi16)
#define TOP_BITS _mm512_movepi16_mask
#endif
INLINE vector least(vector a, vector b) { return (vector)LANES(min)((intrinsic)a, (intrinsic)b); }
INLINE vector greatest(vector a, vector b) { return (vector)LANES(max)((intrinsic)a, (intrinsic)b); }
INLINE vector magnitude(vector a) { return (vector)LANES(abs)((intrinsic)a); }
INLINE vector with_sign(vector a, vector nonzero) {
#if VECTOR_BYTES == 64
    return (vector)LANES(mask_sub)((intrinsic)a, TOP_BITS((intrinsic)nonzero), (intrinsic)splat(0), (intrinsic)a);
#else
    return (vector)LANES(sign)((intrinsic)a, (intrinsic)nonzero);
#endif
}
#else
INLINE vector least(vector a, vector b) { return b ^ ((a ^ b) & (a < b)); }
INLINE vector greatest(vector a, vector b) { return a ^ ((a ^ b) & (a < b)); }
INLINE vector with_sign(vector a, vector sign) { return (a ^ (sign < 0)) - (sign < 0); }
INLINE vector magnitude(vector a) { return with_sign(a, a); }
#endif

INLINE int any_negative(vector a) {
#if VECTOR_BYTES == 64
    return TOP_BITS((intrinsic)a) != 0;
#elif VECTOR_BYTES == 32
    return _mm256_movemask_epi8((intrinsic)(a < 0)) != 0;
#else
    lane all = 0;
    for (size_t at = 0; at < VECTOR_BYTES / sizeof(lane); at++) all |= a[at];
    return all < 0;
#endif
}

/* Saturated at ±limit, which may be the lanes' own. */
INLINE vector sum(vector total, vector message, vector limit) {
#ifdef WHOLE
    return greatest(least((vector)LANES(adds)((intrinsic)total, (intrinsic)message), limit), -limit);
#else
    return greatest(least(total, limit - greatest(message, splat(0))), -limit - least(message, splat(0))) + message;
#endif
}

INLINE vector difference(vector total, vector message, vector limit) {
#ifdef WHOLE
    return greatest(least((vector)LANES(subs)((intrinsic)total, (intrinsic)message), limit), -limit);
#else
    return sum(total, -message, limit);
#endif
}

typedef unsigned_lane unsigned_vector __attribute__((vector_size(VECTOR_BYTES)));

/* A change may be too large for a lane, though the total that it leads to is not. */
INLINE vector wrapped_sum(vector a, vector b) { return (vector)((unsigned_vector)a + (unsigned_vector)b); }
INLINE vector wrapped_difference(vector a, vector b) { return (vector)((unsigned_vector)a - (unsigned_vector)b); }

/* Of a magnitude, and not below zero. */
INLINE vector reduced(vector a, vector by) {
#if defined(WHOLE) && LANE_BITS == 8
    return (vector)WHOLE(subs_epu8)((intrinsic)a, (intrinsic)by);
#else
    return greatest(a - by, splat(0));
#endif
}

#if LANE_BITS == 8
INLINE int8_t in_a_byte(lane total) { return total; }
#else
INLINE int8_t in_a_byte(lane total) { return (int8_t)(total > 127 ? 127 : total < -127 ? -127 : total); }
#endif
