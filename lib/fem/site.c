#include "fem/site.h"

/* Makes the radius r - i (r - start): lengths along it grow by 1 - i, and those round it with it.
 */
static Site turned_radially(Site site, Ellipse circle) {
    const Point offset = point_minus(site.point, circle.centre);
    const double radius = hypot(offset.x, offset.y),
                 unit[2] = {offset.x / radius, offset.y / radius};
    const Complex along = 1 - I, round = 1 - I * (1 - circle.radius.x / radius);
    for (int d = 0; d < 2; d++) {
        const Complex radial = unit[0] * site.inverse[0][d] + unit[1] * site.inverse[1][d];
        for (int k = 0; k < 2; k++)
            site.inverse[k][d] =
                site.inverse[k][d] / round + unit[k] * radial * (1 / along - 1 / round);
    }
    site.measure *= along * round;
    site.curl /= along * round;
    site.absorbing = true;
    return site;
}

static Site site_in_box(const Mesh *mesh, int triangle, const Chart *chart, Point reference) {
    const Mapped mapped = chart_map(chart, reference);
    const double *start = mesh->absorber.edge,
                 determinant = point_cross(mapped.along[0], mapped.along[1]);
    const Point centre = mesh_centroid(mesh, triangle);
    const bool turned[2] = {centre.x < start[LEFT] || centre.x > start[RIGHT],
                            centre.y < start[BOTTOM] || centre.y > start[TOP]};
    const Complex shrink[2] = {turned[0] ? 0.5 + 0.5 * I : 1, turned[1] ? 0.5 + 0.5 * I : 1},
                  across[2] = {shrink[0] / determinant, shrink[1] / determinant};
    return (Site){
        .triangle = triangle,
        .region = mesh->triangle[triangle].region,
        .reference = reference,
        .point = mapped.point,
        .x = turned[0] ? mapped.point.x -
                             I * (mapped.point.x - start[centre.x < start[LEFT] ? LEFT : RIGHT])
                       : mapped.point.x,
        .area = determinant * chart->orientation,
        .measure =
            determinant * chart->orientation * (turned[0] ? 1 - I : 1) * (turned[1] ? 1 - I : 1),
        .curl = across[0] * shrink[1],
        .inverse = {{mapped.along[1].y * across[0], -mapped.along[0].y * across[0]},
                    {-mapped.along[1].x * across[1], mapped.along[0].x * across[1]}},
        .absorbing = turned[0] || turned[1],
        .turned = turned[0],
    };
}

Site site_at(const Mesh *mesh, int triangle, const Chart *chart, Point reference) {
    const Site site = site_in_box(mesh, triangle, chart, reference);
    for (int k = 0; k < 3 && mesh->round_absorber.radius.x > 0; k++)
        if (mesh_absorbs_at(mesh, chart->vertex[k]))
            return turned_radially(site, mesh->round_absorber);
    return site;
}

void site_move(Site *site, const Mesh *mesh, const Chart *chart, Point reference) {
    if (chart->curved) {
        *site = site_at(mesh, site->triangle, chart, reference);
        return;
    }
    const Point point = chart_map(chart, reference).point;
    site->x = site->turned ? site->x + (1 - I) * (point.x - site->point.x) : point.x;
    site->reference = reference;
    site->point = point;
}

bool mesh_has_absorber(const Mesh *mesh) {
    for (int side = 0; side < SIDES; side++)
        if (isfinite(mesh->absorber.edge[side]))
            return true;
    return mesh->round_absorber.radius.x > 0;
}
