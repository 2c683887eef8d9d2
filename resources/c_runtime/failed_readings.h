/* Failed readings F are replaced by their expected value given the good ones G.
 *
 * With P the readings' precision matrix, that is the solution of P[F,F] d[F] = -P[F,G] d[G].
 * P is factorised as L D L' one failed reading at a time, so the gate can add to F cheaply. */
#pragma once

#include "arithmetic.h"
#include "layout_data.h"

/* A frame with f failed or rejected readings, of q, costs about q f^2 / 2 more multiplications.
 * If there are more than this, reading_mean replaces them, and the gate looks no further in that
 * frame. Define it lower to limit the time and the memory. */
#ifndef FEWPOINT_MOST_FAILURES
#define FEWPOINT_MOST_FAILURES FEWPOINT_READINGS
#endif

typedef struct {
    const double (*precision)[FEWPOINT_READINGS];
    int count;                       /* of failed readings */
    int factorised;                  /* how many of them have their column and pivot */
    int readings[FEWPOINT_READINGS]; /* F, in the order of elimination */
    double pivots[FEWPOINT_MOST_FAILURES + 1];                     /* D */
    double columns[FEWPOINT_MOST_FAILURES + 1][FEWPOINT_READINGS]; /* L */
} fewpoint_failures;

static inline int fewpoint_too_many(const fewpoint_failures *failures)
{
    return failures->count > FEWPOINT_MOST_FAILURES;
}

static inline void fewpoint_zero_failed(const fewpoint_failures *failures, double *d)
{
    for (int k = 0; k < failures->count; ++k) d[failures->readings[k]] = 0.0;
}

static inline void fewpoint_factorise(fewpoint_failures *failures)
{
    for (int k = failures->factorised; k < failures->count && k < FEWPOINT_MOST_FAILURES; ++k) {
        const int reading = failures->readings[k];
        double column[FEWPOINT_READINGS];
        for (int i = 0; i < FEWPOINT_READINGS; ++i) column[i] = failures->precision[reading][i];
        for (int j = 0; j < k; ++j) {
            const double *earlier = failures->columns[j];
            const double factor = -earlier[reading] * failures->pivots[j];
            fewpoint_add_scaled(column, factor, earlier, FEWPOINT_READINGS);
        }
        const double inverse = 1.0 / column[reading];
        for (int i = 0; i < FEWPOINT_READINGS; ++i) failures->columns[k][i] = inverse * column[i];
        failures->pivots[k] = column[reading];
    }
    failures->factorised = failures->count;
}

/* Replace the failed entries of the deviations d. */
static inline void fewpoint_fill(fewpoint_failures *failures, double *d)
{
    const int *lost = failures->readings;
    const int count = failures->count;
    fewpoint_zero_failed(failures, d);
    if (count < 1 || count >= FEWPOINT_READINGS || count > FEWPOINT_MOST_FAILURES) return;
    double x[FEWPOINT_READINGS] = {0.0};
    fewpoint_factorise(failures);
    for (int k = 0; k < count; ++k)
        x[k] = -fewpoint_dot(failures->precision[lost[k]], d, FEWPOINT_READINGS);
    for (int k = 0; k < count; ++k)
        for (int j = k + 1; j < count; ++j) x[j] -= failures->columns[k][lost[j]] * x[k];
    for (int k = count - 1; k >= 0; --k) {
        double value = x[k] / failures->pivots[k];
        for (int j = count - 1; j > k; --j) value -= failures->columns[k][lost[j]] * d[lost[j]];
        d[lost[k]] = value;
    }
}
