/* A rig's loop on raw images from a file or a pipe. It prints each frame's amplitudes and time.
 *
 *     gcc -O3 -march=native example.c -lm -o rig      (with the export layout.h beside it)
 *     rig 16 frames.raw
 *
 * The input is first image, second image, first image, ... with no headers: 8 or 16 bits per pixel
 * in this computer's byte order, top row first. For a real rig, put your camera's calls into
 * next_pair, and your controller into act. */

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

#include "layout.h"

#if !FEWPOINT_HAS_IMAGES
#error "One camera cannot run this layout. The first comment of layout.h says why."
#endif

#define PIXELS ((size_t)FEWPOINT_IMAGE_WIDTH * FEWPOINT_IMAGE_HEIGHT)
#define TIMED_FRAMES 100000 /* the summary is of the latest ones */

static fewpoint_state state;
static uint16_t images[2 * PIXELS];
static double durations[TIMED_FRAMES];

static void stop(const char *message)
{
    fprintf(stderr, "%s\n", message);
    exit(2);
}

static int next_pair(FILE *input, size_t bytes)
{
    const size_t got = fread(images, 1, bytes, input);
    if (ferror(input)) stop("The input cannot be read.");
    if (got && got < bytes) stop("The input ends inside a pair. Check its image size and bits.");
    return got > 0;
}

static void act(long frame, double duration, const double *amplitudes)
{
    int failed = 0;
    for (int i = 0; i < FEWPOINT_SENSORS; ++i)
        failed += state.peaks[i].status != FEWPOINT_PEAK_VALID;
    printf("%ld,%.1f,%d,%.3g", frame, duration, failed, state.novelty);
    for (int i = 0; i < FEWPOINT_MODES; ++i) printf(",%.12g", amplitudes[i]);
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

int main(int argc, char **argv)
{
    const int bits = argc == 2 || argc == 3 ? atoi(argv[1]) : 0;
    if (bits != 8 && bits != 16) stop("Usage: rig 8|16 [FILE]. The default is standard input.");
    FILE *input = argc == 3 ? fopen(argv[2], "rb") : stdin;
    if (!input) {
        perror(argv[2]);
        return 2;
    }
#ifdef _WIN32
    _setmode(_fileno(input), _O_BINARY);
#endif
    printf("frame,microseconds,failed,novelty");
    for (int i = 0; i < FEWPOINT_MODES; ++i) printf(",a%d", i + 1);
    printf("\n");

    const uint8_t *bytes = (const uint8_t *)images;
    size_t timed = 0;
    fewpoint_reset(&state);
    for (long frame = 0; next_pair(input, 2 * PIXELS * (size_t)bits / 8); ++frame) {
        if (frame % FEWPOINT_FRAME_STEP) continue;
        const double start = microseconds();
        const double *amplitudes =
            bits == 8 ? fewpoint_process_u8(&state, bytes, bytes + PIXELS, FEWPOINT_IMAGE_WIDTH)
                      : fewpoint_process_u16(&state, images, images + PIXELS, FEWPOINT_IMAGE_WIDTH);
        const double duration = durations[timed++ % TIMED_FRAMES] = microseconds() - start;
        act(frame, duration, amplitudes);
    }

    if (!timed) stop("The input holds no image pair.");
    if (timed > TIMED_FRAMES) timed = TIMED_FRAMES;
    qsort(durations, timed, sizeof *durations, ascending);
    fprintf(stderr, "Microseconds per frame: median %.1f, 99th percentile %.1f, maximum %.1f\n",
            durations[timed / 2], durations[timed * 99 / 100], durations[timed - 1]);
    return 0;
}
