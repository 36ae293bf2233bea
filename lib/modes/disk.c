/* Near its rim a disk's modes are Airy functions, whose unit of length is (R / 2 k^2)^(1/3). */
#include "modes/disk.h"

/* The radial orders that the box holds if no count is given. */
enum { USUAL_ORDERS = 4, COLUMN_LIMIT = 64 };

/* In those units: how far a mode's tail reaches past its turning point, and the width of a cell. */
static const double TAIL = 2, CELL = 2;

/* The box ends this share of the way to the axis, or sooner. */
static const double NEAREST_AXIS = 0.85;

/* The inner side is a disk's if its n^2 is this share above the outer one's: more than the error of
 * either. */
static const double DENSER = 1e-6;

int disk_inner_side(const Guide *guide, const Spectrum *spectrum) {
    const double curvature = guide->section->bend.curvature;
    const int inner = curvature > 0 ? LEFT : RIGHT;
    return curvature != 0 && isfinite(spectrum->side[inner]) &&
                   spectrum->straight[inner] > spectrum->straight[!inner] * (1 + DENSER)
               ? inner
               : -1;
}

const Guide *disk_widened(Pool *pool, const Guide *guide, const Request *request) {
    const Bend bend = guide->section->bend;
    if (bend.curvature == 0)
        return guide;
    const Spectrum spectrum = guide_spectrum(guide, request->formulation->waves);
    const int side = disk_inner_side(guide, &spectrum);
    if (side < 0)
        return guide;
    const double edge = guide->mesh->box.edge[side], slab = spectrum.straight[side],
                 radius = fabs(edge - bend.origin + 1 / bend.curvature),
                 unit = cbrt(radius / (2 * square(guide->wavenumber) * slab));
    const int orders = request->count ? request->count : isnan(request->near) ? USUAL_ORDERS : 1;
    /* The zeros of Ai lie near -(3 pi (m - 1/4) / 2)^(2/3). */
    const double turning = unit * pow(1.5 * PI * (orders - 0.25), 2.0 / 3) +
                           fmax(radius - request->near / (sqrt(slab) * fabs(bend.curvature)), 0);
    const double width = fmin(turning + TAIL * unit, NEAREST_AXIS * radius);
    const int columns = (int)clamp(ceil(width / (CELL * unit)), 1, COLUMN_LIMIT);
    double coordinates[COLUMN_LIMIT];
    for (int k = 0; k < columns; k++)
        coordinates[k] = edge + side_sign(side) * width * (k + 1) / columns;
    Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    for (int t = 0; t < mesh->triangles; t++) /* a graded medium is held at the box's edge */
        for (int k = 0; k < 3 && guide->medium[mesh->triangle[t].region].varies; k++)
            if (guide->section->window.edge[side] == mesh->node[mesh->triangle[t].node[k]].x)
                return guide;
    mesh_extend(mesh, side, coordinates, columns);
    mesh->box.edge[side] = coordinates[columns - 1];
    Guide *widened = COPY(pool, guide, 1);
    widened->mesh = mesh;
    return widened;
}
