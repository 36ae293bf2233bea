#include "record/mesh_part.h"
#include "record/modes_part.h"
#include "view/export.h"
#include "view/imposed_view.h"
#include "view/light.h"

/* Each triangle within the frame is written as the small triangles of its own lattice, so jumps at
 * interfaces stay sharp. */
typedef struct {
    const Field *field;
    FILE *file;
    int *shown, count, points, cells;
} Sheet;

static void write_cell(FILE *file, bool clockwise, int a, int b, int c) {
    fprintf(file, "3 %d %d %d\n", a, clockwise ? c : b, clockwise ? b : c);
}

/* All run anticlockwise, so that they face +z. */
static void write_cells(const Sheet *sheet) {
    const Mesh *mesh = sheet->field->mesh;
    fprintf(sheet->file, "CELLS %d %d\n", sheet->cells, 4 * sheet->cells);
    for (int k = 0, at = 0; k < sheet->count; k++, at++) {
        const int degree = mesh->triangle[sheet->shown[k]].order,
                  *node = mesh->triangle[sheet->shown[k]].node;
        const bool clockwise =
            point_turn(mesh->node[node[0]], mesh->node[node[1]], mesh->node[node[2]]) < 0;
        for (int width = degree; width > 0; width--, at++)
            for (int i = 0; i < width; i++, at++) {
                write_cell(sheet->file, clockwise, at, at + 1, at + width + 1);
                if (i + 1 < width)
                    write_cell(sheet->file, clockwise, at + 1, at + width + 2, at + width + 1);
            }
    }
    fprintf(sheet->file, "CELL_TYPES %d\n", sheet->cells);
    for (int c = 0; c < sheet->cells; c++)
        fputs("5\n", sheet->file);
    fprintf(sheet->file, "CELL_DATA %d\nSCALARS region int 1\nLOOKUP_TABLE default\n",
            sheet->cells);
    for (int k = 0; k < sheet->count; k++) {
        const Triangle *triangle = &mesh->triangle[sheet->shown[k]];
        for (int c = 0; c < triangle->order * triangle->order; c++)
            fprintf(sheet->file, "%d\n", triangle->region);
    }
}

static void write_vectors(const Sheet *sheet, int mode, const char *suffix) {
    const Field *field = sheet->field;
    for (int part = 0; part < 4; part++) {
        fprintf(sheet->file, "VECTORS %c_%s%s double\n", "EH"[part / 2], part % 2 ? "im" : "re",
                suffix);
        for (int k = 0; k < sheet->count; k++)
            for (int q = field->first[sheet->shown[k]]; q < field->first[sheet->shown[k] + 1];
                 q++) {
                const double *value =
                    matrix_entry(field->values, COMPONENTS * mode + HX * (part / 2), q) + part % 2;
                fprintf(sheet->file, "%.9g %.9g %.9g\n", value[0], value[2], value[4]);
            }
    }
}

static Sheet write_geometry(Pool *pool, const Field *field, Box frame, double z, FILE *file) {
    const Mesh *mesh = field->mesh;
    const Point *point = field_points(pool, field);
    Sheet sheet = {.field = field, .file = file};
    for (int t = 0; t < mesh->triangles; t++)
        if (box_has_area(box_intersection(mesh_triangle_bounds(mesh, t), frame))) {
            APPEND(pool, sheet.shown, sheet.count, t);
            sheet.points += lattice_size(mesh->triangle[t].order);
            sheet.cells += mesh->triangle[t].order * mesh->triangle[t].order;
        }
    fprintf(file,
            "# vtk DataFile Version 3.0\nWaveguide cross-section: um, V/um, A/um\nASCII\nDATASET "
            "UNSTRUCTURED_GRID\nPOINTS %d double\n",
            sheet.points);
    for (int k = 0; k < sheet.count; k++)
        for (int q = field->first[sheet.shown[k]]; q < field->first[sheet.shown[k] + 1]; q++)
            fprintf(file, "%.12g %.12g %.12g\n", point[q].x, point[q].y, z);
    write_cells(&sheet);
    if (field->values.rows)
        fprintf(file, "POINT_DATA %d\n", sheet.points);
    return sheet;
}

static bool write_light(Pool *pool, Records records, const Selection *selection, FILE *file,
                        Status *status) {
    DeviceField device;
    Field field;
    const double z = series_value(&selection->z, 0);
    if (selection->z.count > 1)
        return FAIL(status, "a VTK file holds one z");
    if (!device_field_load(pool, records, selection, &device, status) ||
        !device_field_at(pool, &device, z, selection->section, &field, status))
        return false;
    const Sheet sheet = write_geometry(pool, &field, light_frame(&field, 1), z, file);
    write_vectors(&sheet, 0, "");
    return true;
}

/* The fields that change the light, on the lattice of the sheet. */
static void write_scalars(const Sheet *sheet, const Field *field, Words columns) {
    for (int c = 0; c < columns.count; c++) {
        fprintf(sheet->file, "SCALARS %s double 1\nLOOKUP_TABLE default\n", columns.item[c]);
        for (int k = 0; k < sheet->count; k++)
            for (int q = field->first[sheet->shown[k]]; q < field->first[sheet->shown[k] + 1]; q++)
                fprintf(sheet->file, "%.9g\n", *matrix_entry(field->values, c, q));
    }
}

static bool write_unlit(Pool *pool, const Record *record, FILE *file, Status *status) {
    Field field = {0};
    Words columns;
    if (!imposed_on_lattice(pool, record, &field, &columns, status))
        return false;
    const Mesh *mesh = field.mesh ? field.mesh : record_get_mesh(pool, record, "", status);
    if (!mesh)
        return FAIL_AT(status, "%s", record->origin);
    field = field.mesh ? field : field_new(pool, mesh, 0);
    const Sheet sheet = write_geometry(pool, &field, box_everything(), 0, file);
    write_scalars(&sheet, &field, columns);
    return true;
}

static bool write_section(Pool *pool, const Record *record, const Selection *selection, FILE *file,
                          Status *status) {
    Modes modes;
    if (!record_has(record, FILTER_MODES))
        return write_unlit(pool, record, file, status);
    if (!record_get_modes(pool, record, true, &modes, status))
        return false;
    if (selection->mode >= 0 && modes_find(&modes, selection->mode) < 0)
        return FAIL(status, "%s: there is no mode %d", record->origin, selection->mode);
    Field imposed = {.mesh = modes.field.mesh};
    Words columns;
    if (!imposed_on_lattice(pool, record, &imposed, &columns, status))
        return false;
    const Sheet sheet = write_geometry(pool, &modes.field,
                                       light_frame(&modes.field, modes_confined(&modes)), 0, file);
    for (int m = 0; m < modes.count; m++)
        if (selection->mode < 0 || selection->mode == modes.mode[m].label)
            write_vectors(&sheet, m, text_format(pool, "_%d", modes.mode[m].label));
    write_scalars(&sheet, &imposed, modes.count ? columns : (Words){0});
    return true;
}

bool vtk_write(Records records, const Selection *selection, FILE *file, Status *status) {
    Pool *pool = pool_new(NULL);
    int s = 0;
    while (s < records.count - 1 && !selection_has(selection, records.item[s]))
        s++;
    const bool ok = selection->z.count
                        ? write_light(pool, records, selection, file, status)
                        : write_section(pool, records.item[s], selection, file, status);
    pool_free(pool);
    return ok;
}
