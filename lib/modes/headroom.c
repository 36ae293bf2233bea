/* With K the pencil at the level to be reached, and D its derivative by the permittivity in the
 * box, K + rise D is singular where -1 / rise is an eigenvalue of K^-1 D. That operator is compact,
 * so a few steps of Arnoldi's iteration find its most negative one. */
#include "modes/headroom.h"

enum { STEPS = 12 };

/* The level lies beneath the lowest mode by this much in n^2, to keep K regular. */
static const double CLEARANCE = 1e-6;

/* The step in the permittivity, for formulations that are not linear in it. */
static const double STEP = 1e-4;

static void rise_kernel(const void *context, const Site *site, Coefficients *coefficients) {
    const Terms *terms = context;
    if (!box_contains(terms->guide->mesh->box, site->point))
        return;
    Optics optics = terms_optics(terms, site);
    Coefficients before = {0};
    terms->formulation->terms(&optics, terms->weight, &before);
    for (int k = 0; k < 3; k++)
        optics.eps.at[k][k] += STEP;
    terms->formulation->terms(&optics, terms->weight, coefficients);
    for (int i = 0; i < JETS; i++)
        for (int j = 0; j < JETS; j++)
            coefficients->at[i][j] = (coefficients->at[i][j] - before.at[i][j]) / STEP;
}

typedef struct {
    System *system;
    const Product *rise;
} Response;

static bool respond(void *context, Matrix in, Matrix out, Status *status) {
    const Response *response = context;
    return system_solve_product(response->system, response->rise, in, out, status);
}

double solution_headroom(const Solution *solution) {
    const Eigenpairs pairs = solution->stage.pairs;
    Pencil *pencil = solution->stage.pencil;
    const int count = solution->request->count;
    const double level = count && eigenpairs_wanted(pairs) >= count
                             ? creal(pairs.item[pairs.count - 1].value) - CLEARANCE
                             : solution->threshold;
    Status ignored = {0};
    if (!isfinite(level) || !isnan(solution->request->near) || solution->home.crowded ||
        mesh_has_absorber(pencil->space->mesh) || !pencil_shift(pencil, level, NULL, &ignored))
        return NAN;
    Pool *pool = pool_new(NULL);
    const Terms terms = pencil_terms(pencil);
    Form form = terms_form(&terms);
    form.kernel = rise_kernel;
    Response response = {pencil->system,
                         product_new(pool, pencil->space, pencil->width, &form, FIELD_LIMIT)};
    const Operator linear = {pencil->space->unknowns, pencil->width, respond, &response, NULL};
    RitzPairs ritz = {0};
    double lowest = 0;
    if (eigen_explore(pool, &linear, STEPS + pairs.count, 1, &ritz, &ignored))
        for (int k = 0; k < ritz.count; k++)
            lowest = fmin(lowest, creal(ritz.value[k]));
    pool_free(pool);
    /* No rise need be larger than the range of the spectrum. */
    return 1 / fmax(-lowest, 1 / solution->spectrum.highest);
}
