/* The statements layout and extrude. Each layer that is extruded joins the section's source as a
 * text of merged polygons, so that a record needs the layout file no longer. */
#include "section/extrude.h"

#include "layout/cells.h"
#include "layout/footprint.h"
#include "section/evaluation.h"

#include <pthread.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { EXTRUSION_LIMIT = 32, LAYER_NUMBER_LIMIT = 65535, FOOTPRINTS_KEPT = 4 };

/* The source that holds the command line's file, and its cell on a second line. */
static const char GIVEN_LAYOUT[] = "--layout";

/* A sloped wall that runs obliquely is wider along x, by the secant of its heading. Its tangent is
 * held smoothly under this, for the wall is then nearly a face, which stands upright. */
static const double OBLIQUE_LIMIT = 2;

/* Upright faces are reported if their slope would take more wavelengths than this. */
static const double FACE_RUN = 0.01;

typedef struct {
    const Statement *statement;
    GdsLayer layer;
    double y[2];
    double run; /* by how much each wall is further in at the top than at the foot */
    const char *text;
    Cover *cover; /* at half the height, at this z */
    int covers;
} Extrusion;

typedef struct Extrusions {
    const Statement *layout; /* or NULL */
    LayoutName name;
    FootprintRequest request;
    Extrusion *item; /* one for each layer of the request */
} Extrusions;

LayoutName layout_name_parse(Pool *pool, const char *text) {
    const char *colon = access(text, F_OK) == 0 ? NULL : strchr(text, ':');
    for (; colon; colon = strchr(colon + 1, ':')) {
        const char *path = text_slice(pool, text, (size_t)(colon - text));
        if (access(path, F_OK) == 0 || !strchr(colon + 1, ':'))
            return (LayoutName){path, colon[1] ? colon + 1 : NULL};
    }
    return (LayoutName){text, NULL};
}

bool operands_set_layout(Pool *pool, Operand *operand, int operands, LayoutName name,
                         Status *status) {
    bool used = false;
    for (int k = 0; k < operands; k++) {
        Source *source = operand[k].source;
        Statements statements = {0};
        bool extrudes = false;
        if (!source_statements(pool, source, &statements, status))
            return false;
        for (int i = 0; i < statements.count; i++)
            extrudes |= text_equal(statements.item[i].keyword, "extrude");
        if (extrudes)
            source_add(source, GIVEN_LAYOUT,
                       text_format(source->pool, "%s\n%s", name.path, name.cell ? name.cell : ""));
        used |= extrudes;
    }
    return used ||
           FAIL(status, "%s: no section file has an extrude statement for this layout", name.path);
}

static bool read_layout(Evaluation *evaluation, const Statement *statement, Extrusions *all,
                        Status *status) {
    if (all->layout)
        return FAIL(status, "a device has only one layout");
    all->layout = statement;
    if (!statement_expect(statement, smaller(statement->operands.count, 1), "cell turn z", status))
        return false;
    if (statement->operands.count)
        all->name.path =
            source_resolve(evaluation->pool, statement->file, statement->operands.item[0]);
    all->name.cell = statement_setting(statement, "cell");
    return statement_number(statement, evaluation->scope, "turn", &all->request.turn, status) &&
           statement_range(statement, evaluation->scope, "z", all->request.ends, status);
}

static bool read_layer(Pool *pool, const char *text, GdsLayer *layer, Status *status) {
    const Words parts = text_split(pool, text, '/');
    *layer = (GdsLayer){0, 0};
    return (parts.count <= 2 && text_to_integer(parts.item[0], &layer->number) &&
            (parts.count == 1 || text_to_integer(parts.item[1], &layer->datatype)) &&
            smaller(layer->number, layer->datatype) >= 0 &&
            larger(layer->number, layer->datatype) <= LAYER_NUMBER_LIMIT) ||
           FAIL(status, "layer= is a number and a datatype, as in 1/0, not '%.60s'", text);
}

static bool read_sides(const char *text, Sides *sides, Status *status) {
    *sides = !text ? SIDES_JUDGED : strcasecmp(text, "open") == 0 ? SIDES_OPEN : SIDES_CLOSED;
    return *sides != SIDES_CLOSED || strcasecmp(text, "closed") == 0 ||
           FAIL(status, "sides= is open or closed, not '%.60s'", text);
}

static bool read_extrusion(Evaluation *evaluation, const Statement *statement, Extrusions *all,
                           Status *status) {
    if (all->request.layers == EXTRUSION_LIMIT)
        return FAIL(status, "more than the limit of %d extrusions", EXTRUSION_LIMIT);
    FootprintLayer *layer = &all->request.layer[all->request.layers];
    Extrusion *own = &all->item[all->request.layers++];
    double angle = 90, grow = 0;
    own->statement = statement;
    if (!statement_expect(statement, 1, "layer y angle grow sides name", status) ||
        !statement_require(statement, "layer", status) ||
        !statement_require(statement, "y", status) ||
        !read_layer(evaluation->pool, statement_setting(statement, "layer"), &own->layer, status) ||
        !read_sides(statement_setting(statement, "sides"), &layer->sides, status) ||
        !statement_range(statement, evaluation->scope, "y", own->y, status) ||
        !statement_number(statement, evaluation->scope, "angle", &angle, status) ||
        !statement_number(statement, evaluation->scope, "grow", &grow, status))
        return false;
    if (angle <= PI || angle >= 180)
        return FAIL(status, "a wall's angle is in degrees, with 90 upright; it cannot be %g",
                    angle);
    if (angle != 90 && (is_far(own->y[0]) || is_far(own->y[1])))
        return FAIL(status, "a layer with sloped walls needs a finite range of y");
    own->run = angle == 90 ? 0 : (own->y[1] - own->y[0]) * tan((90 - angle) * PI / 180);
    layer->name = gds_layer_name(evaluation->pool, own->layer);
    layer->offset = grow - own->run / 2;
    return true;
}

/* Finds each layer's text in the source, or else puts it there. The file is read at most once. */
static bool find_texts(Pool *scratch, Source *source, Extrusions *all, Status *status) {
    const GdsLibrary *library = NULL;
    for (int k = 0, cell = -1; k < all->request.layers; k++) {
        Extrusion *own = &all->item[k];
        const char *path =
            text_format(scratch, "%s:%s:%s", all->name.path, all->name.cell ? all->name.cell : "",
                        all->request.layer[k].name);
        Drawing drawing;
        if (!source->sealed && words_find(source->paths, path) < 0) {
            if (!library && (library = gds_load(scratch, all->name.path, status)))
                cell = cell_choose(scratch, library, all->name.cell, status);
            if (cell < 0)
                return statement_blame(all->layout ? all->layout : own->statement, status);
            if (!cell_draw(scratch, library, cell, own->layer, &drawing, status))
                return statement_blame(own->statement, status);
            source_add(source, path, drawing_to_text(source->pool, drawing));
        }
        own->text = source_text(source, path, status);
        if (!own->text)
            return false;
    }
    return true;
}

/* Equal for extrusions that have one footprint. A drawing's first line holds its checksum. */
static uint64_t footprint_key(const Extrusions *all) {
    const FootprintRequest *request = &all->request;
    uint64_t key = fingerprint(fingerprint(0, &request->turn, sizeof request->turn), request->ends,
                               sizeof request->ends);
    for (int k = 0; k < request->layers; k++) {
        const FootprintLayer *layer = &request->layer[k];
        key = fingerprint(key, &layer->offset, sizeof layer->offset);
        key = fingerprint(key, &layer->sides, sizeof layer->sides);
        key = fingerprint(key, all->item[k].text, strcspn(all->item[k].text, "\n"));
    }
    return key | 1;
}

static void warn_of_faces(const Section *section, const Extrusions *all, const Footprint *footprint,
                          const Status *status) {
    for (int k = 0; k < all->request.layers; k++)
        if (fabs(all->item[k].run) > FACE_RUN * section->wavelength && !isnan(footprint->face[k].x))
            status_warn(status,
                        "%s:%d: faces across the guide, as at (%g, %g), are solved upright, where "
                        "they stand at half their height, though they slope over %.3g um; this "
                        "overstates what they reflect",
                        all->item[k].statement->file, all->item[k].statement->line,
                        footprint->face[k].x, footprint->face[k].y, fabs(all->item[k].run));
}

/* What is doubtful about a layout was said when its record was made. */
static Footprint *make_footprint(Pool *pool, const Section *section, const Extrusions *all,
                                 Status *status) {
    Pool *scratch = pool_new(NULL);
    Status own = section->source->sealed ? (Status){0} : *status;
    bool ok = true;
    for (int k = 0; ok && k < all->request.layers; k++)
        ok = drawing_from_text(scratch, all->item[k].text, &all->request.layer[k].drawing, &own);
    Footprint *footprint = ok ? footprint_new(pool, all->request, &own) : NULL;
    pool_free(scratch);
    if (footprint) {
        warn_of_faces(section, all, footprint, &own);
    } else {
        status_set(status, "%s: %s", all->name.path, own.error);
        statement_blame(all->layout ? all->layout : all->item->statement, status);
    }
    return footprint;
}

/* The latest footprints serve every cross-section of every record that has them. */
static struct {
    pthread_mutex_t lock;
    int next;
    struct {
        uint64_t key;
        Pool *pool;
        const Footprint *footprint;
    } item[FOOTPRINTS_KEPT];
} kept = {.lock = PTHREAD_MUTEX_INITIALIZER};

static const Footprint *find_footprint(const Section *section, const Extrusions *all,
                                       Status *status) {
    for (int k = 0; k < FOOTPRINTS_KEPT; k++)
        if (kept.item[k].key == section->along.footprint)
            return kept.item[k].footprint;
    const int k = kept.next = (kept.next + 1) % FOOTPRINTS_KEPT;
    if (kept.item[k].pool)
        pool_free(kept.item[k].pool);
    kept.item[k].pool = pool_new(NULL);
    kept.item[k].footprint = make_footprint(kept.item[k].pool, section, all, status);
    kept.item[k].key = kept.item[k].footprint ? section->along.footprint : 0;
    return kept.item[k].footprint;
}

static bool cut_footprint(Evaluation *evaluation, Extrusions *all, const Footprint *footprint,
                          Status *status) {
    Section *section = evaluation->section;
    if (section->length > 0 && fabs(section->length - footprint->length) > LAYOUT_ROUNDING)
        return FAIL(status,
                    "%s: the length statement says %g, but the layout is %g long; leave it out, or "
                    "give the layout statement z=A:B",
                    section_name(section), section->length, footprint->length);
    section->length = footprint->length;
    section->along.moving |= footprint->moving;
    for (int k = 0; k < all->request.layers; k++)
        all->item[k].cover =
            footprint_cut(evaluation->pool, footprint, k, section->along.z, &all->item[k].covers);
    for (const Recurrence *own = footprint->repeat; own < footprint->repeat + footprint->repeats;
         own++)
        if (!evaluation_add_range(evaluation, (Range){own->from, own->to, own->period, own->count},
                                  status))
            return FAIL_AT(status, "%s", all->name.path);
    return true;
}

static bool name_layout(Pool *pool, const Source *source, Extrusions *all, Status *status) {
    const int given = words_find(source->paths, GIVEN_LAYOUT);
    if (given >= 0) {
        const char *text = source->texts.item[given], *cell = strrchr(text, '\n');
        all->name = (LayoutName){cell ? text_slice(pool, text, (size_t)(cell - text)) : text,
                                 cell && cell[1] ? cell + 1 : NULL};
    }
    if (all->name.path)
        return true;
    status_set(status, "there is no layout to extrude: give wg-mesh --layout FILE.gds, or write "
                       "layout FILE.gds");
    return statement_blame(all->item->statement, status);
}

bool evaluation_read_layout(Evaluation *evaluation, Statements statements, Status *status) {
    Section *section = evaluation->section;
    Extrusions *all = NULL;
    for (const Statement *own = statements.item; own < statements.item + statements.count; own++) {
        const bool extrudes = text_equal(own->keyword, "extrude");
        if (!extrudes && !text_equal(own->keyword, "layout"))
            continue;
        if (!all) {
            all = evaluation->extrusions = NEW(evaluation->pool, Extrusions, 1);
            all->item = NEW(evaluation->pool, Extrusion, EXTRUSION_LIMIT);
            all->request =
                (FootprintRequest){.layer = NEW(evaluation->pool, FootprintLayer, EXTRUSION_LIMIT),
                                   .ends = {-INFINITY, INFINITY}};
        }
        if (!(extrudes ? read_extrusion : read_layout)(evaluation, own, all, status))
            return statement_blame(own, status);
    }
    if (!all)
        return true;
    if (!all->request.layers) {
        status_set(status,
                   "no layer of the layout is used: write extrude MATERIAL layer=L/D y=A:B");
        return statement_blame(all->layout, status);
    }
    Pool *scratch = pool_new(NULL);
    bool ok = name_layout(evaluation->pool, section->source, all, status) &&
              find_texts(scratch, section->source, all, status);
    pool_free(scratch);
    if (!ok)
        return false;
    section->along.footprint = footprint_key(all);
    pthread_mutex_lock(&kept.lock);
    const Footprint *footprint = find_footprint(section, all, status);
    ok = footprint && cut_footprint(evaluation, all, footprint, status);
    pthread_mutex_unlock(&kept.lock);
    return ok;
}

/* Where its walls meet short of the top or the foot, it is a triangle. */
static Shape cover_shape(Pool *pool, const Extrusion *extrusion, Cover cover) {
    const double *y = extrusion->y;
    const Shape shape = shape_from_box(pool, (Box){{cover.x[0], cover.x[1], y[0], y[1]}});
    double run[2];
    for (int side = LEFT; side <= RIGHT; side++) {
        const double tangent = OBLIQUE_LIMIT * tanh(cover.slope[side] / OBLIQUE_LIMIT);
        run[side] = isinf(cover.x[side]) ? 0 : extrusion->run * hypot(1, tangent);
    }
    if (run[LEFT] + run[RIGHT] == 0)
        return shape;
    const double meeting = (cover.x[RIGHT] - cover.x[LEFT]) / fabs(run[LEFT] + run[RIGHT]);
    for (int i = 0; i < shape.corners; i++) {
        const int side = i == 1 || i == 2, level = i / 2;
        const double rise =
            side_sign(level) * (level == (extrusion->run > 0) ? fmin(meeting, 0.5) : 0.5);
        shape.corner[i].x -= side_sign(side) * run[side] * rise;
        if (fabs(rise) < 0.5)
            shape.corner[i].y = y[0] + (0.5 + rise) * (y[1] - y[0]);
    }
    return shape;
}

bool evaluation_extrude(Evaluation *evaluation, const Statement *statement, Status *status) {
    const Extrusion *own = evaluation->extrusions->item;
    while (own->statement != statement)
        own++;
    for (int k = 0; k < own->covers; k++) {
        const Shape shape = cover_shape(evaluation->pool, own, own->cover[k]);
        for (int i = 0; i < shape.corners; i++)
            shape.corner[i] = placement_apply(evaluation->section->placement, shape.corner[i]);
        if (!evaluation_paint(evaluation, statement, &shape, status))
            return false;
    }
    return evaluation_paint(evaluation, statement, NULL, status);
}
