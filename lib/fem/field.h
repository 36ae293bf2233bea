/* Solutions as polynomials on each triangle, held by their values on its lattice of equally spaced
 * points. This is how records store them: it owes nothing to the elements that found them, and it
 * keeps the jumps at interfaces. */
#ifndef WG_FEM_FIELD_H
#define WG_FEM_FIELD_H

#include "fem/form.h"
#include "mesh/locate.h"

enum {
    DEGREE_LIMIT = ORDER_LIMIT + 2,
    LATTICE_LIMIT = (DEGREE_LIMIT + 1) * (DEGREE_LIMIT + 2) / 2
};

typedef struct {
    const Mesh *mesh; /* its orders are the degrees */
    int *first;       /* each triangle's first point, then the number of points */
    Matrix values;    /* complex: quantities by points */
} Field;

Field field_new(Pool *pool, const Mesh *mesh, int quantities);

/* The place of each of the field's points. */
Point *field_points(Pool *pool, const Field *field);

/* Turns the jets of each solution at a site into `quantities` values. */
typedef struct {
    int quantities;
    void (*convert)(const void *context, const Site *site, int solution, const Complex jets[JETS],
                    Complex *values);
    bool (*varies)(const void *context, int region); /* as in a Form */
    const void *context;
    bool shared; /* as in a Form */
} Conversion;

/* Exact on a straight triangle in a uniform medium; elsewhere the nearest polynomial of two degrees
 * more. Each solution has its own run of rows. */
Field field_from_solutions(Pool *pool, const Space *space, Matrix coefficients,
                           const Conversion *conversion);

/* The values at reference points of one triangle, into a matrix of quantities by points. */
void field_evaluate(const Field *field, int triangle, const Point *reference, Matrix values);

/* The values at a point of the plane, zero outside the mesh. Returns the triangle, or -1. */
int field_probe(const Field *field, const Locator *locator, Point point, Complex *values);

/* A walk over the quadrature points of all triangles:
 *     for (GaussPoints gauss = gauss_points_of(pool, field); gauss_points_next(&gauss);) */
typedef struct {
    const Field *field;
    int triangle, end, point;
    const Rule *rule;
    Chart chart;
    Matrix buffer;
    Site site;
    double weight; /* of the rule: multiply by site.area or site.measure */
    const Complex *values;
} GaussPoints;

GaussPoints gauss_points_of(Pool *pool, const Field *field);
GaussPoints gauss_points_between(Pool *pool, const Field *field, int first_triangle, int end);
bool gauss_points_next(GaussPoints *gauss);

#endif
