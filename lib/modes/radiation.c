#include "modes/radiation.h"

#include "modes/follow.h"
#include "modes/measure.h"

/* The walls stand where the first mode has died by this many nepers. */
static const double WALL_DEPTH = 4;

/* Weyl's law is rough, so the mesh serves this many times the wanted modes, and this many more. */
static const double WEYL_FACTOR = 1.2, WEYL_SPARE = 6;

/* A mode of the box is a confined mode's version if their overlap is over this. */
static const double SAME_MODE = 0.5;

/* Fewer modes than this are taken from a shift just clear of the top of the spectrum. */
enum { MANY_MODES = 20 };
static const double ABOVE_TOP = 1.001;

const Mesh *radiation_mesh(Pool *pool, Solution *solution, Status *status) {
    const Guide *guide = solution->guide;
    const Eigenpairs pairs = solution->stage.pairs;
    Plan *plan = &solution->plan;
    Mesh *boxed = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    for (int side = 0; side < SIDES; side++) {
        if (boxed->border[side] != BORDER_OPEN)
            continue;
        /* Far enough for the first mode's tail, but near enough for the modes to reach high
         * transverse frequencies. */
        const double height = pairs.count
                                  ? creal(pairs.item[0].value) - solution->spectrum.straight[side]
                                  : 0,
                     wavelength = guide->section->wavelength;
        const double chosen = height > 0 ? clamp(WALL_DEPTH / (guide->wavenumber * sqrt(height)),
                                                 wavelength / 2, 2 * box_size(boxed->box))
                                         : wavelength / 2;
        const double given =
            side_sign(side) * (guide->section->window.edge[side] - boxed->box.edge[side]);
        plan->room[side] = isfinite(given) ? fmax(given, 0) : chosen;
        mesh_extend(boxed, side,
                    &(double){boxed->box.edge[side] + side_sign(side) * plan->room[side]},
                    plan->room[side] > 0);
    }
    plan->floor = fmin(
        plan->floor,
        spectrum_floor(guide, boxed,
                       WEYL_FACTOR * (solution->request->radiation + pairs.count) + WEYL_SPARE));
    plan->extra_order = 1;
    return discretise(pool, guide, &solution->spectrum, plan, status);
}

/* Spreads a field of the cropped mesh over the whole one, whose triangles it has in the same order.
 */
static void embed(const Field *part, int mode, Box box, const Field *whole, int row) {
    for (int t = 0, own = 0; t < whole->mesh->triangles; t++)
        if (box_contains(box, mesh_centroid(whole->mesh, t))) {
            const int points = whole->first[t + 1] - whole->first[t];
            matrix_assign(matrix_block(whole->values, row, whole->first[t], COMPONENTS, points),
                          matrix_block(part->values, COMPONENTS * mode, part->first[own++],
                                       COMPONENTS, points));
        }
}

/* Marks the box's version of each confined mode. */
static bool *find_confined(Pool *pool, const Modes *confined, const Modes *boxed) {
    const Matrix flux =
        modes_products(pool, &confined->field, &boxed->field, box_everything(), 1U << PRODUCT_FLUX)
            .of[PRODUCT_FLUX];
    bool *taken = NEW(pool, bool, boxed->count);
    for (int m = 0; m < confined->count; m++) {
        int best = -1;
        for (int k = 0; k < boxed->count; k++)
            if (!taken[k] && cabs(matrix_get(flux, m, k)) >
                                 (best < 0 ? SAME_MODE : cabs(matrix_get(flux, m, best))))
                best = k;
        if (best >= 0)
            taken[best] = true;
    }
    return taken;
}

static bool solve_box(Pool *pool, const Solution *solution, Box box, int count, Modes *boxed,
                      Status *status) {
    Mesh *mesh = mesh_cropped(pool, solution->stage.pencil->space->mesh, box);
    mesh->absorber = box_everything();
    Pencil *pencil = pencil_new(pool, solution->guide, solution->request->formulation, mesh);
    Spectrum closed = solution->spectrum;
    closed.cutoff = -INFINITY;
    /* From the middle of their range the nearest eigenvalues are still the highest, and they
     * converge sooner. */
    const double top = solution->spectrum.highest,
                 shift = (top + spectrum_floor(solution->guide, mesh, 0.5 * count)) / 2;
    Eigenpairs pairs = {0};
    if (!pencil_shift(pencil, count < MANY_MODES || closed.metal ? top * ABOVE_TOP : shift, NULL,
                      status) ||
        !pencil_converge(pool, pencil, EIGEN_LARGEST, count, &pairs, status))
        return false;
    eigenpairs_sort(pairs);
    if (!follow_adjoints(pool, pencil, &closed, pairs, status))
        return false;
    estimate_modes(pool, pencil, pairs, closed.cutoff);
    *boxed = modes_measure(pool, pencil, &solution->spectrum, pairs, true);
    return true;
}

bool radiation_add(Pool *pool, const Solution *solution, Modes *modes, Status *status) {
    Pool *scratch = pool_new(NULL);
    const Mesh *mesh = modes->field.mesh;
    const Box box = box_intersection(plan_box(&solution->plan, mesh), mesh->absorber);
    const int wanted = modes->count + solution->request->radiation, regions = modes->regions;
    Modes boxed = {0};
    const bool ok = solve_box(scratch, solution, box, wanted + 1, &boxed, status);
    if (ok) {
        const bool *taken = find_confined(scratch, modes, &boxed);
        Modes all = {modes->count,
                     regions,
                     NEW(scratch, Mode, wanted),
                     NEW(scratch, double, wanted *regions),
                     field_new(scratch, mesh, COMPONENTS * wanted),
                     modes->backward};
        matrix_assign(matrix_rows(all.field.values, 0, modes->field.values.rows),
                      modes->field.values);
        for (int m = 0; m < modes->count; m++)
            modes_copy_figures(&all, m, modes, m);
        for (int k = 0; k < boxed.count && all.count < wanted; k++)
            if (!taken[k]) {
                modes_copy_figures(&all, all.count, &boxed, k);
                embed(&boxed.field, k, box, &all.field, COMPONENTS * all.count++);
            }
        if (all.count < wanted)
            status_warn(status, "only %d of the %d radiation modes were found",
                        all.count - modes->count, solution->request->radiation);
        *modes = modes_select(pool, &all, NULL, all.count);
    }
    pool_free(scratch);
    return ok;
}
