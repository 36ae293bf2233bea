#include "perturb/electrostatics.h"

#include "fem/system.h"
#include "mesh/refine.h"
#include "modes/corners.h"

static const double PERMITTIVITY_OF_VACUUM = 0.088541878128; /* pF/cm */
static const double REACH = 1e-6; /* of an electrode, for nodes that were snapped to it */
enum { ORDER = 6, EDGE_RINGS = 8, CORNER_RINGS = 3, LAYERS = 8 };

static int conductor_at(const Section *section, Point point) {
    for (int i = 0; i < section->electrodes; i++)
        if (box_contains(box_grown(section->electrode[i].box, REACH * 0.2), point))
            return section->electrode[i].conductor;
    return -1;
}

static bool lies_on_electrode(const void *section, const Mesh *mesh, const Edge *edge, int field) {
    (void)field;
    return conductor_at(section, mesh->node[edge->node[0]]) >= 0 &&
           conductor_at(section, mesh->node[edge->node[1]]) >= 0 &&
           conductor_at(section, mesh_edge_point(mesh, edge, 0.5, NULL)) >= 0;
}

/* A metal that is painted inside an electrode needs no static permittivity. */
static bool static_at(const Guide *guide, int region, Point point, Tensor *permittivity) {
    const double *edge = guide->mesh->box.edge;
    if (material_static(guide->medium[region].material[1],
                        (Point){clamp(point.x, edge[LEFT], edge[RIGHT]),
                                clamp(point.y, edge[BOTTOM], edge[TOP])},
                        permittivity))
        return true;
    *permittivity = tensor_diagonal(1, 1, 1);
    return conductor_at(guide->section, point) >= 0;
}

static void laplace(const void *guide, const Site *site, Coefficients *coefficients) {
    Tensor permittivity;
    static_at(guide, site->region, site->point, &permittivity);
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            coefficients->at[1 + i][1 + j] = permittivity.at[i][j];
}

static bool is_graded(const void *guide, int region) {
    return ((const Guide *)guide)->medium[region].material[1]->graded;
}

static void potential_and_field(const void *context, const Site *site, int solution,
                                const Complex jets[JETS], Complex *values) {
    (void)context, (void)site, (void)solution;
    values[POTENTIAL] = jets[0];
    values[STATIC_X] = -jets[1];
    values[STATIC_Y] = -jets[2];
}

uint64_t electrostatics_fingerprint(const Guide *guide) {
    uint64_t print = mesh_fingerprint(guide->mesh);
    for (const Electrode *electrode = guide->section->electrode;
         electrode < guide->section->electrode + guide->section->electrodes; electrode++)
        print = fingerprint(fingerprint(print, &electrode->box, sizeof(Box)), &electrode->conductor,
                            sizeof(int));
    for (int t = 0; t < guide->mesh->triangles; t++) {
        Tensor permittivity;
        static_at(guide, guide->mesh->triangle[t].region, mesh_centroid(guide->mesh, t),
                  &permittivity);
        print = fingerprint(print, &permittivity, sizeof permittivity);
    }
    return print;
}

static bool check(const Guide *guide, Status *status) {
    const Section *section = guide->section;
    if (section->conductors.names.count < 2)
        return FAIL(status,
                    "a static field needs at least two electrodes; the walls are not grounded");
    for (const Electrode *a = section->electrode; a < section->electrode + section->electrodes; a++)
        for (const Electrode *b = section->electrode; b < a; b++)
            if (a->conductor != b->conductor &&
                box_has_area(box_grown(box_intersection(a->box, b->box), REACH))) {
                status_set(status, "the electrode touches '%s'",
                           section->conductors.names.item[b->conductor]);
                return statement_blame(a->statement, status);
            }
    for (int t = 0; t < guide->mesh->triangles; t++) {
        const Material *material = guide->medium[guide->mesh->triangle[t].region].material[1];
        Tensor permittivity;
        if (!static_at(guide, guide->mesh->triangle[t].region, mesh_centroid(guide->mesh, t),
                       &permittivity))
            return FAIL(status,
                        "%s:%d: the material '%s' needs static=, or static_o= and static_e=",
                        material->file, material->line, material->name);
        if (!(creal(permittivity.at[0][0]) > 0 && creal(permittivity.at[1][1]) > 0))
            return FAIL(status, "%s:%d: the static permittivity of '%s' must be positive",
                        material->file, material->line, material->name);
    }
    return true;
}

/* The field is singular at an electrode's ends, and less so at the corners of dielectrics. */
static Mesh *mesh_for_statics(Pool *pool, const Guide *guide) {
    const Section *section = guide->section;
    Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    const double *strength = corner_strengths(pool, guide, mesh), size = box_size(mesh->box);
    int *rings = NEW(pool, int, mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++) {
        rings[i] = strength[i] > 0 ? CORNER_RINGS : 0;
        for (int k = 0; k < 4 * section->electrodes &&
                        box_contains(box_grown(mesh->box, -REACH), mesh->node[i]);
             k++) {
            const double *edge = section->electrode[k / 4].box.edge;
            if (point_distance(mesh->node[i], (Point){edge[k % 2], edge[BOTTOM + k / 2 % 2]}) <
                REACH)
                rings[i] = EDGE_RINGS;
        }
    }
    for (int t = 0; t < mesh->triangles; t++)
        mesh->triangle[t].order = ORDER;
    mesh = corners_ringed(pool, mesh, rings, 3, 3e-7 / (4 * REACH));
    const Box near = box_grown(mesh->box, 2 * size);
    for (int side = 0; side < SIDES; side++) {
        double coordinates[LAYERS];
        for (int k = 0; k < LAYERS; k++)
            coordinates[k] =
                mesh->box.edge[side] + side_sign(side) * 0.1 * size * (pow(3, k + 1) - 1);
        mesh_extend(mesh, side, coordinates, mesh->border[side] == BORDER_OPEN ? LAYERS : 0);
    }
    for (int t = 0; t < mesh->triangles; t++)
        if (!box_contains(mesh->box, mesh_centroid(mesh, t)))
            mesh->triangle[t].order = box_contains(near, mesh_centroid(mesh, t)) ? ORDER - 1 : 3;
    return mesh;
}

/* Each conductor's potential starts as 1 on its nodes, and the free unknowns correct that. */
static bool solve_on(Pool *pool, const Guide *guide, const Mesh *mesh, int extra,
                     Electrostatics *result, Status *status) {
    const Section *section = guide->section;
    const int conductors = section->conductors.names.count;
    const Space *all = space_new(pool, mesh, (Layout){.fields = 1, .scale = 1}, extra),
                *unfixed = space_new(
                    pool, mesh,
                    (Layout){
                        .fields = 1, .fixed = lies_on_electrode, .context = section, .scale = 1},
                    extra);
    const Matrix potential = matrix_new(pool, REAL, all->unknowns, conductors),
                 charge = matrix_new(pool, REAL, all->unknowns, conductors);
    for (const Edge *edge = all->topology.edge; edge < all->topology.edge + all->topology.edges;
         edge++)
        for (int k = 0; k < 2 && lies_on_electrode(section, mesh, edge, 0);
             k++) /* the nodes' unknowns come first */
            matrix_set(potential, edge->node[k], conductor_at(section, mesh->node[edge->node[k]]),
                       1);
    for (int k = 0; k < conductors; k++)
        if (matrix_norm(matrix_columns(potential, k, 1)) == 0)
            return FAIL(status,
                        "the electrode '%s' lies outside the window, or on no edge of the mesh",
                        section->conductors.names.item[k]);
    const Form form = {laplace, is_graded, guide, false};
    const Product *stiffness = product_new(pool, all, REAL, &form, 1);
    System *system = system_new(pool, unfixed, REAL, true);
    product_add(stiffness, -1, potential, charge);
    const Matrix correction = space_transfer(pool, all, charge, unfixed);
    if (!system_factorize(system, &form, NULL, status) || !system_solve(system, correction, status))
        return false;
    matrix_add(potential, 1, space_transfer(pool, unfixed, correction, all));
    matrix_scale(charge, 0);
    product_add(stiffness, PERMITTIVITY_OF_VACUUM, potential, charge);
    result->capacitance = matrix_product(pool, "TN", potential, charge);
    if (!extra)
        result->unit = field_from_solutions(
            pool, all, potential,
            &(Conversion){STATIC_QUANTITIES, potential_and_field, NULL, NULL, true});
    return true;
}

static bool reaches_infinity(const Section *section, int conductor) {
    for (int k = 0; k < SIDES * section->electrodes; k++) {
        const Electrode *electrode = &section->electrode[k / SIDES];
        if (electrode->conductor == conductor && section->border[k % SIDES] == BORDER_OPEN &&
            isinf(electrode->box.edge[k % SIDES]))
            return true;
    }
    return false;
}

static Field field_kept(Pool *pool, const Field *field) {
    const Field kept = field_new(pool, mesh_copy(pool, field->mesh), field->values.rows);
    matrix_assign(kept.values, field->values);
    return kept;
}

bool electrostatics_solve(Pool *pool, const Guide *guide, Electrostatics *result, Status *status) {
    Pool *scratch = pool_new(NULL);
    Electrostatics fine, coarse;
    status_trace(status, "solving for the static field");
    const Mesh *mesh = check(guide, status) ? mesh_for_statics(scratch, guide) : NULL;
    const bool ok = mesh && solve_on(scratch, guide, mesh, 0, &fine, status) &&
                    solve_on(scratch, guide, mesh, -1, &coarse, status);
    if (ok) {
        *result = (Electrostatics){field_kept(pool, &fine.unit),
                                   matrix_copy(pool, REAL, fine.capacitance),
                                   fabs(*coarse.capacitance.data / *fine.capacitance.data - 1)};
        for (int i = 0; i < fine.capacitance.rows; i++)
            for (int j = 0; j < fine.capacitance.rows; j++)
                if (i != j && reaches_infinity(guide->section, i) &&
                    reaches_infinity(guide->section, j)) {
                    matrix_set(result->capacitance, i, i, INFINITY);
                    matrix_set(result->capacitance, i, j, -INFINITY);
                }
        if (result->error > 1e-3)
            status_warn(status,
                        "the static field is rough: the capacitance is known only to %.1g %%",
                        100 * result->error);
    }
    pool_free(scratch);
    return ok;
}

bool electrostatics_follow(Pool *pool, const Guide *guide, const Guide *varied,
                           const Motion *motion, Field *unit, Status *status) {
    Pool *scratch = pool_new(NULL);
    Mesh *mesh = mesh_for_statics(scratch, guide);
    Electrostatics result;
    for (int i = 0; i < mesh->nodes; i++) {
        const Flow flow = motion_at(motion, motion_locate(motion, mesh->node[i]));
        mesh->node[i] = flow_carry(&flow, mesh->node[i], motion->step);
    }
    mesh->ellipse = motion->moved[1]->ellipse;
    const bool ok = solve_on(scratch, varied, mesh, 0, &result, status);
    if (ok)
        *unit = field_kept(pool, &result.unit);
    pool_free(scratch);
    return ok;
}
