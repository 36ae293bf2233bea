/* Scalar types and constants that every layer shares. */
#ifndef WG_BASE_NUMBERS_H
#define WG_BASE_NUMBERS_H

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef double complex Complex;

#ifndef CMPLX /* glibc defines it only for GCC */
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#endif

#define PI 3.14159265358979323846
#define VACUUM_IMPEDANCE 376.730313668 /* ohm */
#define MICROMETRES_PER_CM 1e4

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

static inline double square(double value) {
    return value * value;
}
static inline double magnitude_squared(Complex value) {
    return square(creal(value)) + square(cimag(value));
}
static inline int smaller(int a, int b) {
    return a < b ? a : b;
}
static inline int larger(int a, int b) {
    return a > b ? a : b;
}
static inline double clamp(double value, double low, double high) {
    return fmin(fmax(value, low), high);
}

/* Uniform in [0, 1), by the SplitMix64 generator: the same on every machine. */
static inline double random_uniform(uint64_t *state) {
    uint64_t bits = *state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return (double)((bits ^ (bits >> 31)) >> 11) * 0x1p-53;
}

/* Folds bytes into a running 64-bit fingerprint (FNV-1a), for recognising repeated work. */
static inline uint64_t fingerprint(uint64_t running, const void *data, size_t size) {
    const unsigned char *bytes = data;
    running ^= 0xcbf29ce484222325U;
    /* The analyzer does not see that a double's bytes are set. */
    for (size_t i = 0; i < size; i++) /* NOLINTNEXTLINE(*UndefinedBinaryOperatorResult) */
        running = (running ^ bytes[i]) * 0x100000001b3U;
    return running;
}

#endif
