/* Usage: FILE PIXEL_BYTES STRIDE. Reads image pairs, and prints all results of each frame.
 * Each image gets memory of its exact size, so that a sanitizer sees any read outside it.
 * With READOUT defined, they are readout images. With LEARNED, so many pairs give a background. */

#include "layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef READOUT
#define NAMED(start, end) start##_readout_##end
#define WIDTH FEWPOINT_READOUT_WIDTH
#define HEIGHT FEWPOINT_READOUT_HEIGHT
#else
#define NAMED(start, end) start##_##end
#define WIDTH FEWPOINT_IMAGE_WIDTH
#define HEIGHT FEWPOINT_IMAGE_HEIGHT
#endif

#define IMAGES(kind) (kind *)first, (kind *)second, stride

static fewpoint_state state;

int main(int argc, char **argv)
{
    FILE *input = argc == 4 ? fopen(argv[1], "rb") : NULL;
    if (!input) return 1;
    const size_t pixel_bytes = (size_t)atoi(argv[2]), stride = (size_t)atoi(argv[3]);
    const size_t pixels = (HEIGHT - 1) * stride + WIDTH;
    void *first = malloc(pixels * pixel_bytes), *second = malloc(pixels * pixel_bytes);
    if (pixel_bytes == 2) { /* with 8 bits, the state starts from its static zeros */
        memset(&state, 0x55, sizeof state);
        fewpoint_reset(&state);
    }
#ifdef LEARNED
    fewpoint_background *background = (fewpoint_background *)malloc(sizeof *background);
    fewpoint_reset_background(background);
    for (int i = 0; i < LEARNED; ++i) {
        if (!fread(first, pixel_bytes, pixels, input)) return 1;
        if (!fread(second, pixel_bytes, pixels, input)) return 1;
        if (pixel_bytes == 1)
            NAMED(fewpoint_learn_background, u8)(background, IMAGES(uint8_t));
        else
            NAMED(fewpoint_learn_background, u16)(background, IMAGES(uint16_t));
    }
    rewind(input);
#define PROCESS(bits, kind) \
    NAMED(fewpoint_process_subtracted, bits)(&state, background, IMAGES(kind))
#else
#define PROCESS(bits, kind) NAMED(fewpoint_process, bits)(&state, IMAGES(kind))
#endif
    while (fread(first, pixel_bytes, pixels, input) && fread(second, pixel_bytes, pixels, input)) {
        const double *amplitudes = pixel_bytes == 1 ? PROCESS(u8, uint8_t) : PROCESS(u16, uint16_t);
        for (int i = 0; i < FEWPOINT_SENSORS; ++i) {
            const fewpoint_peak peak = state.peaks[i];
            printf("%.17g %.17g %.17g %.17g %d ", peak.right, peak.down, peak.height, peak.ratio,
                   (int)peak.status);
        }
        for (int i = 0; i < FEWPOINT_MODES; ++i) printf("%.17g ", amplitudes[i]);
        printf("%d %.17g ", state.usable, state.novelty);
#ifdef FEWPOINT_COMMANDS
        fewpoint_set_commands(&state, amplitudes); /* any values that a test can repeat */
#endif
        printf("%d %d\n", FEWPOINT_USES_FFT, (int)sizeof state);
    }
#ifdef LEARNED
    free(background);
#endif
    free(first);
    free(second);
    return fclose(input);
}
