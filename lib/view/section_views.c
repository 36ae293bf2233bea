/* The views that have rows for each section by itself. */
#include "record/extras_part.h"
#include "record/modes_part.h"
#include "view/view.h"

/* A column for each region, and one for each material over all its regions: their sum, or with
 * weights their mean. */
static void set_by_region(Table *table, const Record *record, const char *prefix,
                          const double *value, const double *weight) {
    Pool *pool = pool_new(NULL);
    const Words regions = record_words(pool, record, "regions"),
                materials = record_words(pool, record, "materials");
    Values sums = {0}, weights = {0};
    for (int r = 0; r < regions.count && r < materials.count; r++) {
        const char *names[2] = {regions.item[r], materials.item[r]};
        const double share = weight ? weight[r] : 1;
        for (int k = 0; k < (text_equal(names[0], names[1]) ? 1 : 2) && share > 0; k++) {
            values_set(pool, &sums, names[k],
                       values_get(sums, names[k], 0) + (value ? share * value[r] : NAN));
            values_set(pool, &weights, names[k],
                       weight ? values_get(weights, names[k], 0) + share : 1);
        }
    }
    for (int i = 0; i < sums.names.count; i++)
        table_set(table, text_format(pool, "%s%s", prefix, sums.names.item[i]),
                  sums.value[i] / weights.value[i]);
    pool_free(pool);
}

/* The numbers that a field's tool found, and the means of its measures. */
static bool set_findings(Table *table, const Record *record, const Effect *effect, Status *status) {
    Pool *pool = record->pool;
    const Dataset *dataset = record->dataset;
    const size_t regions = (size_t)record_words(pool, record, "regions").count;
    for (const Measure *own = effect->measure; own < effect->measure + effect->measures; own++) {
        if (!own->averaged)
            continue;
        const double *mean = dataset_get(pool, dataset, text_format(pool, "region_%s", own->column),
                                         DATA_REAL, regions, status),
                     *area = dataset_get(pool, dataset, text_format(pool, "%sarea", effect->prefix),
                                         DATA_REAL, regions, status);
        if (!mean || !area)
            return FAIL_AT(status, "%s", record->origin);
        set_by_region(table, record, text_format(pool, "%s_", own->column), mean, area);
    }
    for (const Variable *own = dataset->variable; own < dataset->variable + dataset->variables;
         own++)
        if (!own->rank && text_equal(attribute_text(&own->attributes, "filter"), effect->tool) &&
            !text_equal(own->name, "capacitance")) /* a parameter gives way to that */
            view_set_yielding(table, record, own->name, record_number(record, own->name));
    return true;
}

bool view_mesh_rows(Table *table, Records records, const Selection *selection, Status *status) {
    for (int s = 0; s < records.count; s++) {
        const Record *record = records.item[s];
        const double *area =
            dataset_get(record->pool, record->dataset, "region_area", DATA_REAL,
                        (size_t)record_words(record->pool, record, "regions").count, status);
        if (!area)
            return FAIL_AT(status, "%s", record->origin);
        if (!selection_has(selection, record))
            continue;
        table_add_row(table);
        table_set(table, "case", record->case_number);
        table_set(table, "section", record->section);
        view_set_parameters(table, record, "triangles nodes capacitance");
        table_set(table, "triangles", dataset_length(record->dataset, "triangle_nodes", 0));
        table_set(table, "nodes", dataset_length(record->dataset, "node_x", 0));
        set_by_region(table, record, "area_", area, NULL);
        table_set(table, "capacitance", record_number(record, "capacitance"));
        table_set(table, "capacitance_err", record_number(record, "capacitance_err"));
        for (int slot = 0; slot < FIELD_TOOLS; slot++)
            if (record_has(record, FILTER_FIELD + slot) &&
                !set_findings(table, record, effect_of_tool(slot, NULL), status))
                return false;
    }
    return true;
}

/* With no mode it only names the columns. */
static void set_mode(Table *table, const Record *record, const Modes *modes, int position) {
    const Mode none = {0}, *mode = position < 0 ? &none : &modes->mode[position];
    const double wavelength = record_number(record, "wavelength"), wavenumber = 2 * PI / wavelength;
    table_set(table, "case", record->case_number);
    table_set(table, "section", record->section);
    table_set(table, "mode", mode->label);
    view_set_parameters(table, record,
                        "mode neff keff neff_err keff_err beta loss_db_cm te_fraction hybridity "
                        "l_pi ng dispersion divergence aeff kind");
    table_set(table, "neff", mode->neff);
    table_set(table, "keff", mode->keff);
    table_set(table, "neff_err", mode->neff_error);
    table_set(table, "keff_err", mode->keff_error);
    table_set(table, "beta", wavenumber * mode->neff);
    table_set(table, "loss_db_cm", 20 / log(10) * wavenumber * mode->keff * MICROMETRES_PER_CM);
    table_set(table, "te_fraction", mode->te_fraction);
    table_set(table, "hybridity", mode->hybridity);
    table_set(table, "l_pi", position < 0 ? NAN : modes_half_beat(modes, position, wavelength));
    table_set(table, "ng", mode->group_index);
    if (attribute_integer(&record->dataset->attributes, "has_dispersion", 0)) {
        table_set(table, "dispersion", mode->dispersion);
        if (words_find(record_words(record->pool, record, "parameters"), "D") < 0)
            table_set(table, "D", mode->dispersion);
    }
    if (text_equal(attribute_text(&record->dataset->attributes, "method"),
                   MAGNETIC_FORMULATION.name))
        table_set(table, "divergence", mode->divergence);
    table_set(table, "aeff", mode->area);
    const Values extras = record_get_extras(record->pool, record, modes->count, position);
    for (int k = 0; k < extras.names.count; k++)
        view_set_yielding(table, record, extras.names.item[k], extras.value[k]);
    table_set_word(table, "kind", MODE_KIND_NAMES[mode->kind]);
    set_by_region(table, record, "power_",
                  position < 0 ? NULL : modes->power + (size_t)position * (size_t)modes->regions,
                  NULL);
}

bool view_mode_rows(Table *table, Records records, const Selection *selection, Status *status) {
    for (int s = 0; s < records.count; s++) {
        const Record *record = records.item[s];
        Modes modes;
        if (!record_get_modes(record->pool, record, false, &modes, status))
            return false;
        if (!table->rows)
            set_mode(table, record, &modes, -1);
        for (int m = 0; m < modes.count && selection_has(selection, record); m++)
            if (selection->mode < 0 || selection->mode == modes.mode[m].label) {
                table_add_row(table);
                set_mode(table, record, &modes, m);
            }
    }
    return true;
}
