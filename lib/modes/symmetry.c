#include "modes/symmetry.h"

/* A mode and its image must be alike to this, as a correlation. The first mesh is not quite
 * symmetric, and mixes modes that are nearly degenerate; those are refined in the whole. */
static const double LEAST_LIKENESS = 0.99;

unsigned guide_mirrors(const Guide *guide) {
    Pool *pool = pool_new(NULL);
    unsigned mirrors =
        guide->beside ? 0 : mesh_mirrors(mesh_cropped(pool, guide->mesh, guide->mesh->box));
    pool_free(pool);
    if (guide->section->bend.curvature != 0)
        mirrors &= ~1U;
    for (const Medium *own = guide->medium; own < guide->medium + guide->regions; own++)
        for (int axis = 0; axis < 2; axis++)
            if (own->varies ||
                tensor_distance(own->permittivity, tensor_mirrored(own->permittivity, axis)) > 0)
                mirrors &= ~(1U << axis);
    return mirrors;
}

/* The correlation of each mode's Et with its image, at the triangles' centroids within the box. */
static double *likeness_of(Pool *pool, const Field *field, const Locator *locator, int axis,
                           Point centre) {
    const Mesh *mesh = field->mesh;
    const int count = field->values.rows / COMPONENTS;
    double *sum = NEW(pool, double, count), *norm = NEW(pool, double, count);
    Complex *own = NEW(pool, Complex, field->values.rows),
            *image = NEW(pool, Complex, field->values.rows);
    for (int t = 0; t < mesh->triangles; t++) {
        const Point point = mesh_centroid(mesh, t);
        if (!box_contains(box_folded(mesh->box, 1U << axis, centre), point))
            continue;
        const double area = mesh_triangle_area(mesh, t);
        field_probe(field, locator, point, own);
        field_probe(field, locator, point_mirrored(point, axis, centre), image);
        for (int m = 0; m < count; m++)
            for (int c = 0; c < 2; c++) {
                const Complex a = own[COMPONENTS * m + EX + c], b = image[COMPONENTS * m + EX + c];
                sum[m] += area * (c == axis ? -2 : 2) * creal(a * conj(b));
                norm[m] += area * (magnitude_squared(a) + magnitude_squared(b));
            }
    }
    for (int m = 0; m < count; m++)
        sum[m] /= norm[m];
    return sum;
}

unsigned pairs_sectors(const Pencil *pencil, Eigenpairs pairs, unsigned mirrors, Point centre) {
    Pool *pool = pool_new(NULL);
    const Field field = pencil_fields(pool, pencil, pairs, false);
    const Locator *locator = locator_new(pool, field.mesh);
    for (int m = 0; m < pairs.count; m++)
        pairs.item[m].sector = 0;
    for (int axis = 0; axis < 2; axis++) {
        const double *likeness =
            mirrors & 1U << axis ? likeness_of(pool, &field, locator, axis, centre) : NULL;
        for (int m = 0; likeness && m < pairs.count; m++) {
            pairs.item[m].sector |= likeness[m] > 0 ? 1U << axis : 0;
            mirrors &= fabs(likeness[m]) > LEAST_LIKENESS ? ~0U : ~(1U << axis);
        }
    }
    for (int m = 0; m < pairs.count; m++)
        pairs.item[m].sector &= mirrors;
    pool_free(pool);
    return mirrors;
}

Mesh *sector_mesh(Pool *pool, const Mesh *part, unsigned mirrors, unsigned sector) {
    Mesh *mesh = mesh_copy(pool, part);
    for (int axis = 0; axis < 2; axis++)
        if (mirrors & 1U << axis)
            mesh->border[axis ? BOTTOM : LEFT] =
                sector & 1U << axis ? BORDER_MAGNETIC : BORDER_ELECTRIC;
    return mesh;
}

/* An image's basis functions are the images of the part's, so only the sign is left: it turns at an
 * electric wall. */
Matrix sector_unfolded(Pool *pool, const Space *part, Matrix vector, unsigned mirrors,
                       unsigned sector, const Space *whole) {
    const Matrix result = matrix_new(pool, vector.width, whole->unknowns, 1);
    const int triangles = part->mesh->triangles;
    for (int t = 0; t < triangles; t++) {
        Complex value[FIELD_LIMIT][FUNCTION_LIMIT];
        const Element *own = &part->element[t], *image = &whole->element[t];
        for (const Slot *slot = image->slot; slot < image->slot + image->count; slot++)
            value[slot->field][slot->function] = 0;
        for (const Slot *slot = own->slot; slot < own->slot + own->count; slot++)
            value[slot->field][slot->function] = matrix_get(vector, slot->unknown, 0);
        for (unsigned planes = 0; planes < MODE_SECTORS; planes++) {
            if (planes & ~mirrors)
                continue;
            const double sign = (planes & ~sector & 1U ? -1 : 1) * (planes & ~sector & 2U ? -1 : 1);
            for (const Slot *slot = image->slot; slot < image->slot + image->count; slot++)
                matrix_set(result, slot->unknown, 0, sign * value[slot->field][slot->function]);
            image += triangles;
        }
    }
    return result;
}
