#include "view/view.h"

#include "record/device_part.h"
#include "record/port_part.h"
#include "view/imposed_view.h"

#include <string.h>

static const View VIEWS[] = {
    {"mesh", FILTER_MESH, view_mesh_rows, NULL},
    {"modes", FILTER_MODES, view_mode_rows,
     "mode neff neff_err keff te_fraction ng dispersion divergence l_pi gamma z0_re z0_im kind"},
    {"shifts", FILTER_PERT, view_shift_rows,
     "mode neff dneff dkeff dalpha nrps vpi_l p_pi tau f_3db"},
    {"couplings", FILTER_PERT, view_coupling_rows, "from to kappa kappa_phase detuning transfer"},
    {"sensitivity", FILTER_PERT, view_sensitivity_rows,
     "mode parameter value dneff dkeff dl_pi vpi_l p_pi sigma neff_sigma l_pi_sigma"},
    {"step", FILTER_PERT, view_step_rows, "mode time response dneff"},
    {"response", FILTER_PERT, view_response_rows, "mode f_khz amplitude phase"},
    {"junctions", FILTER_LSBR, view_junction_rows,
     "junction from to t r t_phase r_phase residual radiated"},
    {"power", FILTER_EVOLVE, view_power_rows, NULL},
    {"device", FILTER_EVOLVE, view_device_rows,
     "length* p_te p_tm reflected conversion crosstalk_db loss_db radiated absorbed s_err"},
    {"scattering", FILTER_EVOLVE, view_scattering_rows, NULL},
    {"ports", FILTER_EVOLVE, view_port_rows,
     "length_* from from_mode to to_mode s s_phase s_err power s_db"},
    {"bloch", FILTER_EVOLVE, view_bloch_rows,
     "length_* mode from_mode period neff keff ng neff_err"},
    {"field", FILTER_MODES, view_field_rows, NULL},
};

const View *view_named(Pool *pool, const char *name, Status *status) {
    Words names = {0};
    for (int i = 0; i < COUNT_OF(VIEWS); i++) {
        if (text_equal(VIEWS[i].name, name))
            return &VIEWS[i];
        words_add(pool, &names, VIEWS[i].name);
    }
    for (int slot = 0; slot < FIELD_TOOLS; slot++) {
        const View view = {effect_of_tool(slot, NULL)->view, FILTER_FIELD + slot, NULL, NULL};
        if (text_equal(view.name, name))
            return COPY(pool, &view, 1);
        words_add(pool, &names, view.name);
    }
    status_set(status, "there is no view '%s'%s", name, words_suggest(pool, names, name));
    return NULL;
}

bool view_has_columns(const View *view, Records records, const Selection *selection,
                      Words columns) {
    Pool *pool = pool_new(NULL);
    Table *table = table_new(pool);
    Status ignored = {0};
    const bool has = view_add_rows(view, table, records, selection, &ignored) &&
                     table_require(table, columns, &ignored);
    pool_free(pool);
    return has;
}

const View *view_for_columns(Records records, const Selection *selection, Words columns) {
    const View *usual = view_default(records);
    for (int filter = (int)record_last_filter(records_furthest(records));
         columns.count && filter >= 0; filter--)
        for (const View *view = VIEWS; view < VIEWS + COUNT_OF(VIEWS); view++)
            if ((int)view->filter == filter && view->add_rows != view_field_rows &&
                view_has_columns(view, records, selection, columns))
                return view;
    return usual;
}

bool view_add_rows(const View *view, Table *table, Records records, const Selection *selection,
                   Status *status) {
    const Filter last = record_last_filter(records_furthest(records));
    if (view->add_rows == view_field_rows && filter_adds_field(last)) /* there is no light yet */
        return view_imposed_rows(table, last, records, selection, status);
    int s = 0; /* only some of a device's sections may be biased or perturbed */
    while (s < records.count - 1 && !record_has(records.item[s], view->filter))
        s++;
    return record_require(records.item[s], view->filter, status) &&
           (view->add_rows ? view->add_rows(table, records, selection, status)
                           : view_imposed_rows(table, view->filter, records, selection, status));
}

/* Of the section that has come furthest. */
const View *view_default(Records records) {
    const Record *record = records_furthest(records);
    const Filter last = record_last_filter(record);
    const bool sensitivities = last == FILTER_PERT && dataset_find(record->dataset, "tolerance");
    for (const View *view = VIEWS; view < VIEWS + COUNT_OF(VIEWS); view++)
        if (view->filter == last && (!sensitivities || view->add_rows == view_sensitivity_rows) &&
            (last != FILTER_EVOLVE || !record_ports(record) || view->add_rows == view_port_rows))
            return view;
    return VIEWS;
}

Words view_brief_columns(Pool *pool, const View *view, const Table *table, Records records) {
    if (!view->brief)
        return table->columns;
    const Record *first = records.item[0];
    const Words swept = record_words(pool, first, "swept"),
                own = text_split(pool, view->brief, ' ');
    Words columns = {0};
    for (int i = 0; i < table->columns.count; i++) {
        const char *name = table->columns.item[i];
        const bool counts =
            (text_equal(name, "case") && swept.count) ||
            (text_equal(name, "section") && (records.count > 1 || !first->ends_case));
        if (counts || words_find(swept, name) >= 0)
            words_add(pool, &columns, name);
    }
    for (int i = 0; i < table->columns.count; i++)
        for (int k = 0; k < own.count; k++) {
            const size_t length = strcspn(own.item[k], "*");
            if (strncmp(table->columns.item[i], own.item[k], length + !own.item[k][length]) == 0)
                words_add(pool, &columns, table->columns.item[i]);
        }
    return columns;
}
