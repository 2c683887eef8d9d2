/* The sum of a b at every shift of a wide tile, by FFT.
 *
 * Let z = b + i a', where a' is the window turned by 180 degrees. The imaginary part of z convolved
 * with itself is twice the correlation of a and b. So the steps are: transform, square, transform.
 * The sums are whole numbers, and in double precision rounding makes them exact. */
#pragma once

#include "../arithmetic.h"
#include "workspace.h"

#if FEWPOINT_USES_FFT

static inline void fewpoint_plan_fft(fewpoint_fft *fft)
{
    for (int k = 0; k < FEWPOINT_FFT_SIZE / 2; ++k) {
        const double angle = -6.283185307179586 * k / FEWPOINT_FFT_SIZE;
        fft->cosines[k] = cos(angle);
        fft->sines[k] = sin(angle);
    }
    for (int k = 1; k < FEWPOINT_FFT_SIZE; ++k)
        fft->reversed[k] = fft->reversed[k / 2] / 2 + k % 2 * (FEWPOINT_FFT_SIZE / 2);
}

/* The index of -k, since a transform is periodic. */
static inline int fewpoint_mirrored(int k)
{
    return (FEWPOINT_FFT_SIZE - k) & (FEWPOINT_FFT_SIZE - 1);
}

FEWPOINT_INLINE void fewpoint_radix_2(
    fewpoint_octet *FEWPOINT_RESTRICT a, fewpoint_octet *FEWPOINT_RESTRICT b)
{
    FEWPOINT_VECTOR_LOOP
    for (int i = 0; i < 8; ++i) {
        const double re = a->re[i] - b->re[i], im = a->im[i] - b->im[i];
        a->re[i] += b->re[i];
        a->im[i] += b->im[i];
        b->re[i] = re;
        b->im[i] = im;
    }
}

/* Two radix-2 steps in one: the first with the twiddle factor u = w^2, the second with w. */
FEWPOINT_INLINE void fewpoint_radix_4(
    fewpoint_octet *FEWPOINT_RESTRICT a, fewpoint_octet *FEWPOINT_RESTRICT b,
    fewpoint_octet *FEWPOINT_RESTRICT c, fewpoint_octet *FEWPOINT_RESTRICT d,
    const fewpoint_fft *fft, int turn)
{
    const double wr = fft->cosines[turn], wi = fft->sines[turn];
    const double ur = fft->cosines[2 * turn], ui = fft->sines[2 * turn];
    const double vr = wr * ur - wi * ui, vi = wr * ui + wi * ur;
    FEWPOINT_VECTOR_LOOP
    for (int i = 0; i < 8; ++i) {
        const double br = ur * b->re[i] - ui * b->im[i], bi = ur * b->im[i] + ui * b->re[i];
        const double cr = wr * c->re[i] - wi * c->im[i], ci = wr * c->im[i] + wi * c->re[i];
        const double dr = vr * d->re[i] - vi * d->im[i], di = vr * d->im[i] + vi * d->re[i];
        const double sum_r = a->re[i] + br, sum_i = a->im[i] + bi;
        const double difference_r = a->re[i] - br, difference_i = a->im[i] - bi;
        a->re[i] = sum_r + (cr + dr);
        a->im[i] = sum_i + (ci + di);
        b->re[i] = difference_r + (ci - di);
        b->im[i] = difference_i - (cr - dr);
        c->re[i] = sum_r - (cr + dr);
        c->im[i] = sum_i - (ci + di);
        d->re[i] = difference_r - (ci - di);
        d->im[i] = difference_i + (cr - dr);
    }
}

/* Eight transforms in place, from bit-reversed order to natural order. */
FEWPOINT_INLINE void fewpoint_transform(const fewpoint_fft *fft, fewpoint_octet *line)
{
    int done = 1; /* the length of the transforms so far */
#if FEWPOINT_FFT_SIZE == 128
    for (int k = 0; k < FEWPOINT_FFT_SIZE; k += 2) fewpoint_radix_2(line + k, line + k + 1);
    done = 2;
#endif
    for (; done < FEWPOINT_FFT_SIZE; done *= 4) {
        const int step = FEWPOINT_FFT_SIZE / (4 * done);
        for (int k = 0; k < done; ++k)
            for (int i = k; i < FEWPOINT_FFT_SIZE; i += 4 * done)
                fewpoint_radix_4(line + i, line + i + done, line + i + 2 * done,
                                 line + i + 3 * done, fft, k * step);
    }
}

/* Fill eight columns of the grid with z, and transform them. */
FEWPOINT_INLINE void fewpoint_transform_columns(fewpoint_tile *tile, int left)
{
    fewpoint_fft *fft = &tile->fft;
    fewpoint_octet *line = fft->grid[left / 8];
    fewpoint_clear(line, sizeof fft->grid[0]);
    for (int i = 0; i < 8; ++i) {
        const int x = left + i, turned = fewpoint_mirrored(x);
        if (x < tile->inside.x.end)
            for (int y = 0; y < tile->inside.y.end; ++y)
                line[fft->reversed[y]].re[i] = tile->area[y * FEWPOINT_AREA_PITCH + x];
        if (turned < FEWPOINT_WINDOW_WIDTH)
            for (int y = 0; y < FEWPOINT_WINDOW_HEIGHT; ++y)
                line[fft->reversed[fewpoint_mirrored(y)]].im[i] =
                    tile->window[y * FEWPOINT_WINDOW_PITCH + turned];
    }
    fewpoint_transform(fft, line);
}

FEWPOINT_INLINE void fewpoint_square(
    fewpoint_octet *FEWPOINT_RESTRICT square, const fewpoint_octet *FEWPOINT_RESTRICT z)
{
    FEWPOINT_VECTOR_LOOP
    for (int i = 0; i < 8; ++i) {
        square->re[i] = z->re[i] * z->re[i] - z->im[i] * z->im[i];
        square->im[i] = 2.0 * z->re[i] * z->im[i];
    }
}

/* Transform eight rows of the grid, square them, and transform back their first `columns`.
 * A second forward transform is the inverse one, mirrored. */
FEWPOINT_INLINE void fewpoint_convolve_rows(fewpoint_fft *fft, int top, int columns)
{
    fewpoint_octet *spectrum = fft->lines[0], *result = fft->lines[1];
    for (int x = 0; x < FEWPOINT_FFT_SIZE; ++x) {
        const fewpoint_octet *rows = &fft->grid[x >> 3][top];
        for (int i = 0; i < 8; ++i) {
            spectrum[fft->reversed[x]].re[i] = rows[i].re[x & 7];
            spectrum[fft->reversed[x]].im[i] = rows[i].im[x & 7];
        }
    }
    fewpoint_transform(fft, spectrum);
    for (int k = 0; k < FEWPOINT_FFT_SIZE; ++k)
        fewpoint_square(result + fft->reversed[k], spectrum + k);
    fewpoint_transform(fft, result);
    for (int x = 0; x < columns; ++x) {
        fewpoint_octet *rows = &fft->grid[x >> 3][top];
        for (int i = 0; i < 8; ++i) {
            rows[i].re[x & 7] = result[fewpoint_mirrored(x)].re[i];
            rows[i].im[x & 7] = result[fewpoint_mirrored(x)].im[i];
        }
    }
}

/* Transform eight columns back, and store their sums. */
FEWPOINT_INLINE void fewpoint_finish_columns(fewpoint_tile *tile, int left)
{
    fewpoint_fft *fft = &tile->fft;
    fewpoint_octet *line = fft->lines[0];
    for (int y = 0; y < FEWPOINT_FFT_SIZE; ++y) line[fft->reversed[y]] = fft->grid[left / 8][y];
    fewpoint_transform(fft, line);
    const double scale = 0.5 / (FEWPOINT_FFT_SIZE * FEWPOINT_FFT_SIZE);
    for (int y = 0; y < tile->rows; ++y) {
        for (int x = left; x < FEWPOINT_MIN(left + 8, tile->columns); ++x) {
            const double sum = scale * line[fewpoint_mirrored(y)].im[x - left];
            tile->products[y][x] = (double)(int64_t)(sum + copysign(0.5, sum));
        }
    }
}

FEWPOINT_INLINE void fewpoint_fft_products(fewpoint_tile *tile)
{
    if (!tile->fft.reversed[1]) fewpoint_plan_fft(&tile->fft);
    for (int x = 0; x < FEWPOINT_FFT_SIZE; x += 8) fewpoint_transform_columns(tile, x);
    for (int y = 0; y < FEWPOINT_FFT_SIZE; y += 8)
        fewpoint_convolve_rows(&tile->fft, y, tile->columns);
    for (int x = 0; x < tile->columns; x += 8) fewpoint_finish_columns(tile, x);
}

#endif
