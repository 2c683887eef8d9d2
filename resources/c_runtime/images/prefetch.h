/* Brings the next window's pixels into the cache, a few rows at a time, while this one is being
 * multiplied. A new image is not in the cache, and a burst of requests would wait for memory. */
#pragma once

#include "../compiler.h"

typedef struct {
    const unsigned char *start;
    size_t row_bytes, stride_bytes;
    int rows; /* that are still to be fetched. The last comes first */
} fewpoint_prefetch;

FEWPOINT_INLINE void fewpoint_prefetch_row(fewpoint_prefetch *ahead)
{
#if defined(__GNUC__)
    if (ahead->rows <= 0) return;
    const unsigned char *row = ahead->start + (size_t)--ahead->rows * ahead->stride_bytes;
    __builtin_prefetch(row, 0, 2);
    __builtin_prefetch(row + ahead->row_bytes / 2, 0, 2);
    __builtin_prefetch(row + ahead->row_bytes - 1, 0, 2);
#else
    (void)ahead;
#endif
}
