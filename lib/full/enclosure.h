/* What all cross-sections of a device share: a box, the PML beyond it, and planes of symmetry. */
#ifndef WG_FULL_ENCLOSURE_H
#define WG_FULL_ENCLOSURE_H

#include "full/spans.h"

typedef struct {
    Box box;
    Border border[SIDES];
    double pml_thickness[SIDES];
    bool mirror[2];    /* about the box's centre, in x and in y */
    double wavenumber; /* the largest; lengths in the forms are multiplied by it */
    /* The mesh resolves waves with squared indices down to `floor`, and everywhere those whose
     * transverse index has the square `least`. */
    double floor, least;
    double highest, lowest; /* real permittivities, without metals */
    double length;          /* of the longest device, times the wavenumber */
    double guided;          /* the highest squared index of the ends' modes */
    double cladding;        /* the highest permittivity under that, where radiation begins */
    bool lossy, amplifies, reciprocal; /* the first if a medium has loss or gain */
} Enclosure;

/* The spans are those of the first of some devices that are alike. */
bool enclosure_choose(const Device *device, int devices, Spans spans, double tolerance,
                      Enclosure *enclosure, Status *status);

/* The part of the box that its planes of symmetry leave. */
Box enclosure_part(const Enclosure *enclosure);

/* A sector is one symmetry of the light: bit `axis` says that the plane across that axis is a
 * magnetic wall (PMC), and else it is an electric one (PEC). */
static inline bool enclosure_has_sector(const Enclosure *enclosure, int sector) {
    return (enclosure->mirror[0] || !(sector & 1)) && (enclosure->mirror[1] || !(sector & 2));
}
static inline int enclosure_images(const Enclosure *enclosure) {
    return (1 + enclosure->mirror[0]) * (1 + enclosure->mirror[1]);
}

enum { SECTORS = 4 };

/* Bit `axis` of an image says that it is reflected in that axis. */
Point image_point(Box box, int image, Point point);

/* What a component of a sector's field is multiplied by in an image. */
double image_sign(int sector, int image, Component component);

#endif
