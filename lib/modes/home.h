/* Where the wanted modes live: the regions that a request names, or else all that lies between the
 * half-spaces. The search starts from there, and passes over what lives elsewhere. */
#ifndef WG_MODES_HOME_H
#define WG_MODES_HOME_H

#include "modes/pencil.h"
#include "modes/spectrum.h"

typedef struct {
    const Guide *guide;
    const bool *region; /* which are named; NULL if none is */
    Box within;         /* it has only their triangles in this box, */
    int circle;         /* and in this ellipse of the mesh, unless that is -1 */
    const Mesh *mesh;   /* those triangles of the geometric mesh */
    Box bounds;
    /* Squared indices: */
    double highest;   /* of its media, and of denser ones that fill it with their field */
    double ceiling;   /* no mode of it lies higher, save the plasmons of narrow gaps */
    double cladding;  /* beneath this its modes leak, or mix with those of what surrounds it */
    Complex lossiest; /* its dielectric that lies farthest from the real axis */
    bool hollow;      /* it is no denser than any dielectric around it */
    bool crowded;     /* the modes of other parts may far outnumber its own */
} Home;

/* `names` is NULL, or regions and materials parted by commas. */
bool home_new(Pool *pool, const Guide *guide, const Spectrum *spectrum, const char *names,
              Home *home, Status *status);

/* The region of a wide hollow core amid thin walls, in a denser jacket, that an unnamed home holds;
 * -1 if there is none, or if modes above it are sought. `near` is a squared index, or NaN. */
int home_hollow_core(const Home *home, const Spectrum *spectrum, double near);

/* Marks its triangles in a mesh of the guide. */
bool *home_triangles(Pool *pool, const Home *home, const Mesh *mesh);

/* Those of them from which to excite its modes near a squared index: of an unnamed home only the
 * conductors and where light is a wave, since a cladding would mostly excite the substrate. */
bool *home_source(Pool *pool, const Home *home, const Mesh *mesh, double squared);

typedef struct {
    double share; /* of the power */
    bool lives;   /* it is a mode of the home */
} Presence;

Presence *home_presence(Pool *pool, const Home *home, Pencil *pencil, Eigenpairs pairs);

/* The box in which any of the pairs is bright. */
Box pairs_bright(Pencil *pencil, Eigenpairs pairs);

#endif
