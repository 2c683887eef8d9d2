/* Usage: FILE PIXEL_BYTES STRIDE. Reads image pairs, and prints all results of each frame.
 * Each image gets memory of its exact size, so that a sanitizer sees any read outside it.
 * With READOUT defined, they are readout images. */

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
    while (fread(first, pixel_bytes, pixels, input) && fread(second, pixel_bytes, pixels, input)) {
        const double *amplitudes =
            pixel_bytes == 1
                ? NAMED(fewpoint_process, u8)(&state, (uint8_t *)first, (uint8_t *)second, stride)
                : NAMED(fewpoint_process, u16)(
                      &state, (uint16_t *)first, (uint16_t *)second, stride);
        for (int i = 0; i < FEWPOINT_SENSORS; ++i) {
            const fewpoint_peak peak = state.peaks[i];
            printf("%.17g %.17g %.17g %.17g %d ", peak.right, peak.down, peak.height, peak.ratio,
                   (int)peak.status);
        }
        for (int i = 0; i < FEWPOINT_MODES; ++i) printf("%.17g ", amplitudes[i]);
        printf("%d %d\n", FEWPOINT_USES_FFT, (int)sizeof state);
    }
    free(first);
    free(second);
    return fclose(input);
}
