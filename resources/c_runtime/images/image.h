/* Where a pixel lies in memory. Coordinates are always those of the camera's whole image. */
#pragma once

#include "workspace.h"

typedef struct {
    const void *pixels; /* the top-left one of `box` */
    size_t stride;      /* in pixels */
    size_t pixel_bytes;
    int byte_offset;  /* subtracted from 8-bit pixels */
    fewpoint_box box; /* what may be read. A search ends at its edge */
} fewpoint_image;

/* A pair as the camera gave it. */
typedef struct {
    const void *first, *second;
    size_t stride, pixel_bytes;
    int is_readout;
} fewpoint_pair;

/* What one window may read of a pair. */
typedef struct {
    fewpoint_image first, second;
} fewpoint_view;

/* From left, top, width and height. */
static inline fewpoint_box fewpoint_box_of(const int *rectangle)
{
    const fewpoint_box box = {fewpoint_span(rectangle[0], rectangle[2]),
                              fewpoint_span(rectangle[1], rectangle[3])};
    return box;
}

static inline const void *fewpoint_pixel_at(fewpoint_image image, int x, int y)
{
    const size_t row = (size_t)(y - image.box.y.start), column = (size_t)(x - image.box.x.start);
    return (const unsigned char *)image.pixels + (row * image.stride + column) * image.pixel_bytes;
}

/* The whole images, or the band of the readout that holds the sensor's window. */
FEWPOINT_INLINE fewpoint_view fewpoint_view_of(fewpoint_pair pair, int sensor)
{
    fewpoint_box box = {{0, FEWPOINT_IMAGE_WIDTH}, {0, FEWPOINT_IMAGE_HEIGHT}};
    size_t skipped = 0; /* the bytes of the bands above */
    for (int band = 0; pair.is_readout && band < FEWPOINT_READOUT_BANDS; ++band) {
        box = fewpoint_box_of(fewpoint_readout_bands[band]);
        if (fewpoint_in(box.y, fewpoint_windows[sensor][1])) break;
        skipped += (size_t)fewpoint_length(box.y) * pair.stride * pair.pixel_bytes;
    }
    /* Products of bytes take a signed window and an unsigned area. */
    const fewpoint_view view = {
        {(const unsigned char *)pair.first + skipped, pair.stride, pair.pixel_bytes, 128, box},
        {(const unsigned char *)pair.second + skipped, pair.stride, pair.pixel_bytes, 0, box}};
    return view;
}
