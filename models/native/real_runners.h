/* The floating-point work of one path. The including file defines VECTOR_BYTES and PATH_NAME. */
#include "reals.h"

#include "modem.h"
#include "reference.h"

enum { QUANTISED_AT_ONCE = 1024 };

INLINE void quantise_some(const void *llrs, int count, double step, int limit, int8_t *restrict lanes, census *seen,
                          const int are_doubles) {
    const double rounder = 6755399441055744.0, most = limit;
    int32_t rounded[QUANTISED_AT_ONCE], not_numbers = 0, saturated = 0, vanished = 0;
    for (int at = 0; at < count; at++) {
        double steps = (are_doubles ? ((const double *)llrs)[at] : ((const float *)llrs)[at]) / step;
        steps = steps > most ? most : steps;
        steps = steps < -most ? -most : steps;
        steps = steps == steps ? steps : most + 1; /* which marks a NaN */
        rounded[at] = (int32_t)(steps + rounder - rounder);
    }
    for (int at = 0; at < count; at++) {
        lanes[at] = (int8_t)rounded[at];
        not_numbers += rounded[at] > limit, saturated += abs(rounded[at]) == limit, vanished += !rounded[at];
    }
    seen->not_numbers += not_numbers, seen->saturated += saturated, seen->vanished += vanished;
}

PATH static census quantise(const void *llrs, int are_doubles, size_t count, double step, int limit, int8_t *lanes) {
    census seen = {0};
    for (size_t first = 0; first < count; first += QUANTISED_AT_ONCE) {
        const int now = count - first < QUANTISED_AT_ONCE ? (int)(count - first) : QUANTISED_AT_ONCE;
        if (are_doubles) quantise_some((const double *)llrs + first, now, step, limit, lanes + first, &seen, 1);
        else quantise_some((const float *)llrs + first, now, step, limit, lanes + first, &seen, 0);
    }
    return seen;
}

const real_path PATH_NAME = {send, decode_reals, quantise};
