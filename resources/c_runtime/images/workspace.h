/* The sizes and the memory of the correlation.
 *
 * A window is slid over its search area, and each shift is scored by the correlation coefficient
 * of the pixels that overlap. All sums are whole numbers and exact, so every processor, and every
 * way of computing them, gives the same scores. A wide search is divided into tiles, so that the
 * memory does not grow with it. */
#pragma once

#include <math.h>
#include <stdint.h>

#include "../layout_data.h"
#include "prefetch.h"

/* Pixels added to every side of each search, as by replay's --extra-search. */
#ifndef FEWPOINT_EXTRA_SEARCH
#define FEWPOINT_EXTRA_SEARCH 0
#endif

#define FEWPOINT_WINDOW_PIXELS (FEWPOINT_WINDOW_WIDTH * FEWPOINT_WINDOW_HEIGHT)
#define FEWPOINT_WINDOW_SIDE FEWPOINT_MAX(FEWPOINT_WINDOW_WIDTH, FEWPOINT_WINDOW_HEIGHT)

/* The FFT is square, and holds a window with at least 49 shifts along each axis. */
#define FEWPOINT_FFT_SIZE (FEWPOINT_WINDOW_SIDE <= 80 ? 128 : 256)
#define FEWPOINT_FITS_FFT (FEWPOINT_WINDOW_SIDE <= 208)

/* The most shifts in a tile, across and down. */
#define FEWPOINT_TILE_SIZE(shifts, window)             \
    FEWPOINT_MIN((shifts) + 2 * FEWPOINT_EXTRA_SEARCH, \
                 FEWPOINT_FITS_FFT ? FEWPOINT_MIN(FEWPOINT_FFT_SIZE + 1 - (window), 97) : 65)
#define FEWPOINT_TILE_COLUMNS FEWPOINT_TILE_SIZE(FEWPOINT_SEARCH_COLUMNS, FEWPOINT_WINDOW_WIDTH)
#define FEWPOINT_TILE_ROWS FEWPOINT_TILE_SIZE(FEWPOINT_SEARCH_ROWS, FEWPOINT_WINDOW_HEIGHT)

/* A tile with more shifts than this is faster by FFT than by direct products. */
#ifndef FEWPOINT_FFT_SHIFTS
#define FEWPOINT_FFT_SHIFTS (550 * FEWPOINT_FFT_SIZE * FEWPOINT_FFT_SIZE / FEWPOINT_WINDOW_PIXELS)
#endif
#if FEWPOINT_FITS_FFT && FEWPOINT_TILE_COLUMNS * FEWPOINT_TILE_ROWS > FEWPOINT_FFT_SHIFTS
#define FEWPOINT_USES_FFT 1
#else
#define FEWPOINT_USES_FFT 0
#endif

/* Arrays are padded, so that loops can take whole vectors and whole blocks of rows. No size depends
 * on the instruction set: files that are compiled with different flags can share a state. */
enum {
    FEWPOINT_MOST_COLUMNS = FEWPOINT_TILE_COLUMNS,
    FEWPOINT_MOST_ROWS = FEWPOINT_TILE_ROWS,
    FEWPOINT_PLANE_PITCH = FEWPOINT_ROUND_UP(FEWPOINT_TILE_COLUMNS, 8),
    FEWPOINT_PLANE_ROWS = FEWPOINT_MAX(FEWPOINT_TILE_ROWS, 5),
    FEWPOINT_WINDOW_PITCH = FEWPOINT_ROUND_UP(FEWPOINT_WINDOW_WIDTH, 32),
    FEWPOINT_WINDOW_ROWS = FEWPOINT_ROUND_UP(FEWPOINT_WINDOW_HEIGHT, 8),
    FEWPOINT_AREA_PITCH = FEWPOINT_ROUND_UP(FEWPOINT_WINDOW_PITCH + FEWPOINT_PLANE_PITCH, 32),
    FEWPOINT_AREA_ROWS = FEWPOINT_WINDOW_ROWS + FEWPOINT_PLANE_ROWS - 1
};

/* A sum of a window's pixels. */
#if FEWPOINT_WINDOW_PIXELS < 32768
typedef int32_t fewpoint_pixel_sum;
#else
typedef int64_t fewpoint_pixel_sum;
#endif

/* The whole numbers from `start` up to, but without, `end`. */
typedef struct {
    int start, end;
} fewpoint_range;

typedef struct {
    fewpoint_range x, y;
} fewpoint_box;

static inline int fewpoint_length(fewpoint_range range)
{
    return range.end - range.start;
}

static inline fewpoint_range fewpoint_span(int start, int length)
{
    const fewpoint_range range = {start, start + length};
    return range;
}

static inline int fewpoint_in(fewpoint_range range, int value)
{
    return value >= range.start && value < range.end;
}

/* The part of `range` within `limits`. Its length is not positive if there is none. */
static inline fewpoint_range fewpoint_cut(fewpoint_range range, fewpoint_range limits)
{
    range.start = FEWPOINT_MAX(range.start, limits.start);
    range.end = FEWPOINT_MIN(range.end, limits.end);
    return range;
}

#if FEWPOINT_USES_FFT
/* One complex number from each of eight transforms that run side by side. */
typedef struct {
    double re[8], im[8];
} fewpoint_octet;

typedef struct {
    fewpoint_octet grid[FEWPOINT_FFT_SIZE / 8][FEWPOINT_FFT_SIZE]; /* [x / 8][y], lane x % 8 */
    fewpoint_octet lines[2][FEWPOINT_FFT_SIZE];
    double cosines[FEWPOINT_FFT_SIZE / 2], sines[FEWPOINT_FFT_SIZE / 2];
    int reversed[FEWPOINT_FFT_SIZE]; /* each index with its bits in reverse order */
} fewpoint_fft;
#endif

typedef enum { FEWPOINT_NOT_ASKED, FEWPOINT_NO_AVX2, FEWPOINT_AVX2 } fewpoint_processor;

/* One window a, and the part b of the second image that a tile of its shifts covers.
 * The planes are indexed by shift, from the tile's first. */
typedef struct {
    int16_t window[FEWPOINT_WINDOW_ROWS * FEWPOINT_WINDOW_PITCH]; /* its padding stays zero */
    int16_t area[FEWPOINT_AREA_ROWS * FEWPOINT_AREA_PITCH];       /* zero outside the image */
    int16_t digits[2][FEWPOINT_WINDOW_ROWS * FEWPOINT_WINDOW_PITCH];
    int16_t packed[FEWPOINT_AREA_ROWS * FEWPOINT_AREA_PITCH]; /* the area, rearranged */

    double products[FEWPOINT_PLANE_ROWS][FEWPOINT_PLANE_PITCH];         /* the sums of a b */
    double squares[FEWPOINT_PLANE_ROWS][FEWPOINT_PLANE_PITCH];          /* the sums of b^2 */
    double maxima[FEWPOINT_PLANE_ROWS][FEWPOINT_PLANE_PITCH];           /* of the scores */
    fewpoint_pixel_sum sums[FEWPOINT_PLANE_ROWS][FEWPOINT_PLANE_PITCH]; /* of b */
    int32_t dot_products[FEWPOINT_PLANE_ROWS][FEWPOINT_PLANE_PITCH];
#if FEWPOINT_USES_FFT
    fewpoint_fft fft;
#endif
    double scores[FEWPOINT_PLANE_ROWS + 2][FEWPOINT_PLANE_PITCH + 2]; /* with a border */

    int columns, rows;   /* of shifts */
    fewpoint_box inside; /* the part of `area` that lies in the image */
    int has_bytes;       /* whether a fits into signed bytes, and b into unsigned ones */
    fewpoint_prefetch next_window, next_area;
    fewpoint_processor processor;
} fewpoint_tile;
