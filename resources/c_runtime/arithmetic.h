/* Small loops over doubles, written so that a compiler turns them into vector instructions. */
#pragma once

#include "compiler.h"

/* A sum in eight parts, so that no addition waits for the one before it. */
typedef struct {
    double part[8];
} fewpoint_sum;

FEWPOINT_INLINE void fewpoint_add_products(
    fewpoint_sum *FEWPOINT_RESTRICT sum, const double *a, const double *b, int count)
{
    const int whole = count / 8 * 8;
    for (int i = 0; i < whole; i += 8) {
        sum->part[0] += a[i] * b[i];
        sum->part[1] += a[i + 1] * b[i + 1];
        sum->part[2] += a[i + 2] * b[i + 2];
        sum->part[3] += a[i + 3] * b[i + 3];
        sum->part[4] += a[i + 4] * b[i + 4];
        sum->part[5] += a[i + 5] * b[i + 5];
        sum->part[6] += a[i + 6] * b[i + 6];
        sum->part[7] += a[i + 7] * b[i + 7];
    }
    for (int i = whole; i < count; ++i) sum->part[0] += a[i] * b[i];
}

FEWPOINT_INLINE double fewpoint_total(const fewpoint_sum *sum)
{
    const double *p = sum->part;
    return ((p[0] + p[4]) + (p[2] + p[6])) + ((p[1] + p[5]) + (p[3] + p[7]));
}

FEWPOINT_INLINE double fewpoint_dot(const double *a, const double *b, int count)
{
    fewpoint_sum sum = {{0.0}};
    fewpoint_add_products(&sum, a, b, count);
    return fewpoint_total(&sum);
}

FEWPOINT_INLINE void fewpoint_add_scaled(
    double *FEWPOINT_RESTRICT sum, double factor, const double *FEWPOINT_RESTRICT terms, int count)
{
    for (int i = 0; i < count; ++i) sum[i] += factor * terms[i];
}

FEWPOINT_INLINE double fewpoint_higher(double a, double b)
{
    return a > b ? a : b;
}

static inline void fewpoint_clear(void *memory, size_t bytes)
{
    for (size_t i = 0; i < bytes; ++i) ((unsigned char *)memory)[i] = 0;
}
