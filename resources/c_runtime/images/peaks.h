/* A window's shift to a fraction of a pixel, and the tests of its peak. */
#pragma once

#include "search.h"

/* FEWPOINT_MIN_RATIO and FEWPOINT_MIN_HEIGHT act as replay's --least-ratio and --least-height.
 * With neither, each window has its own minimum ratio in fewpoint_min_ratios. */
#ifndef FEWPOINT_MIN_HEIGHT
#define FEWPOINT_MIN_HEIGHT 0.0
#elif !defined(FEWPOINT_MIN_RATIO)
#define FEWPOINT_MIN_RATIO FEWPOINT_BASE_RATIO
#endif

typedef enum {
    FEWPOINT_PEAK_VALID,   /* the estimate used it */
    FEWPOINT_PEAK_BLANK,   /* there is no peak: the window is blank or saturated */
    FEWPOINT_PEAK_AT_EDGE, /* it is on the edge of the search, so the true one may be outside */
    FEWPOINT_PEAK_WEAK,    /* its ratio or height is too low, and no agreement saved it */
    FEWPOINT_PEAK_REJECTED /* it passed those tests, but the gate found its shift implausible */
} fewpoint_status;

typedef struct {
    double right, down; /* the shift in pixels, valid or not */
    double height;      /* the correlation coefficient: 1 for a perfect match */
    double ratio;       /* the height over that of the second highest peak */
    fewpoint_status status;
} fewpoint_peak;

static inline double fewpoint_coefficient(double score)
{
    return copysign(sqrt(fabs(score)), score);
}

/* The offset of the maximum of a Gaussian through three scores. Where one is not positive, no
 * Gaussian fits and a parabola is used. */
static inline double fewpoint_subpixel_offset(double before, double peak, double after)
{
    double rise, fall;
    if (before > 0.0 && after > 0.0) {
        rise = 0.5 * log(peak / before);
        fall = 0.5 * log(peak / after);
    } else {
        rise = sqrt(peak) - fewpoint_coefficient(before);
        fall = sqrt(peak) - fewpoint_coefficient(after);
    }
    return (rise - fall) / FEWPOINT_MAX(2.0 * (rise + fall), 1e-12);
}

static inline int fewpoint_stands_out(const fewpoint_peak *peak, int sensor)
{
#ifdef FEWPOINT_MIN_RATIO
    const double min_ratio = FEWPOINT_MIN_RATIO;
    (void)sensor;
#else
    const double min_ratio = fewpoint_min_ratios[sensor];
#endif
    return peak->ratio >= min_ratio && peak->height >= FEWPOINT_MIN_HEIGHT;
}

static inline fewpoint_peak fewpoint_fit_peak(const fewpoint_match *match, int sensor)
{
    const double score = match->best.score;
    fewpoint_peak peak = {(double)match->best.x, (double)match->best.y, 0.0, 0.0,
                          FEWPOINT_PEAK_BLANK};
    if (score <= 0.0) return peak;
    peak.height = sqrt(score);
    const double second = sqrt(match->second), lowest = peak.height / FEWPOINT_MAX_RATIO;
    peak.ratio = peak.height / FEWPOINT_MAX(second, lowest);
    if (match->left <= FEWPOINT_NOT_TRIED || match->right <= FEWPOINT_NOT_TRIED
        || match->above <= FEWPOINT_NOT_TRIED || match->below <= FEWPOINT_NOT_TRIED) {
        peak.status = FEWPOINT_PEAK_AT_EDGE;
        return peak;
    }
    peak.right += fewpoint_subpixel_offset(match->left, score, match->right);
    peak.down += fewpoint_subpixel_offset(match->above, score, match->below);
    peak.status = fewpoint_stands_out(&peak, sensor) ? FEWPOINT_PEAK_VALID : FEWPOINT_PEAK_WEAK;
    return peak;
}
