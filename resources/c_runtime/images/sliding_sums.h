/* The sums of a, a^2, b and b^2 over the overlap of each shift, each from its neighbour's. */
#pragma once

#include "../arithmetic.h"
#include "processor.h"

/* Each column's sums of pixels and of their squares, over a range of rows. */
typedef struct {
    fewpoint_pixel_sum sums[FEWPOINT_AREA_PITCH];
    int64_t squares[FEWPOINT_AREA_PITCH];
} fewpoint_band;

/* The window's part in one row of shifts. At the image's edge it differs from shift to shift. */
typedef struct {
    fewpoint_range rows;
    fewpoint_band band;
    double counts[FEWPOINT_PLANE_PITCH];    /* n, the pixels in the overlap */
    double sums[FEWPOINT_PLANE_PITCH];      /* of a */
    double variances[FEWPOINT_PLANE_PITCH]; /* n^2 var(a) */
} fewpoint_window_sums;

/* Add `count` rows to a band. Minus the sum of two squares always fits into 32 bits. */
FEWPOINT_INLINE void fewpoint_add_rows(fewpoint_band *FEWPOINT_RESTRICT band,
                                       const int16_t *FEWPOINT_RESTRICT pixels, int pitch,
                                       int width, int count)
{
    for (; count >= 4; count -= 4, pixels += 4 * pitch) {
        FEWPOINT_VECTOR_LOOP
        for (int x = 0; x < FEWPOINT_PADDED_PIXELS(width); ++x) {
            const int32_t p = pixels[x], q = pixels[x + pitch];
            const int32_t r = pixels[x + 2 * pitch], s = pixels[x + 3 * pitch];
            band->sums[x] += p + q + r + s;
            band->squares[x] -= (int64_t)(-(p * p) - q * q) + (-(r * r) - s * s);
        }
    }
    for (; count > 0; --count, pixels += pitch) {
        FEWPOINT_VECTOR_LOOP
        for (int x = 0; x < FEWPOINT_PADDED_PIXELS(width); ++x) {
            band->sums[x] += pixels[x];
            band->squares[x] += pixels[x] * pixels[x];
        }
    }
}

FEWPOINT_INLINE void fewpoint_exchange_row(fewpoint_band *FEWPOINT_RESTRICT band,
                                           const int16_t *leaving, const int16_t *entering,
                                           int width)
{
    FEWPOINT_VECTOR_LOOP
    for (int x = 0; x < FEWPOINT_PADDED_PIXELS(width); ++x) {
        const int32_t change = entering[x] - leaving[x];
        band->sums[x] += change;
        band->squares[x] += change * (entering[x] + leaving[x]);
    }
}

/* Set the sums of b and b^2 in row y of the shifts. Returns a bound on those of b^2: all
 * of their bits together, which is faster than their maximum and less than twice as much. */
FEWPOINT_INLINE int64_t fewpoint_slide_across(fewpoint_tile *tile, const fewpoint_band *band, int y)
{
    const int columns = tile->columns;
    fewpoint_pixel_sum sum = 0;
    int64_t square = 0, bound = 0;
    for (int x = 0; x < FEWPOINT_WINDOW_WIDTH; ++x) {
        sum += band->sums[x];
        square += band->squares[x];
    }
    for (int x = 0; x < columns; ++x) {
        tile->sums[y][x] = sum;
        tile->squares[y][x] = (double)square;
        bound |= square;
        sum += band->sums[x + FEWPOINT_WINDOW_WIDTH] - band->sums[x];
        square += band->squares[x + FEWPOINT_WINDOW_WIDTH] - band->squares[x];
    }
    return bound;
}

/* The same for every row. */
FEWPOINT_INLINE double fewpoint_sum_area(fewpoint_tile *tile)
{
    const int width = FEWPOINT_WINDOW_WIDTH + tile->columns - 1;
    fewpoint_band band = {{0}, {0}};
    int64_t bound = 0;
    fewpoint_add_rows(&band, tile->area, FEWPOINT_AREA_PITCH, width, FEWPOINT_WINDOW_HEIGHT);
    for (int y = 0; y < tile->rows; ++y) {
        if (y > 0) {
            const int16_t *leaving = tile->area + (y - 1) * FEWPOINT_AREA_PITCH;
            const int16_t *entering = leaving + FEWPOINT_WINDOW_HEIGHT * FEWPOINT_AREA_PITCH;
            fewpoint_exchange_row(&band, leaving, entering, width);
        }
        bound |= fewpoint_slide_across(tile, &band, y);
    }
    return (double)bound;
}

/* Start with all of the window's rows. Returns its sum of a^2. */
FEWPOINT_INLINE double fewpoint_sum_window(const fewpoint_tile *tile, fewpoint_window_sums *a)
{
    fewpoint_clear(a, sizeof *a);
    a->rows = fewpoint_span(0, FEWPOINT_WINDOW_HEIGHT);
    fewpoint_add_rows(&a->band, tile->window, FEWPOINT_WINDOW_PITCH, FEWPOINT_WINDOW_WIDTH,
                      FEWPOINT_WINDOW_HEIGHT);
    int64_t energy = 0;
    for (int x = 0; x < FEWPOINT_WINDOW_WIDTH; ++x) energy += a->band.squares[x];
    return (double)energy;
}

/* The window's pixels along one axis that a shift keeps inside the image. */
static inline fewpoint_range fewpoint_overlap(fewpoint_range inside, int shift, int window)
{
    const fewpoint_range moved = {inside.start - shift, inside.end - shift};
    return fewpoint_cut(moved, fewpoint_span(0, window));
}

FEWPOINT_INLINE void fewpoint_move_band(
    fewpoint_window_sums *a, const int16_t *window, fewpoint_range rows)
{
    static const int16_t none[FEWPOINT_WINDOW_PITCH] = {0};
    for (int y = 0; y < FEWPOINT_WINDOW_HEIGHT; ++y) {
        const int16_t *row = window + y * FEWPOINT_WINDOW_PITCH;
        const int was = fewpoint_in(a->rows, y), is = fewpoint_in(rows, y);
        if (was == is) continue;
        fewpoint_exchange_row(&a->band, was ? row : none, is ? row : none, FEWPOINT_WINDOW_WIDTH);
    }
    a->rows = rows;
}

/* Bring the window's sums to row y of the shifts. Rows are visited in order, from 0. */
FEWPOINT_INLINE void fewpoint_slide_window(
    const fewpoint_tile *tile, fewpoint_window_sums *a, int y)
{
    const fewpoint_range rows = fewpoint_overlap(tile->inside.y, y, FEWPOINT_WINDOW_HEIGHT);
    if (rows.start != a->rows.start || rows.end != a->rows.end)
        fewpoint_move_band(a, tile->window, rows);
    else if (y > 0)
        return;
    double sums[FEWPOINT_WINDOW_WIDTH + 1], squares[FEWPOINT_WINDOW_WIDTH + 1];
    sums[0] = squares[0] = 0.0;
    for (int x = 0; x < FEWPOINT_WINDOW_WIDTH; ++x) {
        sums[x + 1] = sums[x] + (double)a->band.sums[x];
        squares[x + 1] = squares[x] + (double)a->band.squares[x];
    }
    for (int x = 0; x < tile->columns; ++x) {
        const fewpoint_range kept = fewpoint_overlap(tile->inside.x, x, FEWPOINT_WINDOW_WIDTH);
        const double count = a->counts[x] = fewpoint_length(kept) * fewpoint_length(rows);
        const double sum = a->sums[x] = sums[kept.end] - sums[kept.start];
        a->variances[x] = count * (squares[kept.end] - squares[kept.start]) - sum * sum;
    }
}
