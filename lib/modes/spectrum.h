/* Landmarks of a guide's spectrum, all as squares of effective indices. */
#ifndef WG_MODES_SPECTRUM_H
#define WG_MODES_SPECTRUM_H

#include "modes/threshold.h"

/* Plasmons are sought up to this many times the permittivity beside the metal, and the modes of a
 * core near a metal up to this many times the core's. */
#define PLASMON_FACTOR 4.0
#define HYBRID_FACTOR 1.2

typedef struct {
    double highest;  /* no mode lies above it, save the plasmons of narrow gaps */
    double plasmon;  /* that bound for the surfaces of metals alone; 0 if there are none */
    double confined; /* nor a leaky mode above this */
    double mean;     /* between the half-spaces: the core of a holey fibre lies above it */
    double lowest;   /* of the media that are not metals */
    /* Below this a mode radiates through a side: it is the highest mode of the layers that run out
     * there, or the index of their half-spaces. Minus infinity at a wall, infinity on the outside
     * of a bend. */
    double side[SIDES];
    double cutoff; /* the highest of those: guided modes lie above it */
    /* What each side's value, and the cut-off, would be if the guide were straight and had no
     * walls, and no denser half-spaces lay behind its cladding. */
    double straight[SIDES], cladding;
    double
        excess[SIDES]; /* by how much the densest layer at each side exceeds the side's own modes */
    double opaque[SIDES]; /* slice_opacity of each side; one that has any acts as a wall */
    Box core;             /* what lies between the half-spaces */
    Peak peak;
    bool closed, metal, lossless, reciprocal;
} Spectrum;

Spectrum guide_spectrum(const Guide *guide, Waves waves);

/* A closer and costlier bound than spectrum->confined. It is minus infinity over a dense substrate
 * if no part of the section guides better than the layers at its sides. */
double spectrum_confined(const Guide *guide, const Spectrum *spectrum);

/* A triangle's part of the number of modes above a value, by Weyl's law. */
double spectrum_count(const Guide *guide, const Mesh *mesh, int triangle, double squared);

/* The value above which, by Weyl's law, about `count` modes lie in the triangles of a mesh. */
double spectrum_floor(const Guide *guide, const Mesh *mesh, double count);

#endif
