/* Pictures of cross-sections. */
#include "plot/pictures.h"
#include "record/modes_part.h"
#include "record/section_part.h"
#include "view/imposed_view.h"
#include "view/light.h"

#include <strings.h>

enum { PANEL_LIMIT = 18 };

static const char *const X_LABEL = "x (\u00b5m)", *const Y_LABEL = "y (\u00b5m)";

Box picture_frame(const Picture *picture, Box frame) {
    for (int side = 0; side < SIDES; side++)
        if (isfinite(picture->window.edge[side]))
            frame.edge[side] = picture->window.edge[side];
    return box_has_area(frame)
               ? frame
               : box_grown(frame, 1 - fmin(box_extent(frame, 0), box_extent(frame, 1)));
}

/* The selected records that have a filter's part; evenly chosen ones if there are too many. */
static bool choose_records(Pool *pool, Records records, const Picture *picture, Filter filter,
                           int most, Records *chosen, Status *status) {
    *chosen = (Records){0};
    for (int s = 0; s < records.count; s++)
        if (selection_has(&picture->selection, records.item[s]) &&
            record_has(records.item[s], filter))
            APPEND(pool, chosen->item, chosen->count, records.item[s]);
    for (int k = 0; k < most && chosen->count > most; k++)
        chosen->item[k] = chosen->item[most > 1 ? k * (chosen->count - 1) / (most - 1) : 0];
    chosen->count = smaller(chosen->count, most);
    return chosen->count || (record_require(records.item[0], filter, status) &&
                             FAIL(status, "the chosen section has nothing to draw"));
}

static void add_boxes(Pool *pool, Map *map, Boxes boxes) {
    for (int i = 0; i < boxes.count; i++) {
        const Shape shape = shape_from_box(
            pool, box_intersection(boxes.item[i], box_grown(map->frame, box_size(map->frame))));
        for (int k = 0; k < 4; k++)
            map_add_line(pool, map, LINES_BOLD, shape.corner[k], shape.corner[(k + 1) % 4]);
    }
}

bool picture_structure(Figure *figure, Records records, const Picture *picture, Status *status) {
    Pool *pool = figure->pool;
    const Guide *guide[PANEL_LIMIT];
    Box frame = box_empty();
    if (!choose_records(pool, records, picture, FILTER_MESH, 9, &records, status))
        return false;
    for (int s = 0; s < records.count; s++) {
        guide[s] = record_get_guide(pool, records.item[s], status);
        if (!guide[s])
            return FAIL_AT(status, "%s", records.item[s]->origin);
        frame = box_union(frame, mesh_bounds(guide[s]->mesh));
    }
    frame = picture_frame(picture, frame);
    map_lay_out(figure, records.count, frame);
    for (int s = 0; s < records.count; s++) {
        const Mesh *mesh = guide[s]->mesh;
        const Locator *locator = locator_new(pool, mesh);
        Map map = map_new(figure, frame, PALETTE_PALE, "refractive index");
        for (int k = 0; k < map.columns * map.rows; k++) {
            Point reference;
            const int t = locator_find(locator, map_pixel(&map, k), &reference);
            map.value[k] = t < 0 ? NAN
                                 : creal(csqrt(tensor_mean(guide_unbiased(
                                       guide[s], mesh->triangle[t].region, map_pixel(&map, k)))));
        }
        map_add_mesh(pool, &map, mesh, true);
        for (int slot = 0; slot < FIELD_TOOLS; slot++)
            add_boxes(pool, &map, effect_of_tool(slot, NULL)->traced(pool, guide[s]->section));
        figure_panel(figure,
                     text_format(pool, "%s: %d triangles", record_label(pool, records.item[s]),
                                 mesh->triangles),
                     X_LABEL, Y_LABEL);
        map_draw(figure, &map);
    }
    return true;
}

/* A panel of an imposed field. */
typedef struct {
    int column;
    const char *title, *label;
    bool vector;
    Map map;
} Sheet;

/* The column that is asked for; or the measures, then the changes of the medium. */
static int list_sheets(Pool *pool, const Effect *effect, const char *wanted, Sheet *sheet,
                       Status *status) {
    static const Sheet changes[] = {
        {DN_X, "index change for Ex", "\u0394n", .vector = false},
        {DN_X + 1, "index change for Ey", "\u0394n", .vector = false},
        {DN_X + 2, "index change for Ez", "\u0394n", .vector = false},
        {DEPS_XY, "coupling of Ex and Ey", "\u0394\u03b5xy", .vector = false},
        {DK, "absorption", "\u0394k", .vector = false}};
    const Words columns = imposed_columns(pool, effect);
    int count = 0;
    if (wanted) {
        const int column = words_find(columns, text_lower(pool, wanted));
        const char *label =
            column >= 0 && column < effect->measures ? effect->measure[column].label : NULL;
        *sheet = (Sheet){column, wanted, label ? label : wanted, .vector = false};
        return column >= 0 || FAIL(status, "the %s has no '%s'%s", effect->noun, wanted,
                                   words_suggest(pool, columns, wanted));
    }
    for (int k = 0; k < effect->measures; k++) {
        const Measure *measure = &effect->measure[k];
        if (measure->label)
            sheet[count++] = (Sheet){k, measure->title, measure->label, .vector = measure->vector};
    }
    for (int k = 0; k < COUNT_OF(changes); k++) {
        sheet[count] = changes[k];
        sheet[count++].column += effect->measures;
    }
    return count;
}

/* Leaves out the changes that are zero, and shows one change of index if the three are alike. */
static int prune_sheets(const Imposed *imposed, Box frame, Sheet *sheet, int count) {
    enum { GRID = 150 };
    const Map grid = {.frame = frame, .columns = GRID, .rows = GRID};
    const int first = imposed->effect->measures;
    bool live[COLUMN_LIMIT] = {0}, isotropic = true;
    for (int k = 0; k < GRID * GRID; k++) {
        double values[COLUMN_LIMIT];
        const double *index = values + first + DN_X;
        imposed_values_at(imposed, map_pixel(&grid, k), values);
        for (int p = 0; p < count; p++)
            live[p] |= fabs(values[sheet[p].column]) > 0;
        isotropic &= isnan(index[0]) || (index[0] == index[1] && index[0] == index[2]);
    }
    int kept = 0;
    for (int p = 0; p < count; p++) {
        const int axis = sheet[p].column - first - DN_X;
        if (axis == 0 && isotropic)
            sheet[p].title = "index change";
        if (axis == 0 || sheet[p].column < first ||
            (live[p] && !(isotropic && (axis == 1 || axis == 2))))
            sheet[kept++] = sheet[p];
    }
    return kept;
}

bool picture_imposed(Figure *figure, Records records, const Picture *picture, Status *status) {
    Pool *pool = figure->pool;
    if (!choose_records(pool, records, picture, picture->filter, 1, &records, status))
        return false;
    const Guide *guide = record_get_guide(pool, records.item[0], status);
    if (!guide)
        return FAIL_AT(status, "%s", records.item[0]->origin);
    const Imposed *imposed = guide->imposed[picture->filter - FILTER_FIELD];
    const Box frame = picture_frame(picture, imposed_frame(imposed));
    Sheet sheet[COLUMN_LIMIT];
    int count = list_sheets(pool, imposed->effect, picture->field, sheet, status);
    if (!count)
        return false;
    count = picture->field ? count : prune_sheets(imposed, frame, sheet, count);
    figure_lay_out(figure, count, smaller(count, 2), box_extent(frame, 1) / box_extent(frame, 0),
                   true, 125);
    for (int p = 0; p < count; p++)
        sheet[p].map = map_new(figure, frame, PALETTE_POSITIVE, sheet[p].label);
    for (int k = 0; k < sheet->map.columns * sheet->map.rows; k++) {
        double values[COLUMN_LIMIT];
        imposed_values_at(imposed, map_pixel(&sheet->map, k), values);
        for (Sheet *own = sheet; own < sheet + count; own++) {
            const double *value = values + own->column;
            own->map.value[k] = own->vector ? hypot(value[0], value[1]) : value[0];
            if (own->map.value[k] < -1e-9)
                own->map.palette = PALETTE_SIGNED;
        }
    }
    for (Sheet *own = sheet; own < sheet + count; own++) {
        own->map.clipped = own->vector || (own->column && !imposed->effect->bounded) ? 0.003 : 0;
        map_add_mesh(pool, &own->map, imposed->field.mesh, false);
        add_boxes(pool, &own->map,
                  effect_of_tool((int)picture->filter - FILTER_FIELD, NULL)
                      ->traced(pool, guide->section));
        figure_panel(figure, own->title, X_LABEL, Y_LABEL);
        map_draw(figure, &own->map);
    }
    return true;
}

typedef struct {
    Field field; /* of one mode */
    const char *title;
    int major; /* its larger transverse component of E; -1 to show the intensity by default */
} Panel;

enum { INTENSITY = COMPONENTS, ELECTRIC_SIZE, MAGNETIC_SIZE, QUANTITIES };

static int quantity_named(const char *name) {
    static const char *const others[] = {"intensity", "E", "H"};
    for (int c = 0; c < QUANTITIES; c++)
        if (strcasecmp(name, c < COMPONENTS ? COMPONENT_NAMES[c] : others[c - COMPONENTS]) == 0)
            return c;
    return strcasecmp(name, "Sz") == 0 ? INTENSITY : -1;
}

static Complex quantity_of(int quantity, const Complex value[COMPONENTS]) {
    if (quantity <= INTENSITY)
        return quantity == INTENSITY ? light_flux(value) : value[quantity];
    const Complex *vector = value + (quantity == ELECTRIC_SIZE ? EX : HX);
    return hypot(hypot(cabs(vector[0]), cabs(vector[1])), cabs(vector[2]));
}

static void draw_field(Figure *figure, const Panel *panel, const Picture *picture, Box frame) {
    Pool *pool = figure->pool;
    const int quantity = picture->field     ? quantity_named(picture->field)
                         : panel->major < 0 ? INTENSITY
                                            : panel->major;
    const Locator *locator = locator_new(pool, panel->field.mesh);
    Map map = map_new(figure, frame, PALETTE_POSITIVE,
                      quantity == INTENSITY       ? "intensity (W/\u00b5m\u00b2)"
                      : quantity == ELECTRIC_SIZE ? "|E| (V/\u00b5m)"
                                                  : "|H| (A/\u00b5m)");
    Complex *sample = NEW(pool, Complex, map.columns * map.rows), squares = 0;
    for (int k = 0; k < map.columns * map.rows; k++) {
        Complex value[COMPONENTS];
        const bool shown = field_probe(&panel->field, locator, map_pixel(&map, k), value) >= 0 &&
                           box_contains(panel->field.mesh->absorber, map_pixel(&map, k));
        sample[k] = shown ? quantity_of(quantity, value) : NAN * (1 + I);
        squares += shown ? sample[k] * sample[k] : 0;
    }
    const char *part = quantity >= COMPONENTS ? "real"
                       : picture->part        ? picture->part
                       : creal(squares) < 0   ? "imag"
                                              : "real";
    const bool size = text_equal(part, "abs"), real = text_equal(part, "real");
    for (int k = 0; k < map.columns * map.rows; k++)
        map.value[k] = size ? cabs(sample[k]) : real ? creal(sample[k]) : cimag(sample[k]);
    if (quantity < COMPONENTS) {
        map.palette = size ? PALETTE_POSITIVE : PALETTE_SIGNED;
        map.label = text_format(pool, size ? "|%s%s| (%c/\u00b5m)" : "%s%s (%c/\u00b5m)",
                                size   ? ""
                                : real ? "Re "
                                       : "Im ",
                                COMPONENT_NAMES[quantity], quantity < HX ? 'V' : 'A');
    }
    map.clipped = 3e-4;
    map_add_mesh(pool, &map, panel->field.mesh, false);
    figure_panel(figure, panel->title, X_LABEL, Y_LABEL);
    map_draw(figure, &map);
}

static bool list_light(Pool *pool, Records records, const Picture *picture, Panel *panel,
                       int *count, Status *status) {
    const Series *z = &picture->selection.z;
    DeviceField device;
    if (z->count > PANEL_LIMIT)
        return FAIL(status, "more than the limit of %d panels", PANEL_LIMIT);
    if (!device_field_load(pool, records, &picture->selection, &device, status))
        return false;
    for (int k = 0; k < z->count; k++) {
        Field field;
        const SectionField *stretch = device_field_at(pool, &device, series_value(z, k),
                                                      picture->selection.section, &field, status);
        if (!stretch)
            return false;
        panel[(*count)++] = (Panel){field,
                                    text_format(pool, "z = %.6g \u00b5m, section %d",
                                                series_value(z, k), stretch->record->section),
                                    -1};
    }
    return true;
}

static bool list_modes(Pool *pool, Records records, const Picture *picture, Panel *panel,
                       int *count, Status *status) {
    int wanted = 0;
    if (!choose_records(pool, records, picture, FILTER_MODES, 6, &records, status))
        return false;
    for (int s = 0; s < records.count; s++) {
        Modes modes;
        if (!record_get_modes(pool, records.item[s], true, &modes, status))
            return false;
        for (int m = 0, shown = 0; m < modes.count; m++) {
            const Mode *mode = &modes.mode[m];
            if (picture->selection.mode < 0 ? !mode_is_confined(mode) && modes_confined(&modes)
                                            : picture->selection.mode != mode->label)
                continue;
            const char *place = records.count > 1
                                    ? text_format(pool, "section %d, ", records.item[s]->section)
                                    : "",
                       *loss = mode->keff != 0 && records.count == 1
                                   ? text_format(pool, ", keff %.3g", mode->keff)
                                   : "";
            wanted++;
            if (shown++ < PANEL_LIMIT / records.count)
                panel[(*count)++] = (Panel){field_of_modes(&modes.field, m, 1),
                                            text_format(pool, "%smode %d: neff %.6f%s", place,
                                                        mode->label, mode->neff, loss),
                                            mode->te_fraction >= 0.5 ? EX : EY};
        }
    }
    if (wanted > *count)
        status_warn(status, "only %d of the %d modes are drawn; choose others with --mode", *count,
                    wanted);
    return *count ||
           FAIL(status, "there is no %smode to draw", picture->selection.mode < 0 ? "" : "such ");
}

bool picture_fields(Figure *figure, Records records, const Picture *picture, Status *status) {
    Panel panel[PANEL_LIMIT];
    int count = 0;
    if (picture->field && quantity_named(picture->field) < 0)
        return FAIL(status, "--field is Ex, Ey, Ez, Hx, Hy, Hz, E, H or intensity, not '%s'",
                    picture->field);
    if (!(picture->selection.z.count ? list_light : list_modes)(figure->pool, records, picture,
                                                                panel, &count, status))
        return false;
    Box frame = box_empty();
    for (int p = 0; p < count; p++)
        frame = box_union(frame, light_frame(&panel[p].field, 1));
    frame = picture_frame(picture, frame);
    map_lay_out(figure, count, frame);
    for (int p = 0; p < count; p++)
        draw_field(figure, &panel[p], picture, frame);
    return true;
}
