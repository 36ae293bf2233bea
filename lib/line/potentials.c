#include "line/potentials.h"

#include "effects/domain.h"
#include "fem/elliptic.h"
#include "mesh/refine.h"
#include "modes/formulation.h"

/* Eight columns reach 650 times the size of the box, where a dipole has 1e-6 of its energy left. */
enum { ORDER = 2, LAYERS = 8, HIGHEST_ORDER = 6 };
/* The thicknesses of two linings of a metal, in decay lengths. */
static const double SKIN = 2.5, DEEP_SKIN = 10;

typedef struct {
    const Guide *guide;
    Conductors conductors;
} Line;

static bool varies(const void *line, int region) {
    return section_material(((const Line *)line)->guide->section, region)->graded;
}

static bool in_metal(const Line *line, int triangle) {
    return triangle >= 0 && line->conductors.of_triangle[triangle] != NO_METAL;
}

static void vacuum(const void *line, const Site *site, Coefficients *coefficients) {
    (void)line, (void)site;
    coefficients->at[1][1] = coefficients->at[2][2] = 1;
}

static void dielectric(const void *context, const Site *site, Coefficients *coefficients) {
    const Line *line = context;
    const Tensor eps = in_metal(line, site->triangle)
                           ? tensor_diagonal(1, 1, 1)
                           : guide_unbiased(line->guide, site->region, site->point);
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            coefficients->at[1 + i][1 + j] = eps.at[i][j];
}

static void eddy(const void *context, const Site *site, Coefficients *coefficients) {
    const Line *line = context;
    vacuum(line, site, coefficients);
    if (in_metal(line, site->triangle))
        coefficients->at[0][0] = -square(line->guide->wavenumber) *
                                 guide_unbiased(line->guide, site->region, site->point).at[2][2];
}

static bool on_wall(const void *line, const Mesh *mesh, const Edge *edge, int field) {
    (void)line, (void)field;
    return edge_on_electric_wall(mesh, edge);
}

static bool on_conductor(const void *line, const Mesh *mesh, const Edge *edge, int field) {
    return in_metal(line, edge->triangle[0]) || in_metal(line, edge->triangle[1]) ||
           on_wall(line, mesh, edge, field);
}

static void one_volt(const void *line, const Mesh *mesh, int node, Complex *values) {
    const int conductor = ((const Line *)line)->conductors.of_node[node];
    (void)mesh;
    if (conductor >= 0)
        values[conductor] = 1;
}

/* The unknown is a - v, which is what drives the eddy currents, so that nothing large cancels
 * however thin the skin is. */
static bool solve_magnetic(Pool *pool, const Line *line, const Mesh *mesh, int extra,
                           Matrix electric, Matrix magnetic, Matrix figures, Status *status) {
    const Elliptic problem = {
        .fields = 1, .width = COMPLEX, .form = {eddy, varies, line, false}, .held = on_wall};
    const Discrete discrete = elliptic_discretise(pool, &problem, mesh, extra);
    const Product *laplace =
        product_new(pool, discrete.space, COMPLEX, &(Form){vacuum, NULL, line, false}, 1);
    const Matrix image = matrix_new(pool, COMPLEX, magnetic.rows, magnetic.columns);
    product_add(laplace, -1, electric, magnetic);
    if (!system_factorize(discrete.system, &problem.form, NULL, status) ||
        !elliptic_correct(&discrete, magnetic, status))
        return false;
    matrix_add(magnetic, 1, electric);
    product_add(laplace, 1, magnetic, image);
    matrix_multiply("TN", 1, electric, image, 0, figures);
    return true;
}

static void copy_jet(const void *line, const Site *site, int solution, const Complex jets[JETS],
                     Complex *values) {
    (void)line, (void)site, (void)solution;
    for (int j = 0; j < JET; j++)
        values[j] = jets[j];
}

static bool solve(Pool *pool, const void *guide, const Mesh *mesh, int extra, const Level *nearby,
                  Level *level, Status *status) {
    Line line = {.guide = guide};
    EllipticSolution electric;
    (void)nearby;
    if (!conductors_find(pool, guide, mesh, &line.conductors, status))
        return false;
    const int count = line.conductors.count;
    const Elliptic problem = {.fields = 1,
                              .cases = count,
                              .width = COMPLEX,
                              .form = {dielectric, varies, &line, false},
                              .held = on_conductor,
                              .value = one_volt};
    if (!elliptic_solve(pool, &problem, mesh, extra, &electric, status))
        return false;
    const Matrix both = matrix_new(pool, COMPLEX, electric.space->unknowns, 2 * count);
    level->figures = matrix_new(pool, COMPLEX, 2 * count, 2 * count);
    matrix_assign(matrix_columns(both, 0, count), electric.coefficients);
    matrix_assign(matrix_block(level->figures, 0, 0, count, count), electric.energy);
    if (!solve_magnetic(pool, &line, mesh, extra, electric.coefficients,
                        matrix_columns(both, count, count),
                        matrix_block(level->figures, count, count, count, count), status))
        return false;
    level->field = field_from_solutions(pool, electric.space, both,
                                        &(Conversion){JET, copy_jet, NULL, NULL, true});
    return true;
}

static Mesh *lined(Pool *pool, const Guide *guide, Mesh *mesh) {
    for (int pass = 0; pass < 3; pass++) {
        double *decay = NEW(pool, double, mesh->triangles);
        for (int t = 0; t < mesh->triangles; t++)
            if (region_is_metal(guide, mesh->triangle[t].region))
                decay[t] =
                    guide->wavenumber *
                    sqrt(cabs(tensor_mean(guide->medium[mesh->triangle[t].region].permittivity)));
        mesh = mesh_lined(pool, mesh, decay, pass == 1 ? DEEP_SKIN : SKIN, pass == 0);
    }
    return mesh;
}

bool potentials_solve(Pool *pool, const Guide *guide, double tolerance, Adapted *solution,
                      Status *status) {
    double *weight = NEW(pool, double, guide->regions);
    for (int r = 0; r < guide->regions; r++)
        weight[r] =
            region_is_metal(guide, r) ? 1 : sqrt(cabs(tensor_mean(guide->medium[r].permittivity)));
    const Adaptive problem = {.solve = solve,
                              .context = guide,
                              .quantities = JET,
                              .energetic = 1U << 1 | 1U << 2,
                              .weight = weight,
                              .cells = guide->mesh,
                              .watch_diagonal = true,
                              .highest_order = HIGHEST_ORDER,
                              .tolerance = tolerance};
    Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    mesh = lined(pool, guide, adaptive_first_mesh(pool, &problem, mesh));
    return adaptive_solve(pool, &problem,
                          domain_extended(pool, mesh, ORDER, (const int[]){LAYERS, LAYERS}), NULL,
                          solution, status);
}

typedef struct {
    const Guide *guide;
    const Field *mode;
    Complex index;
} Axial;

/* Hz dies within a radian of the wave, and a metal shuts it out. */
static void screened(const void *context, const Site *site, Coefficients *coefficients) {
    const Axial *own = context;
    const double share = region_is_metal(own->guide, site->region) ? 1e-9 : 1;
    coefficients->at[1][1] = coefficients->at[2][2] = share;
    coefficients->at[0][0] = share * magnitude_squared(own->guide->wavenumber * own->index);
}

static bool is_dielectric(const void *own, int region) {
    return !region_is_metal(((const Axial *)own)->guide, region);
}

/* grad(Z0 Hz) x z = i k0 (eps Et - n Z0 Ht x z). */
static void mismatch(const void *context, const Site *site, Complex (*source)[JETS]) {
    const Axial *own = context;
    const Tensor eps = guide_unbiased(own->guide, site->region, site->point);
    Complex light[COMPONENTS];
    field_evaluate(own->mode, site->triangle, &site->reference,
                   matrix_over(light, COMPLEX, COMPONENTS, 1));
    const Complex impedance = own->index * VACUUM_IMPEDANCE;
    source[0][2] = eps.at[0][0] * light[EX] + eps.at[0][1] * light[EY] - impedance * light[HY];
    source[0][1] = -(eps.at[1][0] * light[EX] + eps.at[1][1] * light[EY] + impedance * light[HX]);
}

bool potentials_axial_energy(const Guide *guide, const Field *mode, Complex index, double *energy,
                             Status *status) {
    Pool *pool = pool_new(NULL);
    const Axial own = {guide, mode, index};
    const Elliptic problem = {.fields = 1,
                              .cases = 1,
                              .width = COMPLEX,
                              .form = {screened, NULL, &own, false},
                              .load = mismatch,
                              .loaded = is_dielectric};
    Mesh *mesh = mesh_copy(pool, mode->mesh);
    EllipticSolution solution;
    for (int t = 0; t < mesh->triangles; t++)
        mesh->triangle[t].order = ORDER;
    const bool ok = elliptic_solve(pool, &problem, mesh, 0, &solution, status);
    const Field axial = ok ? field_from_solutions(pool, solution.space, solution.coefficients,
                                                  &(Conversion){JET, copy_jet, NULL, NULL, true})
                           : *mode;
    *energy = 0;
    for (GaussPoints gauss = gauss_points_of(pool, &axial); ok && gauss_points_next(&gauss);)
        if (is_dielectric(&own, gauss.site.region))
            *energy += gauss.weight * gauss.site.area *
                       magnitude_squared(guide->wavenumber * gauss.values[0]);
    pool_free(pool);
    return ok;
}
