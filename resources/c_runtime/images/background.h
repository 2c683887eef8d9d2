/* A static background, such as a reflection: each pixel's minimum over some pairs.
 *
 * It is kept apart from the state, so it outlasts fewpoint_reset, and a program without one pays
 * nothing. It holds only the pixels that the windows and their searches read. */
#pragma once

#include "../arithmetic.h"
#include "image.h"

#define FEWPOINT_REACH(window, shifts, image) \
    FEWPOINT_MIN((window) + (shifts) - 1 + 2 * FEWPOINT_EXTRA_SEARCH, image)
enum {
    FEWPOINT_REACH_WIDTH =
        FEWPOINT_REACH(FEWPOINT_WINDOW_WIDTH, FEWPOINT_SEARCH_COLUMNS, FEWPOINT_IMAGE_WIDTH),
    FEWPOINT_REACH_HEIGHT =
        FEWPOINT_REACH(FEWPOINT_WINDOW_HEIGHT, FEWPOINT_SEARCH_ROWS, FEWPOINT_IMAGE_HEIGHT)
};

/* First and second images have one each, because two lasers light them. One that is all zeros, as
 * a static one is at the start, has learned nothing and subtracts nothing. */
typedef struct {
    uint16_t windows[FEWPOINT_SENSORS][FEWPOINT_WINDOW_PIXELS];
    uint16_t areas[FEWPOINT_SENSORS][FEWPOINT_REACH_WIDTH * FEWPOINT_REACH_HEIGHT];
    int has_learned;
} fewpoint_background;

/* Forget what was learned. */
static inline void fewpoint_reset_background(fewpoint_background *background)
{
    fewpoint_clear(background, sizeof *background);
}

/* The pixels along one axis that a window covers under its shifts. */
static inline fewpoint_range fewpoint_reach(int sensor, int axis, int image_size)
{
    const int *window = fewpoint_windows[sensor], *limits = fewpoint_shift_limits[sensor][axis];
    const fewpoint_range reach = {
        window[axis] + limits[0] - FEWPOINT_EXTRA_SEARCH,
        window[axis] + window[axis + 2] + limits[1] + FEWPOINT_EXTRA_SEARCH};
    return fewpoint_cut(reach, fewpoint_span(0, image_size));
}

/* A sensor's part of the background, as two small images. They have no pixels if it is NULL. */
FEWPOINT_INLINE fewpoint_view fewpoint_background_of(
    const fewpoint_background *background, int sensor)
{
    const fewpoint_box reach = {fewpoint_reach(sensor, 0, FEWPOINT_IMAGE_WIDTH),
                                fewpoint_reach(sensor, 1, FEWPOINT_IMAGE_HEIGHT)};
    const fewpoint_view view = {
        {background ? background->windows[sensor] : NULL, FEWPOINT_WINDOW_WIDTH, 2, 0,
         fewpoint_box_of(fewpoint_windows[sensor])},
        {background ? background->areas[sensor] : NULL, FEWPOINT_REACH_WIDTH, 2, 0, reach}};
    return view;
}

FEWPOINT_INLINE void fewpoint_subtract_run(
    void *FEWPOINT_RESTRICT to, const void *FEWPOINT_RESTRICT from,
    const uint16_t *FEWPOINT_RESTRICT minima, size_t pixel_bytes, int count)
{
    const uint8_t *bytes = (const uint8_t *)from;
    const uint16_t *words = (const uint16_t *)from;
    if (pixel_bytes == 1) {
        FEWPOINT_VECTOR_LOOP
        for (int i = 0; i < count; ++i) {
            const uint16_t pixel = bytes[i], minimum = minima[i];
            ((uint8_t *)to)[i] = (uint8_t)(FEWPOINT_MAX(pixel, minimum) - minimum);
        }
    } else {
        FEWPOINT_VECTOR_LOOP
        for (int i = 0; i < count; ++i) {
            const uint16_t pixel = words[i], minimum = minima[i];
            ((uint16_t *)to)[i] = (uint16_t)(FEWPOINT_MAX(pixel, minimum) - minimum);
        }
    }
}

/* A box of an image less its background, in `memory`. A pixel below its background gives 0. */
FEWPOINT_INLINE fewpoint_image fewpoint_subtract(
    void *memory, fewpoint_image image, fewpoint_image background, fewpoint_box box, int run)
{
    const size_t bytes = image.pixel_bytes, stride = FEWPOINT_AREA_PITCH;
    for (int x = box.x.start; x < box.x.end; x += run) {
        const int left = FEWPOINT_MIN(x, box.x.end - run);
        unsigned char *to = (unsigned char *)memory + (size_t)(left - box.x.start) * bytes;
        for (int y = box.y.start; y < box.y.end; ++y)
            fewpoint_subtract_run(to + (size_t)(y - box.y.start) * stride * bytes,
                                  fewpoint_pixel_at(image, left, y),
                                  (const uint16_t *)fewpoint_pixel_at(background, left, y), bytes,
                                  run);
    }
    const fewpoint_image rest = {memory, stride, bytes, image.byte_offset, box};
    return rest;
}

/* Lower the `minima`, which are the pixels of `part`, to those of an image. */
static inline FEWPOINT_VECTORISED void fewpoint_lower(
    uint16_t *minima, fewpoint_image part, fewpoint_image image, int has_learned)
{
    const fewpoint_range across = fewpoint_cut(part.box.x, image.box.x);
    const fewpoint_range down = fewpoint_cut(part.box.y, image.box.y);
    const int count = fewpoint_length(across);
    for (int y = down.start; y < down.end && count > 0; ++y) {
        const void *from = fewpoint_pixel_at(image, across.start, y);
        uint16_t *row = minima + (size_t)(y - part.box.y.start) * part.stride
                        + (across.start - part.box.x.start);
        for (int i = 0; i < count; ++i) {
            const uint16_t pixel = image.pixel_bytes == 1 ? (uint16_t)((const uint8_t *)from)[i]
                                                          : ((const uint16_t *)from)[i];
            row[i] = has_learned ? FEWPOINT_MIN(row[i], pixel) : pixel;
        }
    }
}

static inline void fewpoint_learn(fewpoint_background *background, fewpoint_pair pair)
{
    for (int i = 0; i < FEWPOINT_SENSORS; ++i) {
        const fewpoint_view view = fewpoint_view_of(pair, i);
        const fewpoint_view part = fewpoint_background_of(background, i);
        fewpoint_lower(background->windows[i], part.first, view.first, background->has_learned);
        fewpoint_lower(background->areas[i], part.second, view.second, background->has_learned);
    }
    background->has_learned = 1;
}

/* Learn from one more pair, with the laser on and the flow running. The arguments are those of
 * the fewpoint_process function whose name ends in the same way. */
static inline void fewpoint_learn_background_u8(
    fewpoint_background *background, const uint8_t *first, const uint8_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 1, 0};
    fewpoint_learn(background, pair);
}

static inline void fewpoint_learn_background_u16(
    fewpoint_background *background, const uint16_t *first, const uint16_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 2, 0};
    fewpoint_learn(background, pair);
}

static inline void fewpoint_learn_background_readout_u8(
    fewpoint_background *background, const uint8_t *first, const uint8_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 1, 1};
    fewpoint_learn(background, pair);
}

static inline void fewpoint_learn_background_readout_u16(
    fewpoint_background *background, const uint16_t *first, const uint16_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 2, 1};
    fewpoint_learn(background, pair);
}
