#include "analytic/fibre.h"
#include "common/columns.h"
#include "common/text_tool.h"

#include <limits.h>

enum { FIELD_POINTS = 301 };

typedef struct {
    bool scalar;
    int count;
    const char *name;
    Series r;
} Job;

/* One mode on its way into the table. With an order of -1 the functions only name columns. */
typedef struct {
    const TextTool *text;
    const Section *section;
    const Stack *rings;
    const FibreMode *mode;
    int order;
} Entry;

static void begin_row(Table *table, const Entry *entry) {
    if (entry->order >= 0)
        table_add_row(table);
    table_set_word(table, "name", entry->mode->name);
    table_set(table, "order", entry->order);
}

static void add_mode(Table *table, const Entry *entry) {
    const FibreMode *mode = entry->mode;
    const Radial *radial = &mode->field.radial;
    const bool wanted = entry->order >= 0 && (text_tool_prints(entry->text, "cutoff_wavelength") ||
                                              text_tool_prints(entry->text, "cutoff_v"));
    const double cutoff = wanted ? radial_cutoff(*radial, mode->rank) : NAN;
    begin_row(table, entry);
    table_set(table, "azimuthal", radial->azimuthal);
    table_set(table, "radial", mode->radial_order);
    table_set(table, "degeneracy",
              (radial->azimuthal ? 2 : 1) * (radial->family == FAMILY_LP ? 2 : 1));
    columns_set_index(table, mode->index, entry->rings->wavenumber);
    table_set(table, "ng", mode->group_index);
    table_set(table, "v", fibre_frequency(entry->rings));
    table_set(table, "b", exp(radial->log_excess) / rings_contrast(entry->rings));
    table_set(table, "cutoff_v", cutoff * fibre_frequency(entry->rings));
    table_set(table, "cutoff_wavelength", cutoff > 0 ? entry->section->wavelength / cutoff : NAN);
    table_set_word(table, "kind", "guided");
    columns_set_power(table, entry->section, entry->rings, mode->share);
}

static void add_field(Table *table, const Entry *entry, Series points, bool scalar) {
    static const char *const names[6] = {"er", "ephi", "ez", "hr", "hphi", "hz"};
    const double factor = entry->mode->factor;
    for (int i = 0; i < points.count; i++) {
        const double r = series_value(&points, i);
        const Components field = entry->order < 0 ? (Components){0} : fibre_field(entry->mode, r);
        begin_row(table, entry);
        table_set(table, "r", r);
        table_set(table, "n",
                  sqrt(ring_permittivity(entry->rings, stack_layer_at(entry->rings, r))));
        for (int k = 0; k < (scalar ? 1 : 6); k++) {
            const Complex value = factor * (k < 3 ? field.e[k] : field.h[k - 3] / VACUUM_IMPEDANCE);
            table_set(table, scalar ? "e" : names[k], k % 3 == 2 ? cimag(value) : creal(value));
        }
        table_set(table, "intensity",
                  square(factor) * components_flux(field) /
                      (VACUUM_IMPEDANCE * (entry->mode->field.radial.azimuthal ? 4 : 2)));
    }
}

static bool is_selected(const TextTool *text, const Job *job, FibreModes modes, int order) {
    return text_tool_selects(text, modes.mode[order].polarization, order) &&
           (!job->name || text_equal(job->name, modes.mode[order].name));
}

static bool tabulate(const TextTool *text, const Section *section, Table *table,
                     const void *context, Status *status) {
    const Job *job = context;
    const int limit = text->order >= 0 && text->order < job->count ? text->order + 1 : job->count;
    Stack rings;
    FibreModes modes;
    if (!stack_of_rings(table->pool, section, &rings, status) ||
        !fibre_solve(table->pool, &rings, job->scalar, limit, &modes, status))
        return false;
    double reach = 0;
    for (int m = 0; m < modes.count; m++)
        if (is_selected(text, job, modes, m))
            reach = fmax(reach, fibre_reach(&modes.mode[m]));
    const Series points = points_or(table->pool, job->r, 0, reach, FIELD_POINTS);
    const FibreMode none = {.name = ""};
    for (int m = -1; m < modes.count; m++) {
        const Entry entry = {text, section, &rings, m < 0 ? &none : &modes.mode[m], m};
        if (m >= 0 && !is_selected(text, job, modes, m))
            continue;
        if (text_equal(text->view, "field"))
            add_field(table, &entry, points, job->scalar);
        else
            add_mode(table, &entry);
    }
    return true;
}

int main(int argc, char **argv) {
    Job job = {.count = INT_MAX};
    const char *r = NULL;
    const Option options[] = {
        {0, "lp", NULL, "find the scalar LP modes, not the vector modes", .flag = &job.scalar},
        {'n', "count", "COUNT", "find only the COUNT modes of highest neff", .integer = &job.count,
         .least = 1, .most = INT_MAX},
        {0, "name", "NAME", "print only this mode, such as HE11", .text = &job.name},
        {0, "r", "FROM:TO:COUNT", "the radii of the field view", .text = &r},
    };
    const Usage usage = {"wg-fibre",
                         "[FILE[:NAME=VALUE,...]]...",
                         "Find the exact modes of fibres of concentric step-index layers.",
                         "wg-fibre fibre.wg -D R=0.4:1.2:9",
                         options,
                         COUNT_OF(options),
                         true};
    TextTool text = text_tool_start(usage, "modes|field", "HE|EH|TE|TM", argc, argv);
    job.r = text_tool_points(&text, "r", r);
    for (int i = 0; i < job.r.count; i++)
        if (series_value(&job.r, i) < 0)
            tool_misused("--r takes no negative radius");
    if (job.scalar && text.polarization)
        tool_misused("LP modes have no --polarization");
    return text_tool_run(&text, tabulate, &job);
}
