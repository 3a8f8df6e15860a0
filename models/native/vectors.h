/* Vector operations for one path. The including file defines LANE_BITS (8 or 16) and VECTOR_BYTES (16, 32 or 64). */
#include "kernel.h"

#if LANE_BITS == 8
typedef int8_t lane;
#else
typedef int16_t lane;
#endif

#if VECTOR_BYTES == 64
#include <immintrin.h>
#define PATH __attribute__((target("avx512bw")))
#define WHOLE(name) _mm512_##name
#define EVERY_16_BYTES _mm512_broadcast_i32x4
typedef __m512i intrinsic;
#elif VECTOR_BYTES == 32
#include <immintrin.h>
#define PATH __attribute__((target("avx2")))
#define WHOLE(name) _mm256_##name
#define EVERY_16_BYTES _mm256_broadcastsi128_si256
typedef __m256i intrinsic;
#else
#define PATH /* SSE2 and NEON */
#endif

#define INLINE PATH static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")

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
