/* The sum of a b at every shift of a tile, in 32 bits. Most of a frame's time is spent here.
 * The caller of fewpoint_dot_products makes sure that no sum overflows. */
#pragma once

#include "vectors.h"

#if FEWPOINT_LANES

#define FEWPOINT_KERNEL FEWPOINT_INLINE FEWPOINT_VECTOR_TARGET void

/* A block is up to 9 shifts, one below another, by 4 rows of the window. Its 9 sums, its 4 rows and
 * one row of the area fit into 16 registers, and 16 loads serve 36 multiplications. */
#define FEWPOINT_BLOCK 9

/* Steps are written out, because only constant indices keep an array in registers. */
#define FEWPOINT_EACH_SHIFT(step) \
    step(0); step(1); step(2); step(3); step(4); step(5); step(6); step(7); step(8)
#define FEWPOINT_EACH_ROW(step) \
    FEWPOINT_EACH_SHIFT(step); step(9); step(10); step(11); step(12); step(13); step(14)

typedef struct {
    const int16_t *window, *area;
    int depth;  /* the rows in one element: 1, or 2 for a pair of bytes */
    int shifts; /* in the block */
} fewpoint_block;

FEWPOINT_KERNEL fewpoint_accumulate(
    fewpoint_sums *s, int shift, fewpoint_block block, fewpoint_pixels a, fewpoint_pixels b)
{
    if (shift < 0 || shift >= block.shifts) return;
#ifdef fewpoint_multiply_add_bytes
    fewpoint_sums sums = block.depth == 2 ? fewpoint_multiply_add_bytes(s[shift], a, b)
                                          : fewpoint_multiply_add(s[shift], a, b);
#else
    fewpoint_sums sums = fewpoint_multiply_add(s[shift], a, b);
#endif
    FEWPOINT_KEEP_IN_REGISTER(sums);
    s[shift] = sums;
}

/* Row k of the area meets row j of the window at shift k - j. */
FEWPOINT_KERNEL fewpoint_multiply_row(
    fewpoint_sums *s, fewpoint_block block, const fewpoint_pixels *a, const int16_t *area, int k)
{
    if (k >= block.shifts + 3 * block.depth) return;
    const fewpoint_pixels b = fewpoint_load(area + k * FEWPOINT_AREA_PITCH);
    fewpoint_accumulate(s, k - 3 * block.depth, block, a[3], b);
    fewpoint_accumulate(s, k - 2 * block.depth, block, a[2], b);
    fewpoint_accumulate(s, k - block.depth, block, a[1], b);
    fewpoint_accumulate(s, k, block, a[0], b);
}

/* The whole window at the block's shifts. Their sums go into one column of `sums`. */
FEWPOINT_KERNEL fewpoint_multiply_block(fewpoint_sums (*sums)[4], int column, fewpoint_block block)
{
#define FEWPOINT_START(k) s[k] = fewpoint_zero()
#define FEWPOINT_MULTIPLY(k) fewpoint_multiply_row(s, block, a, area, k)
#define FEWPOINT_FINISH(k) if (k < block.shifts) sums[k][column] = s[k]
    const int pitch = block.depth * FEWPOINT_WINDOW_PITCH;
    fewpoint_sums s[FEWPOINT_BLOCK];
    FEWPOINT_EACH_SHIFT(FEWPOINT_START);
    for (int x = 0; x < FEWPOINT_WINDOW_WIDTH; x += FEWPOINT_LANES) {
        for (int y = 0; y < FEWPOINT_WINDOW_HEIGHT; y += 4 * block.depth) {
            const int16_t *window = block.window + y * FEWPOINT_WINDOW_PITCH + x;
            const int16_t *area = block.area + y * FEWPOINT_AREA_PITCH + x;
            fewpoint_pixels a[4];
            a[0] = fewpoint_load(window);
            a[1] = fewpoint_load(window + pitch);
            a[2] = fewpoint_load(window + 2 * pitch);
            a[3] = fewpoint_load(window + 3 * pitch);
            FEWPOINT_EACH_ROW(FEWPOINT_MULTIPLY);
        }
    }
    FEWPOINT_EACH_SHIFT(FEWPOINT_FINISH);
}

/* `shifts` rows of the tile from row `top`, one column after another. */
FEWPOINT_KERNEL fewpoint_multiply_rows(
    fewpoint_tile *tile, fewpoint_block block, int top, int shifts)
{
    fewpoint_sums sums[FEWPOINT_BLOCK][4];
    for (int k = 0; k < shifts; ++k) sums[k][1] = sums[k][2] = sums[k][3] = fewpoint_zero();
    block.shifts = shifts;
    block.area += top * FEWPOINT_AREA_PITCH;
    for (int x = 0; x < tile->columns; ++x, ++block.area) {
        fewpoint_prefetch_row(&tile->next_window);
        fewpoint_prefetch_row(&tile->next_area);
        fewpoint_prefetch_row(&tile->next_area);
        fewpoint_multiply_block(sums, x & 3, block);
        if ((x & 3) == 3 || x + 1 == tile->columns)
            for (int k = 0; k < shifts; ++k)
                fewpoint_store_totals(&tile->dot_products[top + k][x & ~3], sums[k]);
    }
}

/* The rows are divided evenly, because a block of few shifts is slow. */
FEWPOINT_KERNEL fewpoint_multiply_tile(fewpoint_tile *tile, fewpoint_block block)
{
    const int parts = (tile->rows + FEWPOINT_BLOCK - 1) / FEWPOINT_BLOCK;
    for (int part = 0; part < parts; ++part) {
        const int top = tile->rows * part / parts;
        switch (tile->rows * (part + 1) / parts - top) {
        case 9: fewpoint_multiply_rows(tile, block, top, 9); break;
        case 8: fewpoint_multiply_rows(tile, block, top, 8); break;
        case 7: fewpoint_multiply_rows(tile, block, top, 7); break;
        case 6: fewpoint_multiply_rows(tile, block, top, 6); break;
        default: fewpoint_multiply_rows(tile, block, top, 5); break;
        }
    }
}

/* Each element gets the low bytes of a pixel and of the pixel below it. */
FEWPOINT_KERNEL fewpoint_pair_rows(
    int16_t *FEWPOINT_RESTRICT pairs, const int16_t *FEWPOINT_RESTRICT pixels, int pitch, int rows)
{
    for (int i = 0; i < (rows - 1) * pitch; ++i)
        ((uint16_t *)pairs)[i] = (uint16_t)((pixels[i] & 255) + pixels[i + pitch] * 256);
}

static inline FEWPOINT_VECTOR_TARGET FEWPOINT_VECTORISED void fewpoint_vector_products(
    fewpoint_tile *tile, const int16_t *window)
{
#ifdef fewpoint_multiply_add_bytes
    if (tile->has_bytes && window == tile->window) {
        const fewpoint_block pairs = {tile->digits[0], tile->packed, 2, 0};
        const int area_rows = FEWPOINT_WINDOW_ROWS + tile->rows - 1;
        fewpoint_pair_rows(tile->digits[0], window, FEWPOINT_WINDOW_PITCH, FEWPOINT_WINDOW_ROWS);
        fewpoint_pair_rows(tile->packed, tile->area, FEWPOINT_AREA_PITCH, area_rows);
        fewpoint_multiply_tile(tile, pairs);
        return;
    }
#endif
    const fewpoint_block block = {window, tile->area, 1, 0};
    fewpoint_multiply_tile(tile, block);
}

#endif

/* The area's columns under the window are packed with the window's pitch. A shift is then one long
 * dot product, which compilers vectorise. Four at a time share the window's loads. */
static inline FEWPOINT_VECTORISED void fewpoint_plain_products(
    fewpoint_tile *tile, const int16_t *window)
{
    const int last = tile->rows - 1;
    for (int x = 0; x < tile->columns; ++x) {
        for (int y = 0; y < FEWPOINT_WINDOW_HEIGHT + last; ++y)
            for (int i = 0; i < FEWPOINT_WINDOW_PITCH; ++i)
                tile->packed[y * FEWPOINT_WINDOW_PITCH + i] =
                    tile->area[y * FEWPOINT_AREA_PITCH + x + i];
        for (int y = 0; y <= last; y += 4) {
            const int16_t *b[4];
            int32_t sums[4] = {0, 0, 0, 0};
            for (int k = 0; k < 4; ++k)
                b[k] = tile->packed + FEWPOINT_MIN(y + k, last) * FEWPOINT_WINDOW_PITCH;
            for (int i = 0; i < FEWPOINT_WINDOW_HEIGHT * FEWPOINT_WINDOW_PITCH; ++i) {
                sums[0] += window[i] * b[0][i];
                sums[1] += window[i] * b[1][i];
                sums[2] += window[i] * b[2][i];
                sums[3] += window[i] * b[3][i];
            }
            for (int k = 0; k < 4; ++k) tile->dot_products[FEWPOINT_MIN(y + k, last)][x] = sums[k];
        }
    }
}

static inline void fewpoint_dot_products(fewpoint_tile *tile, const int16_t *window)
{
#if FEWPOINT_LANES
    if (fewpoint_has_vectors(tile))
        fewpoint_vector_products(tile, window);
    else
#endif
        fewpoint_plain_products(tile, window);
}
