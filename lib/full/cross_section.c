#include "full/cross_section.h"

#include <string.h>

static void take_media(Pool *pool, const Section *section, CrossSection *at) {
    Tensor *eps = NEW(pool, Tensor, section->regions);
    bool *varying = NEW(pool, bool, section->regions);
    at->graded = false;
    for (int r = 0; r < section->regions; r++) {
        at->graded |= varying[r] = segment_is_graded(at->segment, section, r);
        eps[r] = segment_permittivity(at->segment, section, r, at->box, box_centre(at->box));
    }
    at->section = section;
    at->eps = eps;
    at->varying = varying;
}

static void take_walls(Pool *pool, const Route *route, const Stretch *stretch, double fraction,
                       CrossSection *at) {
    at->map = stretch_map(pool, route, stretch, fraction, at->segment->length);
    at->sloped = 0;
    for (int axis = 0; axis < 2; axis++)
        for (int k = 0; k < at->map.count[axis]; k++)
            at->sloped |= (fabs(at->map.slope[axis][k]) > 1e-12) << axis;
}

bool cross_section_new(Pool *pool, const Route *route, const Stretch *stretch, const Device *device,
                       const Mesh *mesh, const int *region, CrossSection *at, Status *status) {
    *at = (CrossSection){.segment = &device->segment[stretch->span->segment],
                         .region = region,
                         .box = route->enclosure.box,
                         .kappa = 2 * PI / device->wavelength / route->enclosure.wavenumber};
    const Section *section = segment_at(pool, at->segment, stretch_middle(stretch), status);
    if (!section)
        return false;
    take_media(pool, section, at);
    take_walls(pool, route, stretch, stretch_middle(stretch), at);
    if (region || !mesh)
        return true;
    int *painted = NEW(pool, int, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++) {
        const Chart chart = chart_of(mesh, &mesh->triangle[t]);
        const Point centre = chart_map(&chart, (Point){1.0 / 3, 1.0 / 3}).point;
        painted[t] = section_region_beyond(section, wall_map_apply(&at->map, centre).point);
    }
    at->region = painted;
    return true;
}

bool cross_section_move(Pool *pool, const Route *route, const Stretch *stretch, double fraction,
                        CrossSection *at, Status *status) {
    if (stretch->span->moves)
        take_walls(pool, route, stretch, fraction, at);
    if (!stretch->span->media_change)
        return true;
    const Section *section = segment_at(pool, at->segment, fraction, status);
    if (section)
        take_media(pool, section, at);
    return section != NULL;
}

bool cross_section_detune(Pool *pool, double factor, CrossSection *at, Status *status) {
    const double wavelength = at->section->wavelength * factor;
    Segment *segment = COPY(pool, at->segment, 1);
    if (segment->guide)
        segment->guide = guide_varied(pool, segment->guide, "wavelength", wavelength, status);
    const Section *section =
        at->segment->guide ? (segment->guide ? at->section : NULL)
                           : section_varied(pool, at->section, "wavelength", wavelength, status);
    if (!section)
        return false;
    at->segment = segment;
    at->kappa /= factor;
    take_media(pool, section, at);
    return true;
}

void state_transform(Moved moved, Complex metric, Complex transform[STATE][STATE]) {
    const double shrink[2] = {1 / moved.stretch.x, 1 / moved.stretch.y},
                 slope[2] = {moved.slope.x, moved.slope.y};
    const Complex inverse = 1 / metric;
    memset(transform, 0, sizeof(Complex) * STATE * STATE);
    transform[2][2] = inverse;
    transform[5][5] = shrink[0] * shrink[1];
    for (int k = 0; k < 2; k++) {
        transform[k][k] = shrink[k];
        transform[2][k] = -slope[k] * shrink[k] * inverse;
        transform[3 + k][3 + k] = shrink[k] * inverse;
        transform[3 + k][5] = (k ? -slope[0] : slope[1]) * transform[5][5] * inverse;
    }
}

static Complex metric_at(const CrossSection *at, const Site *site, Moved moved) {
    const Bend bend = at->section->bend;
    return 1 + bend.curvature * (moved.point.x + (site->x - site->point.x) - bend.origin);
}

void cross_section_coefficients(const CrossSection *at, const Site *site,
                                Complex coefficient[STATE][STATE]) {
    const Moved moved = wall_map_apply(&at->map, site->point);
    const int region = at->region[site->triangle];
    const Tensor eps = at->varying[region] ? segment_permittivity(at->segment, at->section, region,
                                                                  at->box, moved.point)
                                           : at->eps[region];
    const Complex metric = metric_at(at, site, moved),
                  volume = metric * moved.stretch.x * moved.stretch.y;
    Complex transform[STATE][STATE];
    state_transform(moved, metric, transform);
    memset(coefficient, 0, sizeof transform);
    for (int j = 0; j < 3; j++)
        for (int k = 0; k < 3; k++) {
            const Complex flux = -square(at->kappa) * volume *
                                 (eps.at[k][0] * transform[0][j] + eps.at[k][1] * transform[1][j] +
                                  eps.at[k][2] * transform[2][j]);
            for (int i = 0; i < 3; i++) {
                coefficient[i][j] += transform[k][i] * flux;
                coefficient[3 + i][3 + j] +=
                    volume * transform[3 + k][3 + i] * transform[3 + k][3 + j];
            }
        }
}

/* Where each of the six numbers stands among the jets. */
static const int JET_OF[STATE] = {1, 2, JET, 1, 2, 0};

static void add_block(Complex from[STATE][STATE], Block block, Complex factor, Coefficients *to) {
    const Group test = BLOCK_GROUPS[block][0], trial = BLOCK_GROUPS[block][1];
    for (int i = GROUP_START[test]; i < GROUP_START[test + 1]; i++)
        for (int j = GROUP_START[trial]; j < GROUP_START[trial + 1]; j++)
            to->at[JET_OF[i]][JET_OF[j]] += factor * from[i][j];
}

static void add_shifted(Complex from[STATE][STATE], Complex shift, Coefficients *to) {
    add_block(from, UU, shift, to);
    add_block(from, ZZ, shift, to);
    add_block(from, CC, 1, to);
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) {
            const Complex mass = (from[i][j] + from[j][i]) / 2;
            to->at[1 + i][1 + j] += mass;
            to->at[JET + 1 + i][JET + 1 + j] = mass;
            to->at[1 + i][JET + 1 + j] = to->at[JET + 1 + i][1 + j] = -mass;
        }
}

static void add_mass(Point stretch, Coefficients *to) {
    to->at[1][1] = stretch.y / stretch.x;
    to->at[2][2] = stretch.x / stretch.y;
}

static void kernel(const void *context, const Site *site, Coefficients *coefficients) {
    const Integrand *integrand = context;
    Complex all[STATE][STATE];
    if (integrand->kind == INTEGRAND_INSIDE && site->absorbing)
        return;
    if (integrand->kind == INTEGRAND_MASS) {
        add_mass(wall_map_apply(&integrand->at->map, site->point).stretch, coefficients);
        return;
    }
    cross_section_coefficients(integrand->at, site, all);
    if (integrand->kind == INTEGRAND_SHIFTED)
        add_shifted(all, integrand->shift, coefficients);
    else
        add_block(all, integrand->block, 1, coefficients);
}

static bool varies(const void *context, int region) {
    const Integrand *integrand = context;
    const CrossSection *at = integrand->at;
    if (integrand->kind == INTEGRAND_MASS)
        return false;
    return at->graded || at->section->bend.curvature != 0 ||
           (at->sloped & region && integrand->kind != INTEGRAND_SHIFTED && integrand->block != UU &&
            integrand->block != ZZ);
}

Form integrand_form(const Integrand *integrand) {
    return (Form){kernel, varies, integrand, !integrand->at->graded};
}
