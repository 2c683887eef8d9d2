/* A small synthetic layout, so that the files of this folder compile by themselves.
 * An export puts its own macros and arrays here: see io_formats/documents/rig_arrays.py. */
#pragma once

#include "compiler.h"

#define FEWPOINT_SENSORS 2
#define FEWPOINT_COMPONENTS 1
#define FEWPOINT_READINGS 2
#define FEWPOINT_MODES 1
#define FEWPOINT_SIGNALS 1
#define FEWPOINT_COMMANDS 1
#define FEWPOINT_COMMAND_LAGS 1
#define FEWPOINT_COMMAND_HISTORY 2
#define FEWPOINT_LATENCY 0
#define FEWPOINT_LAGS 1
#define FEWPOINT_HISTORY 1
#define FEWPOINT_HAS_FEEDBACK 1
#define FEWPOINT_HAS_SHIFTS 1
#define FEWPOINT_HAS_GATE 1
#define FEWPOINT_HAS_IMAGES 1
#define FEWPOINT_IMAGE_WIDTH 320
#define FEWPOINT_IMAGE_HEIGHT 200
#define FEWPOINT_READOUT_BANDS 1
#define FEWPOINT_WINDOW_WIDTH 64
#define FEWPOINT_WINDOW_HEIGHT 48
#define FEWPOINT_SEARCH_COLUMNS 81
#define FEWPOINT_SEARCH_ROWS 61
#define FEWPOINT_MIN_OVERLAP 1500
#define FEWPOINT_PEAK_RADIUS 2
#define FEWPOINT_MAX_RATIO 10.0
#define FEWPOINT_WEAK_GATE_FRACTION 0.4
#define FEWPOINT_WEAK_UNGATED_LIMIT 2.0
#define FEWPOINT_UNUSUAL_FLOW 2.0
#define FEWPOINT_NOVELTY_ALARM 4.0
#define FEWPOINT_BLIND_FRAMES 2
#define FEWPOINT_GATE_PREDICTS 1
#define FEWPOINT_GATE_PREDICTION_FRAMES 1
#define FEWPOINT_GATE_PATIENCE 2
#define FEWPOINT_GATE_ADAPTATION 0.1
#define FEWPOINT_GATE_HEADROOM 4.0
#define FEWPOINT_GATE_MAX_TOLERANCE 100.0

FEWPOINT_DATA int fewpoint_windows[2][4] = {{0, 0, 64, 48}, {150, 80, 64, 48}};
FEWPOINT_DATA int fewpoint_search_areas[2][4] = {{0, 0, 72, 56}, {110, 50, 144, 108}};
FEWPOINT_DATA int fewpoint_shift_limits[2][2][2] = {{{-8, 8}, {-8, 8}}, {{-40, 40}, {-30, 30}}};
FEWPOINT_DATA int fewpoint_readout_bands[1][4] = {{0, 0, 254, 158}};
FEWPOINT_DATA double fewpoint_min_ratios[2] = {1.5, 1.5};
FEWPOINT_DATA double fewpoint_pixel_to_velocity[2] = {1.0, -1.0};
FEWPOINT_DATA int fewpoint_component_axes[1] = {0};
FEWPOINT_DATA int fewpoint_lags[1] = {0};
FEWPOINT_DATA double fewpoint_reading_mean[2] = {0.0, 0.0};
FEWPOINT_DATA double fewpoint_feedback[1][1] = {{0.5}};
FEWPOINT_DATA double fewpoint_gains[1][1][2] = {{{0.25, 0.25}}};
FEWPOINT_DATA double fewpoint_reading_precision[2][2] = {{2.0, -1.0}, {-1.0, 2.0}};
FEWPOINT_DATA int fewpoint_command_lags[1] = {1};
FEWPOINT_DATA double fewpoint_command_mean[1] = {0.0};
FEWPOINT_DATA double fewpoint_command_gains[1][1][1] = {{{0.5}}};
FEWPOINT_DATA double fewpoint_amplitude_limit[1] = {10.0};
FEWPOINT_DATA double fewpoint_still_fraction[1] = {0.5};
FEWPOINT_DATA double fewpoint_gate_limits[2] = {4.0, 4.0};
FEWPOINT_DATA double fewpoint_gate_typical_distance[1] = {2.0};
FEWPOINT_DATA double fewpoint_gate_prediction_gains[1][2][2] = {{{0.5, 0.0}, {0.0, 0.5}}};
FEWPOINT_DATA double fewpoint_gate_prediction_precision[2][2] = {{3.0, -1.0}, {-1.0, 3.0}};
FEWPOINT_DATA double fewpoint_gate_prediction_limits[2] = {4.0, 4.0};
FEWPOINT_DATA double fewpoint_gate_prediction_command_gains[1][2][1] = {{{0.5}, {0.0}}};
FEWPOINT_DATA double fewpoint_signal_mean[1] = {4.0};
FEWPOINT_DATA double fewpoint_signal_modes[1][1] = {{0.5}};
