/* A meshed section with its media: all that defines its modes. */
#ifndef WG_MODES_GUIDE_H
#define WG_MODES_GUIDE_H

#include "effects/imposed.h"

typedef struct {
    /* A little below the wavelength, at it, and a little above; only at it, if none is graded. */
    const Material *material[3];
    Tensor permittivity,
        slope;   /* where it is uniform; the slope is by the logarithm of the wavelength */
    Tensor edit; /* the part of the permittivity that is not the material's */
    bool varies;
    int region; /* of the section, by which imposed fields know it */
} Medium;

typedef struct Guide {
    const Section *section;
    const Mesh *mesh;
    double wavenumber;
    int regions;
    Medium *medium;                      /* of each region */
    const Imposed *imposed[FIELD_TOOLS]; /* the field of each tool, or NULL */
    bool reversed;                       /* seen from the other end, with z reversed */
    bool transposed;                     /* with the transposed tensors */
    const struct Guide
        *beside; /* NULL, or another on the same regions that a mesh must suit as well */
} Guide;

Guide *guide_new(Pool *pool, const Section *section, const Mesh *mesh, Status *status);

/* Adds a field, in place of any other of its tool. */
void guide_impose(Guide *guide, const Imposed *imposed);

/* The same mesh and regions with the media and the bend of another value of a parameter, or of the
 * wavelength. */
Guide *guide_varied(Pool *pool, const Guide *guide, const char *name, double value, Status *status);

/* Beyond the mesh's box a graded medium keeps the value that it has at the edge. */
Tensor guide_permittivity(const Guide *guide, int region, Point point);

/* The part of that which the imposed fields make, and the rest. `without` has a bit for each
 * tool whose field is left out. */
Tensor guide_change(const Guide *guide, int region, Point point, unsigned without);
Tensor guide_unbiased(const Guide *guide, int region, Point point);

/* d(omega eps) / d(omega), which weighs the electric energy. */
Tensor guide_energy_permittivity(const Guide *guide, int region, Point point);

/* The length along z of a path at x, for unit length of the axis: 1 + x / R in a bend. */
static inline Complex guide_metric(const Guide *guide, Complex x) {
    return 1 + guide->section->bend.curvature * (x - guide->section->bend.origin);
}

/* Whether the coefficients vary within a region; `guide` points to a Guide. */
bool guide_varies(const void *guide, int region);

/* Whether several threads may ask for its media at once: graded and changed ones keep state. */
bool guide_is_shareable(const Guide *guide);

/* The highest permittivity that a wave along z sees at a point, with the bend's factor. */
double guide_highest(const Guide *guide, int region, Point point);

/* The same over a triangle of a mesh that has the guide's regions. */
double guide_highest_in(const Guide *guide, const Mesh *mesh, int triangle);

/* Warns of what the file says that the modes will not show. */
void guide_flag_omissions(const Guide *guide, const Status *status);

/* Equal for guides that have the same modes. */
uint64_t guide_fingerprint(const Guide *guide);

#endif
