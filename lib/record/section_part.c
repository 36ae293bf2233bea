#include "record/section_part.h"

#include "record/imposed_part.h"
#include "record/mesh_part.h"

static void put_media(Record *record, const Section *section, const Mesh *mesh) {
    Words regions = {0}, materials = {0};
    Tensor *permittivity = dataset_add(
        record->dataset, FILTER_NAMES[FILTER_MESH],
        (Description){
            "permittivity", "region row column complex", "1",
            "relative permittivity of each region; of a graded one, at the centre of the box"},
        DATA_REAL, (const int[]){section->regions, 3, 3, 2});
    double *area = dataset_add(
        record->dataset, FILTER_NAMES[FILTER_MESH],
        (Description){"region_area", "region", "um2", "area of each region within the mesh"},
        DATA_REAL, &section->regions);
    for (int r = 0; r < section->regions; r++) {
        APPEND(record->pool, regions.item, regions.count, section->region[r].name);
        APPEND(record->pool, materials.item, materials.count, section_material(section, r)->name);
        permittivity[r] =
            material_permittivity(section_material(section, r), box_centre(mesh->box));
    }
    for (int t = 0; t < mesh->triangles; t++)
        area[mesh->triangle[t].region] += mesh_triangle_area(mesh, t);
    record_set_words(record, "regions", regions);
    record_set_words(record, "materials", materials);
}

void record_put_section(Record *record, const Section *section, const Mesh *mesh) {
    Pool *pool = record->pool;
    for (int i = 0; i < section->source->paths.count; i++) {
        attribute_set_text(pool, &record->dataset->attributes,
                           text_format(pool, "source_%d_path", i), section->source->paths.item[i]);
        attribute_set_text(pool, &record->dataset->attributes,
                           text_format(pool, "source_%d_text", i), section->source->texts.item[i]);
    }
    record_set_words(record, "parameters", section->parameters.names);
    record_set_words(record, "overridden", section->given.names);
    record_put_number(record, FILTER_MESH,
                      (Description){"wavelength", "", "um", "wavelength in vacuum"},
                      section->wavelength);
    for (int i = 0; i < section->parameters.names.count; i++) {
        const char *name = section->parameters.names.item[i];
        record_put_number(record, FILTER_MESH,
                          (Description){text_format(pool, "param_%s", name), "", "as declared",
                                        text_format(pool, "parameter %s", name)},
                          section->parameters.value[i]);
    }
    record_put_number(record, FILTER_MESH,
                      (Description){"length", "", "um", "the section's length statement"},
                      section->length);
    record_put_number(record, FILTER_MESH,
                      (Description){"curvature", "", "um-1", "reciprocal of the bend's radius"},
                      section->bend.curvature);
    record_put(
        record, FILTER_MESH,
        (Description){"box", "side", "um",
                      "left, right, bottom, top: beyond these the structure runs straight on"},
        DATA_REAL, &(int){SIDES}, mesh->box.edge);
    int *border = dataset_add(
        record->dataset, FILTER_NAMES[FILTER_MESH],
        (Description){"border", "side", "1",
                      "left, right, bottom, top: 0 open, 1 electric wall, 2 magnetic wall"},
        DATA_INTEGER, &(int){SIDES});
    for (int side = 0; side < SIDES; side++)
        border[side] = (int)mesh->border[side];
    put_media(record, section, mesh);
    record_put_mesh(record, FILTER_MESH, "", mesh);
}

/* To single precision, in which another program may have saved it. */
static bool agrees(double value, double stored) {
    return value == stored || fabs(value - stored) < 1e-6 * fabs(value);
}

static bool agrees_with_source(const Record *record, const Section *section, Values stored) {
    const Values own = section->parameters;
    bool same = agrees(section->wavelength, record_number(record, "wavelength"));
    for (int i = 0; i < own.names.count; i++)
        same &= agrees(own.value[i], values_get(stored, own.names.item[i], NAN));
    return same;
}

static Section *read_section(Pool *pool, const Record *record, Status *status) {
    Source *source = NEW(pool, Source, 1);
    *source = (Source){.pool = pool, .sealed = true};
    for (int i = 0;; i++) {
        const char *path = attribute_text(&record->dataset->attributes,
                                          text_format(pool, "source_%d_path", i)),
                   *text = attribute_text(&record->dataset->attributes,
                                          text_format(pool, "source_%d_text", i));
        if (!path || !text)
            break;
        source_add(source, path, text);
    }
    const Words overridden = record_words(pool, record, "overridden"),
                regions = record_words(pool, record, "regions"),
                materials = record_words(pool, record, "materials");
    if (!source->paths.count || !regions.count || regions.count != materials.count) {
        status_set(status, "the record is damaged: it lacks its source or its regions");
        return NULL;
    }
    const Values parameters = record_parameters(pool, record);
    Values given = {0};
    for (int i = 0; i < overridden.count; i++)
        values_set(pool, &given, overridden.item[i],
                   values_get(parameters, overridden.item[i], record_number(record, "wavelength")));
    Section *section = section_evaluate(pool, source, given, 0, status);
    for (int r = section ? section->regions : regions.count; r < regions.count;
         r++) /* those of a mesh file */
        if (section_material_region(pool, section, materials.item[r], status) < 0)
            return NULL;
    if (section &&
        (section->regions != regions.count || !agrees_with_source(record, section, parameters))) {
        status_set(status, "the record's wavelength, parameters or regions differ from those of "
                           "its source; run wg-mesh again");
        return NULL;
    }
    return section;
}

Guide *record_get_guide(Pool *pool, const Record *record, Status *status) {
    const Section *section = read_section(pool, record, status);
    const Mesh *mesh = section ? record_get_mesh(pool, record, "", status) : NULL;
    const Tensor *stored = mesh ? dataset_get(pool, record->dataset, "permittivity", DATA_REAL,
                                              18 * (size_t)section->regions, status)
                                : NULL;
    if (stored && !mesh_cropped(pool, mesh, mesh->box)->triangles) {
        status_set(status, "the record is damaged: its box holds no triangles");
        return NULL;
    }
    Guide *guide = stored ? guide_new(pool, section, mesh, status) : NULL;
    for (int r = 0; guide && r < section->regions; r++) {
        Medium *medium = &guide->medium[r];
        if (!medium->varies && tensor_distance(stored[r], medium->permittivity) > 1e-12 &&
            cabs(tensor_mean(stored[r])) < 1e9)
            medium->edit = tensor_sum(stored[r], -1, medium->permittivity);
        medium->permittivity = tensor_sum(medium->permittivity, 1, medium->edit);
    }
    return guide && record_get_imposed(pool, record, guide, status) ? guide : NULL;
}
