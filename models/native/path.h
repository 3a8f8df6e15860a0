/* What the code of one path is compiled for. The including file defines VECTOR_BYTES. */
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

#if VECTOR_BYTES == 64
#include <immintrin.h>
#define PATH __attribute__((target("avx512bw,avx512vbmi")))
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
#ifdef __SANITIZE_ADDRESS__ /* GCC cannot unroll a loop whose bound the sanitizers check, and warns. */
#define UNROLL
#else
#define UNROLL _Pragma("GCC unroll 8")
#endif

static inline char *aligned(char *memory) { return memory + (-(uintptr_t)memory & 63); }
