/* A rig's loop on raw images from a file or a pipe. It prints each frame's amplitudes and time.
 *
 *     gcc -O3 -march=native example.c -lm -o rig      (with the export layout.h beside it)
 *     rig 16 frames.raw
 *     rig --numbered --readout 16 frames.raw
 *
 * An image has 8 or 16 bits per pixel in this computer's byte order, top row first. Images 2k and
 * 2k + 1, counted from 0, are the pair of frame k. With --numbered, each image follows its number
 * as a 64-bit integer, so that a lost image costs one frame and does not swap all later pairs.
 * With --readout, an image holds only the layout's readout: its bands, stacked from the top.
 * With --background N, the first N pairs give no estimate, but a background to subtract.
 * For a real rig, put your camera's calls into next_image, and your controller into act. */

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>
#else
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 199309L
#endif
#include <time.h>
#endif
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "layout.h"

#if !FEWPOINT_HAS_IMAGES
#error "One camera cannot run this layout. The first comment of layout.h says why."
#endif

#ifdef FEWPOINT_COMMANDS
#error "This layout needs commands. Call fewpoint_set_commands in act, and delete this line."
#endif

#define PIXELS ((size_t)FEWPOINT_IMAGE_WIDTH * FEWPOINT_IMAGE_HEIGHT)
#define TIMED_FRAMES 100000 /* the summary is of the latest ones */
#define LONGEST_GAP 1000    /* more lost frames than this tell the estimator nothing new */

static fewpoint_state state;
static fewpoint_background background;
static uint16_t images[2][PIXELS]; /* the first and the second of a pair */
static double durations[TIMED_FRAMES];
static size_t timed;

static FILE *input;
static int bits, numbered, readout;
static long pairs_to_learn;
static size_t width = FEWPOINT_IMAGE_WIDTH, height = FEWPOINT_IMAGE_HEIGHT;

static void stop(const char *message)
{
    fprintf(stderr, "%s\n", message);
    exit(2);
}

/* Wait for an image, and store it in images[number % 2]. Returns its number, or -1 at the end.
 * A camera's own count of frames gives that number, less the count of its first exposure.
 * Give the wait a time limit, and put the actuator in a safe state when that passes. */
static long long next_image(long long previous)
{
    int64_t number = previous + 1;
    const size_t label = numbered ? sizeof number : 0, bytes = width * height * (size_t)bits / 8;
    size_t got = fread(&number, 1, label, input);
    if (number <= previous || number > INT64_MAX / 2) stop("The images' numbers must rise from 0.");
    got += fread(images[number % 2], 1, bytes, input);
    if (ferror(input)) stop("The input cannot be read.");
    if (got == label + bytes) return number;
    if (got || (!numbered && number % 2))
        stop("The input ends inside a pair. Check its image size and bits.");
    return -1;
}

/* A controller acts only if state.usable is 1. Otherwise it puts its actuator in a safe state. */
static void act(long long frame, double duration, const double *amplitudes)
{
    int failed = 0;
    for (int i = 0; i < FEWPOINT_SENSORS; ++i)
        failed += state.peaks[i].status != FEWPOINT_PEAK_VALID;
    printf("%lld,%.1f,%d,%.3g", frame, duration, failed, state.novelty);
    for (int i = 0; i < FEWPOINT_MODES; ++i) printf(",%.12g", amplitudes[i]);
    if (numbered) printf(",%d", state.usable);
    printf("\n");
    fflush(stdout);
}

static double microseconds(void)
{
#ifdef _WIN32
    LARGE_INTEGER count, rate;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&rate);
    return 1e6 * (double)count.QuadPart / (double)rate.QuadPart;
#else
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
#endif
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Tell the estimator of the frames from `first` up to, but not including, `end`. */
static void skip_frames(long long first, long long end)
{
    for (long long frame = FEWPOINT_MAX(first, end - LONGEST_GAP); frame < end; ++frame)
        if (frame % FEWPOINT_FRAME_STEP == 0 && !pairs_to_learn)
            act(frame, 0.0, fewpoint_skip(&state));
}

static void learn_background(void)
{
    const uint8_t *first = (const uint8_t *)images[0], *second = (const uint8_t *)images[1];
    if (bits == 8)
        (readout ? fewpoint_learn_background_readout_u8 : fewpoint_learn_background_u8)(
            &background, first, second, width);
    else
        (readout ? fewpoint_learn_background_readout_u16 : fewpoint_learn_background_u16)(
            &background, images[0], images[1], width);
}

static const double *estimate(void)
{
    const uint8_t *first = (const uint8_t *)images[0], *second = (const uint8_t *)images[1];
    if (background.has_learned && bits == 8)
        return (readout ? fewpoint_process_subtracted_readout_u8 : fewpoint_process_subtracted_u8)(
            &state, &background, first, second, width);
    if (background.has_learned)
        return (readout ? fewpoint_process_subtracted_readout_u16
                        : fewpoint_process_subtracted_u16)(
            &state, &background, images[0], images[1], width);
    if (bits == 8)
        return (readout ? fewpoint_process_readout_u8 : fewpoint_process_u8)(
            &state, first, second, width);
    return (readout ? fewpoint_process_readout_u16 : fewpoint_process_u16)(
        &state, images[0], images[1], width);
}

static void process_frame(long long frame)
{
    if (pairs_to_learn) {
        learn_background();
        --pairs_to_learn;
        return;
    }
    if (frame % FEWPOINT_FRAME_STEP) return;
    const double start = microseconds();
    const double *amplitudes = estimate();
    const double duration = durations[timed++ % TIMED_FRAMES] = microseconds() - start;
    act(frame, duration, amplitudes);
}

static void read_arguments(int count, char **words)
{
    for (; count > 0; --count, ++words) {
        if (!strcmp(words[0], "--numbered")) {
            numbered = 1;
        } else if (!strcmp(words[0], "--readout")) {
            readout = 1;
        } else if (!strcmp(words[0], "--background") && count > 1) {
            pairs_to_learn = atol(*++words);
            if (pairs_to_learn < 2) stop("A background needs 2 pairs or more. 50 is good.");
            --count;
        } else {
            break;
        }
    }
    if (readout) {
        width = FEWPOINT_READOUT_WIDTH;
        height = FEWPOINT_READOUT_HEIGHT;
    }
    bits = count == 1 || count == 2 ? atoi(words[0]) : 0;
    if (bits != 8 && bits != 16)
        stop("Usage: rig [--numbered] [--readout] [--background PAIRS] 8|16 [FILE]. "
             "The default is standard input.");
    input = count == 2 ? fopen(words[1], "rb") : stdin;
    if (!input) {
        perror(words[1]);
        exit(2);
    }
#ifdef _WIN32
    _setmode(_fileno(input), _O_BINARY);
#endif
}

int main(int argc, char **argv)
{
    read_arguments(argc - 1, argv + 1);
    printf("frame,microseconds,failed,novelty");
    for (int i = 0; i < FEWPOINT_MODES; ++i) printf(",a%d", i + 1);
    printf(numbered ? ",usable\n" : "\n");

    fewpoint_reset(&state);
    for (long long previous = -1, number; (number = next_image(previous)) >= 0; previous = number) {
        /* A frame is over once its second image, or any later one, has come. */
        const long long frame = number / 2, first_open = (previous + 1) / 2;
        const int is_second = number % 2 == 1, has_both = is_second && previous == number - 1;
        skip_frames(first_open, frame + (is_second && !has_both));
        if (has_both) process_frame(frame);
    }

    if (!timed && background.has_learned) stop("No pair is left after those of the background.");
    if (!timed) stop("The input holds no image pair.");
    if (timed > TIMED_FRAMES) timed = TIMED_FRAMES;
    qsort(durations, timed, sizeof *durations, ascending);
    fprintf(stderr, "Microseconds per frame: median %.1f, 99th percentile %.1f, maximum %.1f\n",
            durations[timed / 2], durations[timed * 99 / 100], durations[timed - 1]);
    return 0;
}
