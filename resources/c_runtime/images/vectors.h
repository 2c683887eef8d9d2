/* Integer dot products in each processor's vector instructions.
 *
 *     fewpoint_load          FEWPOINT_LANES pixels, from any address
 *     fewpoint_zero          sums of 32 bits, all zero
 *     fewpoint_multiply_add  the sums, plus the products of two vectors of pixels
 *     fewpoint_store_totals  the totals of four vectors of sums
 *
 * VNNI also has fewpoint_multiply_add_bytes, for signed bytes a and unsigned bytes b. */
#pragma once

#include "processor.h"

/* Without this, compilers reorder the additions, and then run out of registers. */
#if defined(__x86_64__) && defined(__GNUC__)
#define FEWPOINT_KEEP_IN_REGISTER(sums) __asm__("" : "+v"(sums))
#else
#define FEWPOINT_KEEP_IN_REGISTER(sums) (void)(sums)
#endif

#if FEWPOINT_LANES == 32
#include <immintrin.h>
typedef __m512i fewpoint_pixels;
typedef __m512i fewpoint_sums;
#define fewpoint_load(pixels) _mm512_loadu_si512(pixels)
#define fewpoint_zero() _mm512_setzero_si512()
#if defined(__AVX512VNNI__)
#define FEWPOINT_INSTRUCTIONS "AVX-512 VNNI"
#define fewpoint_multiply_add(sums, a, b) _mm512_dpwssd_epi32(sums, a, b)
#define fewpoint_multiply_add_bytes(sums, a, b) _mm512_dpbusd_epi32(sums, b, a)
#else
#define FEWPOINT_INSTRUCTIONS "AVX-512"
#define fewpoint_multiply_add(sums, a, b) _mm512_add_epi32(sums, _mm512_madd_epi16(a, b))
#endif

/* The masks select every lane. The forms without a mask make g++ 12 warn in its own header. */
FEWPOINT_INLINE FEWPOINT_VECTOR_TARGET void fewpoint_store_totals(
    int32_t *totals, const fewpoint_sums *s)
{
    const __m512i ab = _mm512_add_epi32(_mm512_maskz_unpacklo_epi32(0xFFFF, s[0], s[1]),
                                        _mm512_maskz_unpackhi_epi32(0xFFFF, s[0], s[1]));
    const __m512i cd = _mm512_add_epi32(_mm512_maskz_unpacklo_epi32(0xFFFF, s[2], s[3]),
                                        _mm512_maskz_unpackhi_epi32(0xFFFF, s[2], s[3]));
    const __m512i all = _mm512_add_epi32(_mm512_maskz_unpacklo_epi64(0xFF, ab, cd),
                                         _mm512_maskz_unpackhi_epi64(0xFF, ab, cd));
    const __m256i half = _mm256_add_epi32(_mm512_maskz_extracti64x4_epi64(0xFF, all, 0),
                                          _mm512_maskz_extracti64x4_epi64(0xFF, all, 1));
    const __m128i low = _mm256_castsi256_si128(half), high = _mm256_extracti128_si256(half, 1);
    _mm_storeu_si128((__m128i *)(void *)totals, _mm_add_epi32(low, high));
}

#elif FEWPOINT_LANES == 16
#include <immintrin.h>
typedef __m256i fewpoint_pixels;
typedef __m256i fewpoint_sums;
#define fewpoint_load(pixels) _mm256_loadu_si256((const __m256i *)(const void *)(pixels))
#define fewpoint_zero() _mm256_setzero_si256()
#if defined(__AVX512VNNI__) && defined(__AVX512VL__)
#define FEWPOINT_INSTRUCTIONS "AVX2 VNNI"
#define fewpoint_multiply_add(sums, a, b) _mm256_dpwssd_epi32(sums, a, b)
#define fewpoint_multiply_add_bytes(sums, a, b) _mm256_dpbusd_epi32(sums, b, a)
#elif defined(__AVXVNNI__)
#define FEWPOINT_INSTRUCTIONS "AVX2 VNNI"
#define fewpoint_multiply_add(sums, a, b) _mm256_dpwssd_avx_epi32(sums, a, b)
#define fewpoint_multiply_add_bytes(sums, a, b) _mm256_dpbusd_avx_epi32(sums, b, a)
#else
#define FEWPOINT_INSTRUCTIONS "AVX2"
#define fewpoint_multiply_add(sums, a, b) _mm256_add_epi32(sums, _mm256_madd_epi16(a, b))
#endif

FEWPOINT_INLINE FEWPOINT_VECTOR_TARGET void fewpoint_store_totals(
    int32_t *totals, const fewpoint_sums *s)
{
    const __m256i all = _mm256_hadd_epi32(_mm256_hadd_epi32(s[0], s[1]),
                                          _mm256_hadd_epi32(s[2], s[3]));
    const __m128i low = _mm256_castsi256_si128(all), high = _mm256_extracti128_si256(all, 1);
    _mm_storeu_si128((__m128i *)(void *)totals, _mm_add_epi32(low, high));
}

#elif FEWPOINT_LANES == 8
#include <arm_neon.h>
#define FEWPOINT_INSTRUCTIONS "NEON"
typedef int16x8_t fewpoint_pixels;
typedef int32x4_t fewpoint_sums;
#define fewpoint_load(pixels) vld1q_s16(pixels)
#define fewpoint_zero() vdupq_n_s32(0)
#define fewpoint_multiply_add(sums, a, b) \
    vmlal_high_s16(vmlal_s16(sums, vget_low_s16(a), vget_low_s16(b)), a, b)

FEWPOINT_INLINE FEWPOINT_VECTOR_TARGET void fewpoint_store_totals(
    int32_t *totals, const fewpoint_sums *s)
{
    vst1q_s32(totals, vpaddq_s32(vpaddq_s32(s[0], s[1]), vpaddq_s32(s[2], s[3])));
}

#else
#define FEWPOINT_INSTRUCTIONS "plain C"
#endif
