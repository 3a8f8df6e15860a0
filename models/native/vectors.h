/* Vector operations for one path. The including file defines LANE_BITS (8 or 16) and USE_AVX2 (0 or 1). */
#include "kernel.h"

#if LANE_BITS == 8
typedef int8_t lane;
#else
typedef int16_t lane;
#endif

#if USE_AVX2
#include <immintrin.h>
#define VECTOR_BYTES 32
#define PATH __attribute__((target("avx2")))
#else
#define VECTOR_BYTES 16 /* SSE2 and NEON */
#define PATH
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

#if USE_AVX2
#if LANE_BITS == 8
#define AVX2(name) _mm256_##name##_epi8
#else
#define AVX2(name) _mm256_##name##_epi16
#endif
INLINE vector least(vector a, vector b) { return (vector)AVX2(min)((__m256i)a, (__m256i)b); }
INLINE vector greatest(vector a, vector b) { return (vector)AVX2(max)((__m256i)a, (__m256i)b); }
INLINE vector magnitude(vector a) { return (vector)AVX2(abs)((__m256i)a); }
INLINE vector with_sign(vector a, vector nonzero) { return (vector)AVX2(sign)((__m256i)a, (__m256i)nonzero); }
#else
INLINE vector least(vector a, vector b) { return b ^ ((a ^ b) & (a < b)); }
INLINE vector greatest(vector a, vector b) { return a ^ ((a ^ b) & (a < b)); }
INLINE vector with_sign(vector a, vector sign) { return (a ^ (sign < 0)) - (sign < 0); }
INLINE vector magnitude(vector a) { return with_sign(a, a); }
#endif
