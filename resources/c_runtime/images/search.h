/* The search of one window, tile by tile, for its highest peak and its second highest. */
#pragma once

#include "pixels.h"
#include "scores.h"

/* A local maximum of the scores. */
typedef struct {
    double score;
    int x, y; /* its shift */
} fewpoint_maximum;

typedef struct {
    fewpoint_maximum best;
    double left, right, above, below; /* the scores beside the best */
    double second;                    /* the highest maximum that is not part of the best, or 0 */
    int repeat;                       /* whether `second` must be searched for again */
} fewpoint_match;

/* The shifts that are part of a peak. */
static inline fewpoint_box fewpoint_peak_box(fewpoint_maximum peak)
{
    const int reach = FEWPOINT_PEAK_RADIUS - 1;
    const fewpoint_box box = {fewpoint_span(peak.x - reach, 2 * reach + 1),
                              fewpoint_span(peak.y - reach, 2 * reach + 1)};
    return box;
}

/* The highest maximum at a tile's `own` shifts. Of equal ones, the first in reading order. */
FEWPOINT_INLINE fewpoint_maximum fewpoint_highest(
    const fewpoint_tile *tile, fewpoint_box shifts, fewpoint_box own)
{
    const int left = shifts.x.start, top = shifts.y.start;
    const int columns = FEWPOINT_PADDED_SHIFTS(tile->columns);
    double in_column[FEWPOINT_PLANE_PITCH];
    for (int x = 0; x < FEWPOINT_PLANE_PITCH; ++x) in_column[x] = FEWPOINT_NOT_TRIED;
    for (int y = own.y.start; y < own.y.end; ++y) {
        FEWPOINT_VECTOR_LOOP
        for (int x = 0; x < columns; ++x)
            in_column[x] = fewpoint_higher(in_column[x], tile->maxima[y - top][x]);
    }
    fewpoint_maximum highest = {FEWPOINT_NOT_TRIED, own.x.start, own.y.end};
    for (int x = own.x.start; x < own.x.end; ++x)
        highest.score = fewpoint_higher(highest.score, in_column[x - left]);
    for (int x = own.x.start; x < own.x.end; ++x) {
        if (in_column[x - left] < highest.score) continue;
        for (int y = own.y.start; y < highest.y; ++y) {
            if (tile->maxima[y - top][x - left] < highest.score) continue;
            highest.x = x;
            highest.y = y;
        }
    }
    return highest;
}

FEWPOINT_INLINE void fewpoint_search_tile(
    fewpoint_tile *tile, fewpoint_box shifts, fewpoint_box own, fewpoint_match *match)
{
    const fewpoint_maximum old = match->best, found = fewpoint_highest(tile, shifts, own);
    if (found.score > old.score || (found.score >= old.score && found.y < old.y)) {
        const int column = found.x - shifts.x.start + 1, row = found.y - shifts.y.start + 1;
        match->best = found;
        match->left = tile->scores[row][column - 1];
        match->right = tile->scores[row][column + 1];
        match->above = tile->scores[row - 1][column];
        match->below = tile->scores[row + 1][column];
        /* The best of the earlier tiles is now second, unless it is part of the new peak. */
        match->second = fewpoint_higher(old.score, 0.0);
        const fewpoint_box box = fewpoint_peak_box(found);
        match->repeat = old.score > 0.0 && fewpoint_in(box.x, old.x) && fewpoint_in(box.y, old.y);
    }
    const fewpoint_box peak = fewpoint_peak_box(match->best);
    const fewpoint_range across = fewpoint_cut(peak.x, own.x), down = fewpoint_cut(peak.y, own.y);
    for (int y = down.start; y < down.end; ++y)
        for (int x = across.start; x < across.end; ++x)
            tile->maxima[y - shifts.y.start][x - shifts.x.start] = FEWPOINT_NOT_TRIED;
    match->second = fewpoint_higher(match->second, fewpoint_highest(tile, shifts, own).score);
}

/* Along one axis, the next tile after the shift `done`. Tiles overlap, so that each of a tile's
 * `own` shifts has both of its neighbours in the same tile. */
static inline fewpoint_range fewpoint_next_tile(
    fewpoint_range search, int done, int most, fewpoint_range *own)
{
    const int start = done > search.start ? done - 1 : done;
    const fewpoint_range tile = fewpoint_cut(fewpoint_span(start, most), search);
    own->start = done;
    own->end = tile.end < search.end ? tile.end - 1 : tile.end;
    return tile;
}

FEWPOINT_INLINE void fewpoint_search_tiles(fewpoint_tile *tile, fewpoint_image second,
                                           fewpoint_image background, fewpoint_box window,
                                           fewpoint_box search, fewpoint_match *match)
{
    fewpoint_box shifts, own;
    for (int y = search.y.start; y < search.y.end; y = own.y.end) {
        shifts.y = fewpoint_next_tile(search.y, y, FEWPOINT_MOST_ROWS, &own.y);
        for (int x = search.x.start; x < search.x.end; x = own.x.end) {
            shifts.x = fewpoint_next_tile(search.x, x, FEWPOINT_MOST_COLUMNS, &own.x);
            fewpoint_load_area(tile, second, background, window, shifts);
            fewpoint_score_tile(tile);
            fewpoint_search_tile(tile, shifts, own, match);
        }
    }
}

static inline fewpoint_range fewpoint_shift_range(const int *limits)
{
    const fewpoint_range range = {limits[0] - FEWPOINT_EXTRA_SEARCH,
                                  limits[1] + FEWPOINT_EXTRA_SEARCH + 1};
    return range;
}

/* The shifts along one axis that leave some of a window in the image. */
static inline fewpoint_range fewpoint_visible_shifts(fewpoint_range window, fewpoint_range image)
{
    const fewpoint_range range = {image.start + 1 - window.end, image.end - window.start};
    return range;
}

FEWPOINT_INLINE fewpoint_match fewpoint_search(
    fewpoint_tile *tile, fewpoint_view view, fewpoint_view background, int sensor)
{
    const fewpoint_box window = {
        fewpoint_span(fewpoint_windows[sensor][0], FEWPOINT_WINDOW_WIDTH),
        fewpoint_span(fewpoint_windows[sensor][1], FEWPOINT_WINDOW_HEIGHT)};
    fewpoint_box search = {fewpoint_shift_range(fewpoint_shift_limits[sensor][0]),
                           fewpoint_shift_range(fewpoint_shift_limits[sensor][1])};
    fewpoint_match match = {
        {FEWPOINT_NOT_TRIED, search.x.start - 1, search.y.start - 1}, 0.0, 0.0, 0.0, 0.0, 0.0, 0};
    search.x = fewpoint_cut(search.x, fewpoint_visible_shifts(window.x, view.second.box.x));
    search.y = fewpoint_cut(search.y, fewpoint_visible_shifts(window.y, view.second.box.y));
    fewpoint_copy_box(
        tile, tile->window, FEWPOINT_WINDOW_PITCH, view.first, background.first, window);
    /* A second round is rare, and finds the same best peak, so there is no third. */
    do {
        match.second = 0.0;
        match.repeat = 0;
        fewpoint_search_tiles(tile, view.second, background.second, window, search, &match);
    } while (match.repeat);
    return match;
}
