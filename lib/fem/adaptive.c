#include "fem/adaptive.h"

#include "mesh/refine.h"

/* At a corner each order gains only about half of the error, so the difference of two may be no
 * more than what is left. */
static const double SAFETY = 2;
/* In micrometres: well above the distance at which a node counts as lying on a line. */
static const double LEAST_RING = 4e-6;
/* A round aims at this share of the tolerance, but gains no more than this factor: beyond that the
 * blame says little. */
static const double AIM = 0.4, MOST_GAIN = 300;
/* What a ring gains at the sharpest corners, and what an order gains at the least. */
static const double RING_GAIN = 1 / RING_RATIO, ORDER_GAIN = 20;
enum { ROUND_LIMIT = 24, POINT_LIMIT = 600000, CORNER_RINGS = 1, END_RINGS = 5, TIP_ORDER = 5 };

typedef struct {
    int lines, held; /* interfaces, borders and held edges that meet at a node */
    Point sum;       /* of their unit vectors */
} Star;

typedef enum { SMOOTH, CORNER, HELD_END } NodeKind;

static NodeKind *classify_nodes(Pool *pool, const Adaptive *problem, const Mesh *mesh) {
    const Topology topology = mesh_topology(pool, mesh);
    Star *star = NEW(pool, Star, mesh->nodes);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        const bool rim = edge->triangle[1] < 0,
                   held = problem->held && problem->held(problem->context, mesh, edge, 0);
        for (int end = 0; end < 2 && (rim || held ||
                                      mesh->triangle[edge->triangle[0]].region !=
                                          mesh->triangle[edge->triangle[1]].region);
             end++) {
            Star *own = &star[edge->node[end]];
            Point tangent;
            mesh_edge_point(mesh, edge, end, &tangent);
            *own = (Star){
                own->lines + 1,
                own->held + held,
                {own->sum.x - side_sign(end) * tangent.x, own->sum.y - side_sign(end) * tangent.y}};
        }
    }
    NodeKind *kind = NEW(pool, NodeKind, mesh->nodes);
    const Box inside = box_grown(mesh->box, -LEAST_RING);
    for (int i = 0; i < mesh->nodes; i++)
        if (star[i].lines > 2 || star[i].held == 1 || hypot(star[i].sum.x, star[i].sum.y) > 1e-6)
            kind[i] = star[i].held == 1 && box_contains(inside, mesh->node[i]) ? HELD_END : CORNER;
    return kind;
}

/* Corners that share an edge take a pass to be parted. */
static Mesh *ringed(Pool *pool, Mesh *mesh, const int *count) {
    const int nodes = mesh->nodes;
    for (int pass = 0, pending = 1; pending && pass < END_RINGS + 2; pass++) {
        int *left = NEW(pool, int, mesh->nodes);
        for (int i = 0; i < nodes; i++)
            left[i] = count[i];
        mesh = mesh_ringed(pool, mesh, left, LEAST_RING);
        count = left;
        pending = 0;
        for (int i = 0; i < nodes; i++)
            pending += left[i] > 0;
    }
    return mesh;
}

Mesh *adaptive_first_mesh(Pool *pool, const Adaptive *problem, const Mesh *mesh) {
    const NodeKind *kind = classify_nodes(pool, problem, mesh);
    const Box inside = box_grown(mesh->box, -LEAST_RING);
    int *count = NEW(pool, int, mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++)
        if (kind[i] != SMOOTH && box_contains(inside, mesh->node[i]))
            count[i] = kind[i] == HELD_END ? END_RINGS : CORNER_RINGS;
    return ringed(pool, mesh_copy(pool, mesh), count);
}

/* What two levels make of each triangle and each cell. */
typedef struct {
    int cases;
    Matrix energy;         /* of the difference: cases by triangles */
    Matrix mean, mismatch; /* the integrals of the finer level and of the difference, by cells */
    double *area;          /* of each cell */
    int *cell;             /* of each triangle, or -1 */
} Comparison;

static void compare_triangle(const Adaptive *problem, const Level level[2], int t,
                             const Comparison *comparison) {
    Pool *pool = pool_new(NULL);
    const Mesh *mesh = level[1].field.mesh;
    const Rule *rule = triangle_rule(mesh->triangle[t].order + 1);
    const Chart chart = chart_of(mesh, &mesh->triangle[t]);
    const int rows = level[1].field.values.rows, cell = comparison->cell[t];
    Matrix values[2];
    for (int k = 0; k < 2; k++) {
        values[k] = matrix_raw(pool, COMPLEX, rows, rule->count);
        field_evaluate(&level[k].field, t, rule->point, values[k]);
    }
    Site site = site_at(mesh, t, &chart, rule->point[0]);
    for (int q = 0; q < rule->count; q++) {
        site_move(&site, mesh, &chart, rule->point[q]);
        const double weight = rule->weight[q] * site.area;
        for (int row = 0; row < rows; row++) {
            const unsigned bit = 1U << row % problem->quantities;
            const Complex fine = matrix_get(values[1], row, q),
                          difference = fine - matrix_get(values[0], row, q);
            if (problem->energetic & bit)
                matrix_increase(comparison->energy, row / problem->quantities, t,
                                weight * problem->weight[site.region] *
                                    magnitude_squared(difference));
            if (problem->watched & bit && cell >= 0) {
                matrix_increase(comparison->mean, row, cell, weight * fine);
                matrix_increase(comparison->mismatch, row, cell, weight * difference);
            }
        }
        if (cell >= 0)
            comparison->area[cell] += weight;
    }
    pool_free(pool);
}

static Comparison compare(Pool *pool, const Adaptive *problem, const Level level[2]) {
    const Mesh *mesh = level[1].field.mesh;
    const Locator *locator = locator_new(pool, problem->cells);
    const int rows = level[1].field.values.rows, cases = rows / problem->quantities,
              cells = problem->cells->triangles;
    const Comparison comparison = {cases,
                                   matrix_new(pool, REAL, cases, mesh->triangles),
                                   matrix_new(pool, COMPLEX, rows, cells),
                                   matrix_new(pool, COMPLEX, rows, cells),
                                   NEW(pool, double, cells),
                                   NEW(pool, int, mesh->triangles)};
    for (int t = 0; t < mesh->triangles; t++) {
        const Chart chart = chart_of(mesh, &mesh->triangle[t]);
        Point reference;
        comparison.cell[t] =
            locator_find(locator, chart_map(&chart, (Point){1.0 / 3, 1.0 / 3}).point, &reference);
        compare_triangle(problem, level, t, &comparison);
    }
    for (int t = 0; t < mesh->triangles && problem->local; t++)
        matrix_scale(matrix_columns(comparison.energy, t, 1),
                     1 / (comparison.cell[t] >= 0 ? comparison.area[comparison.cell[t]]
                                                  : square(point_distance(mesh_centroid(mesh, t),
                                                                          box_centre(mesh->box)))));
    return comparison;
}

static double largest_mean(const Comparison *comparison, Matrix integrals) {
    double largest = 0;
    for (int cell = 0; cell < integrals.columns; cell++)
        for (int row = 0; row < integrals.rows && comparison->area[cell] > 0; row++)
            largest =
                fmax(largest, cabs(matrix_get(integrals, row, cell)) / comparison->area[cell]);
    return largest;
}

static double share_of(double error, double size) {
    return error == 0 ? 0 : error / size;
}

/* Of a case's own figure if each has one, and else the largest. A loss must be as good as the rest,
 * unless it is next to nothing. */
static double diagonal_error(const Adapted *result, int own, int cases) {
    const Matrix figures = result->level.figures;
    double largest = 0;
    for (int i = 0; i < figures.rows; i++) {
        const Complex error = matrix_get(result->figure_error, i, i),
                      size = matrix_get(figures, i, i);
        if (i == own || figures.rows != cases)
            largest =
                fmax(largest, fmax(share_of(creal(error), fabs(creal(size)) + 1e-7 * cabs(size)),
                                   share_of(cimag(error), fabs(cimag(size)) + 1e-7 * cabs(size))));
    }
    return largest;
}

/* Fills in the errors, and returns each triangle's part in them. */
static double *judge(Pool *pool, const Adaptive *problem, const Level level[2], Adapted *result) {
    const Comparison comparison = compare(pool, problem, level);
    const Matrix figures = level[1].figures;
    double *blame = NEW(pool, double, comparison.energy.columns);
    *result = (Adapted){level[1], 0, NEW(pool, double, comparison.cases),
                        matrix_new(pool, COMPLEX, figures.rows, figures.columns)};
    for (int i = 0; i < figures.rows; i++)
        for (int j = 0; j < figures.columns; j++) {
            const Complex change = matrix_get(figures, i, j) - matrix_get(level[0].figures, i, j);
            matrix_set(result->figure_error, i, j,
                       SAFETY * CMPLX(fabs(creal(change)), fabs(cimag(change))));
        }
    for (int c = 0; c < comparison.cases; c++) {
        const int first = c * problem->quantities;
        result->case_error[c] =
            SAFETY *
            largest_mean(&comparison, matrix_rows(comparison.mismatch, first, problem->quantities));
        const double size = fmax(level[1].least.rows ? level[1].least.data[c] : 0,
                                 largest_mean(&comparison, matrix_rows(comparison.mean, first,
                                                                       problem->quantities))),
                     error = fmax(
                         problem->watch_diagonal ? diagonal_error(result, c, comparison.cases) : 0,
                         share_of(result->case_error[c], size));
        double total = 0;
        for (int t = 0; t < comparison.energy.columns; t++)
            total += *matrix_entry(comparison.energy, c, t);
        for (int t = 0; t < comparison.energy.columns && total > 0; t++)
            blame[t] += error * *matrix_entry(comparison.energy, c, t) / total;
        result->error = fmax(result->error, error);
    }
    return blame;
}

/* The blame to which the triangles must be brought down, to leave this share of the whole. */
static double threshold_of(const double *blame, int count, double left) {
    double total = 0;
    for (int t = 0; t < count; t++)
        total += blame[t];
    double threshold = left * total / count;
    for (int step = 0; step < 8; step++) { /* Newton's method, from below */
        double sum = 0;
        int above = 0;
        for (int t = 0; t < count; t++) {
            sum += fmin(blame[t], threshold);
            above += blame[t] > threshold;
        }
        threshold += above ? (left * total - sum) / above : 0;
    }
    return threshold;
}

static Mesh *refined(Pool *pool, const Adaptive *problem, const Mesh *old, const double *blame,
                     double excess) {
    Mesh *mesh = mesh_copy(pool, old);
    const NodeKind *kind = classify_nodes(pool, problem, mesh);
    const double threshold =
        threshold_of(blame, mesh->triangles, fmax(AIM / excess, 1 / MOST_GAIN));
    bool *split = NEW(pool, bool, mesh->triangles);
    int *rings = NEW(pool, int, old->nodes + 3 * old->triangles);
    for (int t = 0; t < mesh->triangles; t++) {
        Triangle *triangle = &mesh->triangle[t];
        bool at_corner = false;
        const double gain = blame[t] / threshold;
        if (!(gain > 1))
            continue;
        for (int k = 0; k < 3; k++)
            if (kind[triangle->node[k]] != SMOOTH &&
                box_contains(mesh->box, mesh->node[triangle->node[k]])) {
                rings[triangle->node[k]] =
                    (int)clamp(ceil(log(gain) / log(RING_GAIN)), rings[triangle->node[k]], 3);
                at_corner = true;
            }
        split[t] = !at_corner && triangle->order >= problem->highest_order;
        const int highest =
            at_corner ? smaller(TIP_ORDER, problem->highest_order) : problem->highest_order;
        triangle->order =
            larger(triangle->order, smaller(triangle->order + 1 + (gain > ORDER_GAIN), highest));
    }
    return ringed(pool, mesh_quartered(pool, mesh, split), rings);
}

Field field_kept(Pool *pool, const Field *field) {
    const Field kept = field_new(pool, mesh_copy(pool, field->mesh), field->values.rows);
    matrix_assign(kept.values, field->values);
    return kept;
}

/* Frees all that the solve took but its result. */
static bool solve_level(Pool *pool, const Adaptive *problem, const Mesh *mesh, int extra,
                        const Level *nearby, Level *level, Status *status) {
    Pool *scratch = pool_new(NULL);
    Level found = {.figures.width = REAL, .least.width = REAL};
    const bool ok = problem->solve(scratch, problem->context, mesh, extra, nearby, &found, status);
    if (ok)
        *level = (Level){field_kept(pool, &found.field),
                         matrix_copy(pool, found.figures.width, found.figures),
                         matrix_copy(pool, REAL, found.least)};
    pool_free(scratch);
    return ok && (isfinite(matrix_norm(level->field.values)) ||
                  FAIL(status, "the solution is not finite"));
}

bool adaptive_solve(Pool *pool, const Adaptive *problem, const Mesh *mesh, const Level *nearby,
                    Adapted *result, Status *status) {
    Pool *before = NULL;
    for (int round = 1; true; round++) {
        Pool *own = pool_new(pool);
        Level level[2];
        if (!solve_level(own, problem, mesh, 0, nearby, &level[0], status) ||
            !solve_level(own, problem, mesh, 1, &level[0], &level[1], status))
            return false;
        const double *blame = judge(own, problem, level, result);
        status_trace(status, "%d triangles, %d points: error %.2g", mesh->triangles,
                     level[1].field.values.columns, result->error);
        const bool done = result->error <= problem->tolerance || round == ROUND_LIMIT ||
                          level[1].field.values.columns > POINT_LIMIT;
        if (!done)
            mesh = refined(own, problem, mesh, blame, result->error / problem->tolerance);
        pool_free(before);
        if (done)
            return true;
        nearby = &result->level;
        before = own;
    }
}

Mesh *adaptive_mesh_of(Pool *pool, const Field *field, int extra) {
    Mesh *mesh = mesh_copy(pool, field->mesh);
    for (Triangle *triangle = mesh->triangle; triangle < mesh->triangle + mesh->triangles;
         triangle++)
        triangle->order = (int)clamp(triangle->order + extra - 2 * chart_of(mesh, triangle).curved,
                                     1, ORDER_LIMIT);
    return mesh;
}
