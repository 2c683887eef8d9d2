/* The score of each shift of a tile: c |c|, where c is the correlation coefficient.
 * Scores have the order of the coefficients, and need no square root. */
#pragma once

#include "dot_products.h"
#include "fft_products.h"
#include "sliding_sums.h"

/* The score of a shift outside the search, or with too small an overlap. */
#define FEWPOINT_NOT_TRIED (-2.0)

FEWPOINT_INLINE void fewpoint_add_dot_products(
    fewpoint_tile *tile, const int16_t *window, double weight)
{
    const int columns = FEWPOINT_PADDED_SHIFTS(tile->columns);
    const double kept = weight > 1.0; /* the lowest digit starts the sums */
    fewpoint_dot_products(tile, window);
    for (int y = 0; y < tile->rows; ++y) {
        FEWPOINT_VECTOR_LOOP
        for (int x = 0; x < columns; ++x)
            tile->products[y][x] = kept * tile->products[y][x] + weight * tile->dot_products[y][x];
    }
}

/* For windows so large and so full of contrast that even digits of 2 bits could overflow. */
static inline void fewpoint_long_products(fewpoint_tile *tile)
{
    for (int y = 0; y < tile->rows; ++y) {
        for (int x = 0; x < tile->columns; ++x) {
            int64_t sum = 0;
            for (int j = 0; j < FEWPOINT_WINDOW_HEIGHT; ++j)
                for (int i = 0; i < FEWPOINT_WINDOW_WIDTH; ++i)
                    sum += tile->window[j * FEWPOINT_WINDOW_PITCH + i]
                           * tile->area[(y + j) * FEWPOINT_AREA_PITCH + x + i];
            tile->products[y][x] = (double)sum;
        }
    }
}

/* Split digits[1] into a low digit in digits[0], at most half the base in size, and the rest. */
FEWPOINT_INLINE void fewpoint_split_digit(fewpoint_tile *tile, int bits)
{
    const int base = 1 << bits, bias = 32768 + base / 2;
    for (int i = 0; i < FEWPOINT_WINDOW_ROWS * FEWPOINT_WINDOW_PITCH; ++i) {
        const int biased = tile->digits[1][i] + bias;
        tile->digits[0][i] = (int16_t)((biased & (base - 1)) - base / 2);
        tile->digits[1][i] = (int16_t)((biased >> bits) - (32768 >> bits));
    }
}

/* No sum of products exceeds the product of the norms of a and b. If that could overflow 32 bits,
 * the window is multiplied digit by digit. */
FEWPOINT_INLINE void fewpoint_direct_products(
    fewpoint_tile *tile, double window_energy, double area_energy)
{
    const double limit = (INT32_MAX - 1.0) / sqrt(area_energy + 1.0);
    const double unit_norm = sqrt((double)FEWPOINT_WINDOW_PIXELS);
    double norm = sqrt(window_energy), weight = 1.0;
    if (norm <= limit) {
        fewpoint_add_dot_products(tile, tile->window, weight);
        return;
    }
    int bits = 15;
    while (bits >= 2 && unit_norm * (1 << (bits - 1)) > limit) --bits;
    if (bits < 2) {
        fewpoint_long_products(tile);
        return;
    }
    for (int i = 0; i < FEWPOINT_WINDOW_ROWS * FEWPOINT_WINDOW_PITCH; ++i)
        tile->digits[1][i] = tile->window[i];
    while (norm > limit) {
        fewpoint_split_digit(tile, bits);
        fewpoint_add_dot_products(tile, tile->digits[0], weight);
        weight *= 1 << bits;
        norm = norm / (1 << bits) + unit_norm / 2;
    }
    fewpoint_add_dot_products(tile, tile->digits[1], weight);
}

FEWPOINT_INLINE void fewpoint_score_row(fewpoint_tile *tile, const fewpoint_window_sums *a, int y)
{
    const int columns = tile->columns;
    FEWPOINT_VECTOR_LOOP
    for (int x = 0; x < FEWPOINT_PADDED_SHIFTS(columns); ++x) {
        const double count = a->counts[x], sum = (double)tile->sums[y][x];
        const double covariance = count * tile->products[y][x] - a->sums[x] * sum;
        const double variance = fabs(a->variances[x] * (count * tile->squares[y][x] - sum * sum));
        /* The square is at most the variance, so a blank patch scores zero. */
        const double square = FEWPOINT_MIN(covariance * covariance, variance);
        tile->scores[y + 1][x + 1] = copysign(square, covariance) / (variance + DBL_MIN);
    }
    if (FEWPOINT_MIN(a->counts[0], a->counts[columns - 1]) < FEWPOINT_MIN_OVERLAP)
        for (int x = 0; x < columns; ++x)
            if (a->counts[x] < FEWPOINT_MIN_OVERLAP)
                tile->scores[y + 1][x + 1] = FEWPOINT_NOT_TRIED;
    tile->scores[y + 1][0] = tile->scores[y + 1][columns + 1] = FEWPOINT_NOT_TRIED;
}

/* Copy the local maxima of row y. Without branches this takes the same time in every frame. */
FEWPOINT_INLINE void fewpoint_find_maxima(fewpoint_tile *tile, int y)
{
    const int columns = FEWPOINT_PADDED_SHIFTS(tile->columns);
    FEWPOINT_VECTOR_LOOP
    for (int x = 0; x < columns; ++x) {
        const double score = tile->scores[y + 1][x + 1];
        double around = fewpoint_higher(tile->scores[y + 1][x], tile->scores[y + 1][x + 2]);
        around = fewpoint_higher(around, tile->scores[y][x]);
        around = fewpoint_higher(around, tile->scores[y][x + 1]);
        around = fewpoint_higher(around, tile->scores[y][x + 2]);
        around = fewpoint_higher(around, tile->scores[y + 2][x]);
        around = fewpoint_higher(around, tile->scores[y + 2][x + 1]);
        around = fewpoint_higher(around, tile->scores[y + 2][x + 2]);
        tile->maxima[y][x] = around > score ? FEWPOINT_NOT_TRIED : score;
    }
}

/* Set the scores and the maxima of a tile whose window and area are loaded.
 * Shift (x, y) is at scores[y + 1][x + 1]. */
FEWPOINT_INLINE void fewpoint_score_tile(fewpoint_tile *tile)
{
    fewpoint_window_sums a;
    const double window_energy = fewpoint_sum_window(tile, &a);
    const double area_energy = fewpoint_sum_area(tile);
#if FEWPOINT_USES_FFT
    if (tile->columns * tile->rows > FEWPOINT_FFT_SHIFTS)
        fewpoint_fft_products(tile);
    else
#endif
        fewpoint_direct_products(tile, window_energy, area_energy);
    for (int x = 0; x < tile->columns + 2; ++x)
        tile->scores[0][x] = tile->scores[tile->rows + 1][x] = FEWPOINT_NOT_TRIED;
    /* The maxima follow a few rows behind, in the time that the scores wait for their divisions. */
    for (int y = 0; y < tile->rows + 4; ++y) {
        if (y < tile->rows) {
            fewpoint_slide_window(tile, &a, y);
            fewpoint_score_row(tile, &a, y);
        }
        if (y >= 4) fewpoint_find_maxima(tile, y - 4);
    }
}
