#include "modes/symmetry.h"

#include "modes/degenerate.h"

/* A mode and its image must be alike to this, as a correlation. Modes that the first mesh mixes
 * with others that were not found are refined in the whole. */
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

/* The products of some modes' Et with their images in each plane, and last with themselves. */
typedef struct {
    Matrix with[3];
} Likeness;

/* A mode's Et at a point, from each set of planes' image of the mode. */
static void probe_images(const Field *field, const Locator *locator, unsigned mirrors, Point centre,
                         Point point, Complex *const image[MODE_SECTORS]) {
    for (unsigned planes = 0; planes < MODE_SECTORS; planes++) {
        if (planes & ~mirrors)
            continue;
        Point source = point;
        for (int axis = 0; axis < 2; axis++)
            source = planes & 1U << axis ? point_mirrored(source, axis, centre) : source;
        field_probe(field, locator, source, image[planes]);
        for (int k = 0; k < field->values.rows; k += COMPONENTS)
            for (int axis = 0; axis < 2; axis++)
                image[planes][k + EX + axis] *= planes & 1U << axis ? -1 : 1;
    }
}

/* Summed over the triangles' centroids within the box. */
static Likeness likeness_of(Pool *pool, const Field *field, const Locator *locator,
                            unsigned mirrors, Point centre) {
    const Mesh *mesh = field->mesh;
    const int count = field->values.rows / COMPONENTS;
    Likeness likeness;
    Complex *image[MODE_SECTORS];
    for (int k = 0; k < 3; k++)
        likeness.with[k] = matrix_new(pool, COMPLEX, count, count);
    for (int k = 0; k < MODE_SECTORS; k++)
        image[k] = NEW(pool, Complex, field->values.rows);
    for (int t = 0; t < mesh->triangles; t++) {
        const Point point = mesh_centroid(mesh, t);
        if (!box_contains(box_folded(mesh->box, mirrors, centre), point))
            continue;
        const double area = mesh_triangle_area(mesh, t);
        probe_images(field, locator, mirrors, centre, point, image);
        for (unsigned planes = 0; planes < MODE_SECTORS; planes++)
            for (int k = 0; k < 3; k++)
                for (int m = 0; m < count * count; m++) {
                    const Complex *a = image[planes] + COMPONENTS * (m % count),
                                  *b = image[planes ^ (mirrors & 1U << k)] +
                                       COMPONENTS * (m / count);
                    matrix_increase(likeness.with[k], m % count, m / count,
                                    area * (conj(a[EX]) * b[EX] + conj(a[EY]) * b[EY]));
                }
    }
    return likeness;
}

/* Sets the sectors, and returns the planes in which every pair has a clear parity. */
static unsigned read_parities(Likeness likeness, unsigned mirrors, Eigenpairs run) {
    unsigned clear = mirrors;
    for (int m = 0; m < run.count; m++) {
        run.item[m].sector = 0;
        for (int axis = 0; axis < 2; axis++) {
            const double correlation =
                creal(matrix_get(likeness.with[axis], m, m) / matrix_get(likeness.with[2], m, m));
            run.item[m].sector |= correlation > 0 ? 1U << axis : 0;
            clear &= fabs(correlation) > LEAST_LIKENESS ? ~0U : ~(1U << axis);
        }
    }
    return clear;
}

/* The reflections commute, so the eigenvectors of a sum with unequal weights have both parities. */
static void unmix(Pool *pool, Likeness *likeness, Eigenpairs run) {
    const Matrix sum = matrix_copy(pool, COMPLEX, likeness->with[0]),
                 mixture = matrix_new(pool, COMPLEX, run.count, run.count);
    matrix_add(sum, 2, likeness->with[1]);
    if (!matrix_solve(matrix_copy(pool, COMPLEX, likeness->with[2]), sum) ||
        !matrix_eigenvectors(sum, NEW(pool, Complex, run.count), mixture))
        return;
    for (int k = 0; k < 3; k++)
        likeness->with[k] = matrix_product(pool, "CN", mixture,
                                           matrix_product(pool, "NN", likeness->with[k], mixture));
    const Matrix vectors =
        matrix_product(pool, "NN", eigenpairs_matrix(pool, run, COMPLEX, false), mixture);
    double error = 0;
    for (int m = 0; m < run.count; m++)
        error = fmax(error, run.item[m].error);
    error += cabs(csqrt(run.item[0].value) - csqrt(run.item[run.count - 1].value));
    for (int m = 0; m < run.count; m++) {
        run.item[m].right = matrix_columns(vectors, m, 1);
        run.item[m].error = error;
    }
}

unsigned pairs_sectors(Pool *pool, const Pencil *pencil, Eigenpairs pairs, unsigned mirrors,
                       Point centre) {
    Pool *scratch = pool_new(NULL);
    const Field field = pencil_fields(scratch, pencil, pairs, false);
    const Locator *locator = locator_new(scratch, field.mesh);
    unsigned clear = mirrors;
    for (int first = 0, end = 0; first < pairs.count; first = end) {
        end = unresolved_end(pairs, first);
        const Eigenpairs run = {pairs.item + first, end - first};
        const Field own = field_of_modes(&field, first, run.count);
        Likeness likeness = likeness_of(scratch, &own, locator, mirrors, centre);
        if (run.count > 1 && read_parities(likeness, mirrors, run) != mirrors)
            unmix(pool, &likeness, run);
        clear &= read_parities(likeness, mirrors, run);
    }
    for (int m = 0; m < pairs.count; m++)
        pairs.item[m].sector &= clear;
    pool_free(scratch);
    return clear;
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
