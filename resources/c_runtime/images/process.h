/* From an image pair to its mode amplitudes. */
#pragma once

#include "weak_peaks.h"

FEWPOINT_INLINE void fewpoint_measure(
    fewpoint_state *state, const fewpoint_background *background, fewpoint_pair pair)
{
    fewpoint_tile *tile = &state->tile;
    for (int i = 0; i < FEWPOINT_SENSORS; ++i) {
        const int next = FEWPOINT_MIN(i + 1, FEWPOINT_SENSORS - 1);
        const fewpoint_view ahead = fewpoint_view_of(pair, next);
        tile->next_window = fewpoint_plan_prefetch(ahead.first, fewpoint_windows[next]);
        tile->next_area = fewpoint_plan_prefetch(ahead.second, fewpoint_search_areas[next]);
        const fewpoint_match match = fewpoint_search(
            tile, fewpoint_view_of(pair, i), fewpoint_background_of(background, i), i);
        state->peaks[i] = fewpoint_fit_peak(&match, i);
    }
}

/* The same, with all of its inlined steps compiled for the vector instructions. */
static inline FEWPOINT_VECTOR_TARGET FEWPOINT_VECTORISED void fewpoint_measure_with_vectors(
    fewpoint_state *state, const fewpoint_background *background, fewpoint_pair pair)
{
    fewpoint_measure(state, background, pair);
}

static inline const double *fewpoint_process(
    fewpoint_state *state, const fewpoint_background *background, fewpoint_pair pair)
{
    double readings[FEWPOINT_READINGS];
    unsigned char failed[FEWPOINT_SENSORS];
    int has_weak = 0;
    if (FEWPOINT_ASKS_PROCESSOR && !fewpoint_has_vectors(&state->tile))
        fewpoint_measure(state, background, pair);
    else
        fewpoint_measure_with_vectors(state, background, pair);
    for (int i = 0; i < FEWPOINT_SENSORS; ++i) {
        fewpoint_set_shift(readings, i, state->peaks[i].right, state->peaks[i].down);
        failed[i] = state->peaks[i].status != FEWPOINT_PEAK_VALID;
        has_weak |= FEWPOINT_TAKES_WEAK_PEAKS && state->peaks[i].status == FEWPOINT_PEAK_WEAK;
    }
    const int has_commands = fewpoint_start_frame(state);
    const double distance = has_weak ? fewpoint_take_weak_peaks(state, readings, failed) : 0.0;
    fewpoint_finish_frame(state, readings, failed, has_commands, has_weak ? &distance : NULL);
    for (int i = 0; i < FEWPOINT_SENSORS; ++i)
        if (state->rejected[i]) state->peaks[i].status = FEWPOINT_PEAK_REJECTED;
    return state->amplitudes;
}

/* Take one image pair and return its FEWPOINT_MODES amplitudes, stored in the state.
 *
 * Each image has FEWPOINT_IMAGE_WIDTH x FEWPOINT_IMAGE_HEIGHT pixels, top row first. `stride` is
 * the number of pixels, not bytes, from the start of one row to the start of the next. */
static inline const double *fewpoint_process_u8(
    fewpoint_state *state, const uint8_t *first, const uint8_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 1, 0};
    return fewpoint_process(state, NULL, pair);
}

/* The same for cameras of 9 to 16 bits. The bits may be the low ones or the high ones. */
static inline const double *fewpoint_process_u16(
    fewpoint_state *state, const uint16_t *first, const uint16_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 2, 0};
    return fewpoint_process(state, NULL, pair);
}

/* The same for images of FEWPOINT_READOUT_WIDTH x FEWPOINT_READOUT_HEIGHT pixels: the bands of
 * fewpoint_readout_bands, stacked from the top. FEWPOINT_EXTRA_SEARCH ends at a band's edge. */
static inline const double *fewpoint_process_readout_u8(
    fewpoint_state *state, const uint8_t *first, const uint8_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 1, 1};
    return fewpoint_process(state, NULL, pair);
}

static inline const double *fewpoint_process_readout_u16(
    fewpoint_state *state, const uint16_t *first, const uint16_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 2, 1};
    return fewpoint_process(state, NULL, pair);
}

/* The same four, less a background that was learned from images of the same kind. */
static inline const double *fewpoint_process_subtracted_u8(
    fewpoint_state *state, const fewpoint_background *background, const uint8_t *first,
    const uint8_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 1, 0};
    return fewpoint_process(state, background, pair);
}

static inline const double *fewpoint_process_subtracted_u16(
    fewpoint_state *state, const fewpoint_background *background, const uint16_t *first,
    const uint16_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 2, 0};
    return fewpoint_process(state, background, pair);
}

static inline const double *fewpoint_process_subtracted_readout_u8(
    fewpoint_state *state, const fewpoint_background *background, const uint8_t *first,
    const uint8_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 1, 1};
    return fewpoint_process(state, background, pair);
}

static inline const double *fewpoint_process_subtracted_readout_u16(
    fewpoint_state *state, const fewpoint_background *background, const uint16_t *first,
    const uint16_t *second, size_t stride)
{
    const fewpoint_pair pair = {first, second, stride, 2, 1};
    return fewpoint_process(state, background, pair);
}
