/* Copies parts of an image into 16-bit signed arrays, without losing a bit.
 *
 * The correlation coefficient ignores an offset and a gain. So 16-bit pixels are centred, and lose
 * the low bits that are zero in all of them, as a 12-bit camera's often are: small numbers are
 * multiplied faster. */
#pragma once

#include "../arithmetic.h"
#include "background.h"

/* Rows are read in runs of this many pixels, which compile to vector instructions. A row's last
 * run overlaps the one before it, so no pixel outside the row is read. */
#define FEWPOINT_RUN 16

/* A pixel is stored as (pixel >> shift) - offset. */
typedef struct {
    int shift, offset;
    /* 65536 >> shift. Compilers keep a multiplication in 16 bits, but not a shift by a variable. */
    uint16_t factors[FEWPOINT_RUN];
} fewpoint_levels;

typedef struct {
    uint16_t lowest[FEWPOINT_RUN], highest[FEWPOINT_RUN], bits[FEWPOINT_RUN];
} fewpoint_extremes;

FEWPOINT_INLINE void fewpoint_survey_run(
    fewpoint_extremes *FEWPOINT_RESTRICT seen, const uint16_t *FEWPOINT_RESTRICT pixels, int count)
{
    FEWPOINT_VECTOR_LOOP
    for (int i = 0; i < count; ++i) {
        const uint16_t pixel = pixels[i];
        seen->lowest[i] = FEWPOINT_MIN(seen->lowest[i], pixel);
        seen->highest[i] = FEWPOINT_MAX(seen->highest[i], pixel);
        seen->bits[i] = (uint16_t)(seen->bits[i] | pixel);
    }
}

/* Any offset near the mean serves, so 16 pixels that are spread over the box are enough. */
static inline int fewpoint_rough_mean(fewpoint_image image, fewpoint_box box)
{
    int sum = 0;
    for (int i = 0; i < 16; ++i) {
        const int x = box.x.start + fewpoint_length(box.x) * (i * 7 % 16) / 16;
        const int y = box.y.start + fewpoint_length(box.y) * i / 16;
        sum += *(const uint16_t *)fewpoint_pixel_at(image, x, y);
    }
    return sum / 16;
}

/* The levels for a box of a 16-bit image. */
FEWPOINT_INLINE void fewpoint_choose_levels(
    fewpoint_levels *levels, fewpoint_image image, fewpoint_box box, int run)
{
    fewpoint_extremes seen;
    for (int i = 0; i < FEWPOINT_RUN; ++i) {
        seen.lowest[i] = UINT16_MAX;
        seen.highest[i] = seen.bits[i] = 0;
    }
    for (int x = box.x.start; x < box.x.end; x += run) {
        const int left = FEWPOINT_MIN(x, box.x.end - run);
        for (int y = box.y.start; y < box.y.end; ++y)
            fewpoint_survey_run(&seen, (const uint16_t *)fewpoint_pixel_at(image, left, y), run);
    }
    uint16_t lowest = UINT16_MAX, highest = 0, bits = 0;
    FEWPOINT_VECTOR_LOOP
    for (int i = 0; i < FEWPOINT_RUN; ++i) {
        lowest = FEWPOINT_MIN(lowest, seen.lowest[i]);
        highest = FEWPOINT_MAX(highest, seen.highest[i]);
        bits = (uint16_t)(bits | seen.bits[i]);
    }
    int shift = 0;
    while (bits && !(bits >> shift & 1)) ++shift;
    const int mean = fewpoint_rough_mean(image, box) >> shift;
    const int offset = FEWPOINT_MAX(mean, (highest >> shift) - INT16_MAX);
    levels->offset = FEWPOINT_MIN(offset, (lowest >> shift) - INT16_MIN);
    levels->shift = shift;
    for (int i = 0; i < FEWPOINT_RUN; ++i) levels->factors[i] = (uint16_t)(65536 >> shift);
}

FEWPOINT_INLINE void fewpoint_copy_run(
    int16_t *FEWPOINT_RESTRICT to, const void *FEWPOINT_RESTRICT from, size_t pixel_bytes,
    const fewpoint_levels *FEWPOINT_RESTRICT levels, int count)
{
    const uint8_t *bytes = (const uint8_t *)from;
    const uint16_t *words = (const uint16_t *)from;
    const int offset = levels->offset;
    if (pixel_bytes == 1) {
        FEWPOINT_VECTOR_LOOP
        for (int i = 0; i < count; ++i) to[i] = (int16_t)(bytes[i] - offset);
    } else if (levels->shift == 0) {
        FEWPOINT_VECTOR_LOOP
        for (int i = 0; i < count; ++i) to[i] = (int16_t)(words[i] - offset);
    } else {
        FEWPOINT_VECTOR_LOOP
        for (int i = 0; i < count; ++i)
            to[i] = (int16_t)((uint16_t)((uint32_t)words[i] * levels->factors[i] >> 16) - offset);
    }
}

FEWPOINT_INLINE void fewpoint_copy_runs(
    int16_t *to, int pitch, fewpoint_image image, fewpoint_box box, int run)
{
    fewpoint_levels levels = {0, image.byte_offset, {0}};
    if (image.pixel_bytes == 2) fewpoint_choose_levels(&levels, image, box, run);
    for (int x = 0; x < fewpoint_length(box.x); x += run) {
        const int left = FEWPOINT_MIN(x, fewpoint_length(box.x) - run);
        for (int y = 0; y < fewpoint_length(box.y); ++y) {
            const void *from = fewpoint_pixel_at(image, box.x.start + left, box.y.start + y);
            fewpoint_copy_run(to + y * pitch + left, from, image.pixel_bytes, &levels, run);
        }
    }
}

/* Copy a box that lies in the image, and is not empty, less any background. */
FEWPOINT_INLINE void fewpoint_copy_box(fewpoint_tile *tile, int16_t *to, int pitch,
                                       fewpoint_image image, fewpoint_image background,
                                       fewpoint_box box)
{
    /* The products fill `packed` later, so it is free now. */
    if (background.pixels && fewpoint_length(box.x) >= FEWPOINT_RUN)
        image = fewpoint_subtract(tile->packed, image, background, box, FEWPOINT_RUN);
    else if (background.pixels)
        image = fewpoint_subtract(tile->packed, image, background, box, 1);
    if (fewpoint_length(box.x) >= FEWPOINT_RUN)
        fewpoint_copy_runs(to, pitch, image, box, FEWPOINT_RUN);
    else
        fewpoint_copy_runs(to, pitch, image, box, 1);
}

/* For a box given as left, top, width and height, which may be empty. */
static inline fewpoint_prefetch fewpoint_plan_prefetch(fewpoint_image image, const int *box)
{
    fewpoint_prefetch ahead = {NULL, (size_t)box[2] * image.pixel_bytes,
                               image.stride * image.pixel_bytes, box[2] ? box[3] : 0};
    if (ahead.rows) ahead.start = (const unsigned char *)fewpoint_pixel_at(image, box[0], box[1]);
    return ahead;
}

/* Load what a window covers of the second image under a tile of shifts. */
FEWPOINT_INLINE void fewpoint_load_area(fewpoint_tile *tile, fewpoint_image second,
                                        fewpoint_image background, fewpoint_box window,
                                        fewpoint_box shifts)
{
    const int left = window.x.start + shifts.x.start, top = window.y.start + shifts.y.start;
    tile->has_bytes = second.pixel_bytes == 1;
    tile->columns = fewpoint_length(shifts.x);
    tile->rows = fewpoint_length(shifts.y);
    const int width = FEWPOINT_WINDOW_WIDTH + tile->columns - 1;
    const int height = FEWPOINT_WINDOW_HEIGHT + tile->rows - 1;
    const fewpoint_box box = {fewpoint_cut(fewpoint_span(left, width), second.box.x),
                              fewpoint_cut(fewpoint_span(top, height), second.box.y)};
    tile->inside.x = fewpoint_span(box.x.start - left, fewpoint_length(box.x));
    tile->inside.y = fewpoint_span(box.y.start - top, fewpoint_length(box.y));
    if (fewpoint_length(box.x) < width || fewpoint_length(box.y) < height)
        fewpoint_clear(tile->area, sizeof tile->area);
    const int corner = tile->inside.y.start * FEWPOINT_AREA_PITCH + tile->inside.x.start;
    fewpoint_copy_box(tile, tile->area + corner, FEWPOINT_AREA_PITCH, second, background, box);
}
