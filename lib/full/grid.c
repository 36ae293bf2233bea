/* Upright and level walls get a grid of rectangles that is graded towards every knot: at a step
 * whole sides are edges of the solid, and the field is singular along them. Other shapes get a
 * mesh from Gmsh, with rings at the corners and thin layers on the walls. */
#include "full/grid.h"

#include "base/sorted.h"
#include "mesh/refine.h"
#include "mesher/mesher.h"

enum { LINE_LIMIT = 400, TRIANGLE_LIMIT = 30000, LAYER_LIMIT = 16, MOTION_LOOKS = 8 };

/* A cell spans at most this many radians of the shortest wave across it. */
static const double CELL_PHASE = 3.6;

/* The cells at a wall of full contrast span this many radians for a tolerance of 1e-3, and each
 * next one ends GROWTH times further out. */
static const double WALL_PHASE = 0.25, WIDEST_WALL_PHASE = 1.2, GROWTH = 4;

/* The cell after those spans at most this many decay lengths of the guided light, and as many more
 * for each that it lies from the wall. A tail that is cut more coarsely decides the phase's error.
 */
static const double TAIL_DECAYS = 2;

/* The edges of every step add their error. Beyond FEW_STEPS they share the tolerance out, in up to
 * MOST_SHARES parts. */
static const double FEW_STEPS = 6, MOST_SHARES = 50;

/* The first layer of the PML, in radians of the shortest wave, and the growth of the others. */
static const double PML_PHASE = 1.5, PML_GROWTH = 2.5;

typedef struct {
    const Enclosure *enclosure;
    Box part;
    int count;
    const CrossSection *middle;
    int maps;
    WallMap *map; /* from all along the zone */
    Knots knots;  /* the part's edges and all knots between them */
    double tolerance;
} Survey;

static Complex permittivity(const CrossSection *at, Point point) {
    const Point moved = wall_map_apply(&at->map, point).point;
    const Tensor eps = segment_permittivity(
        at->segment, at->section, section_region_beyond(at->section, moved), at->box, moved);
    const Bend bend = at->section->bend;
    return square(1 + bend.curvature * (moved.x - bend.origin)) *
           (creal(tensor_mean(eps)) > 0 ? tensor_highest(eps) + I * cimag(tensor_mean(eps))
                                        : tensor_mean(eps));
}

/* What the zone's cross-sections have at some points of the mesh. */
typedef struct {
    double wave, decay; /* the largest transverse wavenumbers, per micrometre */
    double low, high;   /* the least and the largest size of a permittivity */
    bool metal;
} Media;

static void look_at(const Survey *survey, Point point, Media *media) {
    const Enclosure *enclosure = survey->enclosure;
    for (const CrossSection *at = survey->middle; at < survey->middle + survey->count; at++) {
        const Complex eps = permittivity(at, point);
        const bool metal = creal(eps) < fabs(cimag(eps));
        const double squared = fmax(metal ? 0 : creal(eps) - enclosure->floor, enclosure->least);
        media->wave = fmax(media->wave, enclosure->wavenumber * sqrt(squared));
        media->decay =
            fmax(media->decay, enclosure->wavenumber * sqrt(cabs(eps - enclosure->guided)));
        media->low = media->high > 0 ? fmin(media->low, cabs(eps)) : cabs(eps);
        media->high = fmax(media->high, cabs(eps));
        media->metal |= metal;
    }
}

static double most_stretch(const Survey *survey, Point point, int axis) {
    double most = 0;
    for (int k = 0; k < survey->maps; k++)
        most = fmax(most, point_coordinate(wall_map_apply(&survey->map[k], point).stretch, axis));
    return most;
}

static Point on_axis(int axis, double along, double across) {
    return axis ? (Point){across, along} : (Point){along, across};
}

/* The media on a line across an axis. */
static void look_across(const Survey *survey, int axis, double place, Media *media) {
    const double *at = survey->knots.at[!axis];
    for (int k = 0; k + 1 < survey->knots.count[!axis]; k++)
        for (int j = 0; j < 3; j++)
            look_at(survey, on_axis(axis, place, at[k] + (0.01 + 0.49 * j) * (at[k + 1] - at[k])),
                    media);
}

/* The thickness of the cells at a wall between these media. */
static double wall_cell(const Survey *survey, Media media) {
    const double contrast = media.metal ? 1 : (media.high - media.low) / (media.high + media.low);
    return fmin(WALL_PHASE * pow(survey->tolerance / 1e-3, 0.6) / fmax(contrast, 1e-9),
                WIDEST_WALL_PHASE) /
           fmax(media.wave, media.metal ? media.decay / 3 : 0);
}

static void add_strip(Pool *pool, const Survey *survey, int axis, int strip, Knots *lines) {
    const double *at = survey->knots.at[axis] + strip, width = at[1] - at[0];
    const double stretch = most_stretch(survey, on_axis(axis, at[0] + width / 2, 0), axis);
    Media inside = {0};
    for (int k = 0; k < 3; k++)
        look_across(survey, axis, at[0] + (0.01 + 0.49 * k) * width, &inside);
    const double graded = survey->middle->graded ? box_extent(survey->part, axis) / 6 : INFINITY,
                 widest = fmin(CELL_PHASE / inside.wave / stretch, graded);
    const bool wall[2] = {strip > 0, strip + 2 < survey->knots.count[axis]};
    double reached[2] = {0, 0};
    for (int end = 0; end < 2; end++) {
        Media both = inside;
        if (wall[end])
            look_across(survey, axis, at[end] + side_sign(end) * 10 * KNOT_GAP, &both);
        double next = wall_cell(survey, both) / sqrt(stretch);
        while (wall[end] && next - reached[end] < widest &&
               next < width * (wall[!end] ? 0.3 : 0.55)) {
            APPEND(pool, lines->at[axis], lines->count[axis], at[end] - side_sign(end) * next);
            reached[end] = next;
            next *= GROWTH;
        }
    }
    const double decay = inside.decay * stretch;
    for (int end = 0; end < 2; end++) {
        const double left = width - reached[0] - reached[1],
                     most = TAIL_DECAYS * (1 / decay + reached[end]);
        if (wall[end] && left / ceil(left / widest) > most)
            APPEND(pool, lines->at[axis], lines->count[axis],
                   at[end] -
                       side_sign(end) * (reached[end] += fmin(most, left / (2 + wall[!end]))));
    }
    const double rest = width - reached[0] - reached[1];
    const int cells = (int)clamp(ceil(rest / widest), 1, LINE_LIMIT);
    for (int k = 1; k <= cells; k++)
        APPEND(pool, lines->at[axis], lines->count[axis],
               k < cells ? at[0] + reached[0] + rest * k / cells : at[1]);
}

static Mesh *rectangles(Pool *pool, const Survey *survey) {
    Knots lines = {0};
    for (int axis = 0; axis < 2; axis++) {
        APPEND(pool, lines.at[axis], lines.count[axis], survey->knots.at[axis][0]);
        for (int strip = 0; strip + 1 < survey->knots.count[axis]; strip++)
            add_strip(pool, survey, axis, strip, &lines);
        lines.count[axis] = sorted_distinct(lines.at[axis], lines.count[axis], 0);
    }
    Mesh *mesh = mesh_new(pool, NULL);
    const int columns = lines.count[0];
    const Point centre = box_centre(survey->enclosure->box);
    for (int k = 0; k < columns * lines.count[1]; k++) {
        const Point point = {lines.at[0][k % columns], lines.at[1][k / columns]};
        mesh_add_node(mesh, point);
        /* The corners of the cell before this node; its diagonal points away from the centre. */
        const int corner[4] = {k - columns - 1, k - columns, k, k - 1},
                  turn = (point.x <= centre.x) != (point.y <= centre.y);
        for (int half = 0; k % columns && k / columns && half < 2; half++)
            mesh_add_triangle(mesh, (Triangle){{corner[turn], corner[(turn + 1 + 2 * half) % 4],
                                                corner[turn + 2]},
                                               {STRAIGHT, STRAIGHT, STRAIGHT},
                                               0,
                                               1});
    }
    return mesh;
}

/* The cross-sections that lie on the mesh unmoved, cut to the part. The knots of a zone that moves
 * are drawn across it. */
static Mesh *outlines(Pool *pool, const Survey *survey, const Stretch *first, Status *status) {
    Section **section = NULL;
    int count = 0;
    bool moves = false;
    for (int s = 0; s < survey->count; s++) {
        const Stretch *own = first + s;
        const double inset = own->span->moves ? 1e-8 * (own->to - own->from) : 0,
                     plane = own->span->moves
                                 ? clamp(own->plane, own->from + inset, own->to - inset)
                                 : stretch_middle(own);
        moves |= own->span->moves;
        if (!knots_agree(span_knots(pool, own->span, plane, NULL), own->reference, 100 * KNOT_GAP))
            continue;
        const Section *whole = segment_at(pool, survey->middle[s].segment, plane, status);
        if (!whole)
            return NULL;
        APPEND(pool, section, count, COPY(pool, whole, 1));
        section[count - 1]->window = survey->part;
        section[count - 1]->electrodes = 0;
        section[count - 1]->electrode = NULL;
        for (int side = 0; side < SIDES; side++)
            section[count - 1]->border[side] = BORDER_ELECTRIC;
    }
    for (int axis = 0; axis < 2 && moves && count; axis++)
        for (int k = 1; k + 1 < survey->knots.count[axis]; k++) {
            Electrode line = {.box = survey->part};
            line.box.edge[2 * axis] = line.box.edge[2 * axis + 1] = survey->knots.at[axis][k];
            APPEND(pool, section[0]->electrode, section[0]->electrodes, line);
        }
    Mesh **mesh = NEW(pool, Mesh *, count + 1);
    if (!count)
        status_set(status, "%s: no cross-section serves as the mesh of a stretch",
                   section_name(survey->middle->section));
    return count && mesh_sections(pool, section, count, mesh, status) ? mesh[0] : NULL;
}

static Media media_in(const Survey *survey, const Mesh *mesh, int triangle) {
    const Chart chart = chart_of(mesh, &mesh->triangle[triangle]);
    Media media = {0};
    look_at(survey, chart_map(&chart, (Point){1.0 / 3, 1.0 / 3}).point, &media);
    return media;
}

static Mesh *resolve_waves(Pool *pool, const Survey *survey, Mesh *mesh) {
    for (bool coarse = true; coarse && mesh->triangles < TRIANGLE_LIMIT;) {
        bool *marked = NEW(pool, bool, mesh->triangles);
        coarse = false;
        for (int t = 0; t < mesh->triangles; t++) {
            const Point centre = mesh_centroid(mesh, t);
            const double stretch =
                sqrt(most_stretch(survey, centre, 0) * most_stretch(survey, centre, 1));
            coarse |= marked[t] =
                media_in(survey, mesh, t).wave * stretch * mesh_longest_edge(mesh, t) >
                1.3 * CELL_PHASE;
        }
        mesh = coarse ? mesh_shortened(pool, mesh, marked) : mesh;
    }
    return mesh;
}

static bool is_corner(const Survey *survey, Point point) {
    for (const CrossSection *at = survey->middle; at < survey->middle + survey->count; at++) {
        const Point moved = wall_map_apply(&at->map, point).point;
        for (int s = 0; s < at->section->shapes; s++)
            for (int k = 0; k < at->section->shape[s].corners; k++)
                if (point_distance(at->section->shape[s].corner[k], moved) < 1e3 * KNOT_GAP)
                    return true;
    }
    return false;
}

/* A triangle's region says which media it has in all the cross-sections. */
static Mesh *grade(Pool *pool, const Survey *survey, Mesh *mesh, bool stepped) {
    Media *around = NEW(pool, Media, mesh->nodes);
    double *size = NEW(pool, double, mesh->nodes);
    int *rings = NEW(pool, int, mesh->nodes);
    for (int t = 0; t < mesh->triangles; t++) {
        const Media own = media_in(survey, mesh, t);
        mesh->triangle[t].region = (int)(fingerprint(0, &own.low, 2 * sizeof own.low) >> 40);
        for (int k = 0; k < 3; k++) {
            const int node = mesh->triangle[t].node[k];
            look_at(survey, mesh_centroid(mesh, t), &around[node]);
            size[node] = fmax(size[node], mesh_longest_edge(mesh, t));
        }
    }
    for (int i = 0; i < mesh->nodes; i++)
        if (around[i].high > around[i].low && is_corner(survey, mesh->node[i]))
            rings[i] =
                (int)lrint(fmax(log(wall_cell(survey, around[i]) / size[i]) / log(RING_RATIO), 0));
    for (int pass = 0, pending = 1; pending && pass < LAYER_LIMIT; pass++) {
        const int nodes = mesh->nodes;
        mesh = mesh_ringed(pool, mesh, rings, KNOT_GAP);
        int *left = NEW(pool, int, mesh->nodes);
        pending = 0;
        for (int i = 0; i < nodes; i++)
            pending += left[i] = rings[i];
        rings = left;
    }
    double *rate = NEW(pool, double, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++) {
        const Media own = media_in(survey, mesh, t);
        const Media wall = {own.wave, own.decay, survey->enclosure->lowest,
                            survey->enclosure->highest, own.metal};
        rate[t] = stepped || own.metal ? 1 / (GROWTH * wall_cell(survey, wall)) : own.decay / 2.5;
    }
    return mesh_skinned(pool, mesh, rate, 1);
}

/* Edge elements of the second kind keep a dense layer from guiding false modes in long cells. */
static void add_pml(const Survey *survey, Mesh *mesh) {
    const Enclosure *enclosure = survey->enclosure;
    mesh->box = survey->part;
    mesh->absorber = mesh->columns = box_everything();
    for (int side = 0; side < SIDES; side++) {
        const double thickness = enclosure->pml_thickness[side], edge = survey->part.edge[side];
        mesh->border[side] = enclosure->border[side];
        if (thickness == 0 || edge != enclosure->box.edge[side])
            continue;
        Media media = {0};
        look_across(survey, side / 2, edge, &media);
        double coordinates[LAYER_LIMIT], distance = 0, step = PML_PHASE / media.wave;
        int count = 0;
        while (distance < thickness && count < LAYER_LIMIT) {
            distance = distance + 1.4 * step >= thickness ? thickness : distance + step;
            coordinates[count++] = edge + side_sign(side) * distance;
            step *= PML_GROWTH;
        }
        mesh_extend(mesh, side, coordinates, count);
        mesh->absorber.edge[side] = edge;
        if (media.high > 1.2 * media.low && count > 1)
            mesh->columns.edge[side] = coordinates[0];
    }
}

static void survey_walls(Pool *pool, const Route *route, const Stretch *first, Survey *survey) {
    Knots *knots = &survey->knots;
    knots->rectilinear = true;
    for (const Stretch *own = first; own < first + survey->count; own++) {
        knots->rectilinear &= own->span->knots.rectilinear;
        for (int k = 0; k <= (own->span->moves ? MOTION_LOOKS : 0); k++)
            APPEND(pool, survey->map, survey->maps,
                   stretch_map(pool, route, own,
                               k ? own->from + (own->to - own->from) * k / MOTION_LOOKS : own->from,
                               0));
    }
    for (int axis = 0; axis < 2; axis++) {
        const double *edge = &survey->part.edge[2 * axis];
        APPEND(pool, knots->at[axis], knots->count[axis], edge[0]);
        APPEND(pool, knots->at[axis], knots->count[axis], edge[1]);
        for (const Stretch *own = first; own < first + survey->count; own++)
            for (int k = 0; k < own->reference.count[axis]; k++) {
                const double at = own->reference.at[axis][k];
                if (at > edge[0] + WALL_GAP && at < edge[1] - WALL_GAP)
                    APPEND(pool, knots->at[axis], knots->count[axis], at);
            }
        knots->count[axis] = sorted_distinct(knots->at[axis], knots->count[axis], WALL_GAP);
    }
}

Mesh *grid_new(Pool *pool, const Route *route, const Stretch *first, const Stretch *end,
               const CrossSection *middle, double tolerance, Status *status) {
    Pool *scratch = pool_new(NULL);
    Survey survey = {.enclosure = &route->enclosure,
                     .part = enclosure_part(&route->enclosure),
                     .count = (int)(end - first),
                     .middle = middle,
                     .tolerance = tolerance};
    double steps = 0;
    for (const Stretch *own = first + 1; own < end; own++)
        steps += (own->joint == JOINT_STEP) * (own->repeat < 0 ? 1 : route->times[own->repeat]);
    survey.tolerance /= clamp(steps / FEW_STEPS, 1, MOST_SHARES);
    survey_walls(scratch, route, first, &survey);
    Mesh *mesh = survey.knots.rectilinear ? rectangles(scratch, &survey)
                                          : outlines(scratch, &survey, first, status);
    if (mesh && !survey.knots.rectilinear)
        mesh = grade(scratch, &survey, resolve_waves(scratch, &survey, mesh), steps > 0);
    if (mesh && mesh->triangles > TRIANGLE_LIMIT) {
        status_set(status,
                   "%s: the cross-section spans too many wavelengths for the full method: it needs "
                   "over %d triangles",
                   section_name(middle->section), TRIANGLE_LIMIT);
        mesh = NULL;
    }
    if (mesh) {
        add_pml(&survey, mesh);
        mesh = mesh_copy(pool, mesh);
    }
    pool_free(scratch);
    return mesh;
}
