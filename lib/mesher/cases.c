#include "mesher/cases.h"

#include "mesher/mesher.h"

enum { SECTION_LIMIT = 100000 };

/* A cell of a sweep has a mesh of its own if it holds this many cases. So many cells are kept. */
enum { LEAST_CASES = 3, CELLS = 64 };

/* The sections in the middle of a cell, and the template of each group that has been tried. */
typedef struct {
    Pool *pool;
    int count;
    Section **sections;
    bool *tried;
    const MeshTemplate **template;
} Cell;

static bool is_free(const Operand *operand, const Section *section, const char *name) {
    return words_find(operand->own.names, name) < 0 && words_find(section->given.names, name) >= 0;
}

/* Sets `slices` in the result once it is known whether the operand tapers. */
static bool evaluate_slice(Pool *pool, const Study *study, const Operand *operand, Values values,
                           int step, Slice *slice, Status *status) {
    values = values_merged(pool, values, (Values){0});
    for (int k = 0; k < study->tapers; k++)
        values_set(pool, &values, study->taper[k].name, series_value(&study->taper[k], step));
    *slice = (Slice){.section = operand_evaluate(pool, operand, values, status), .slice = step};
    if (!slice->section)
        return false;
    const Words varied = sweep_varied(pool, &study->sweep);
    for (int k = 0; k < varied.count; k++)
        if (is_free(operand, slice->section, varied.item[k]))
            words_add(pool, &slice->swept, varied.item[k]);
    for (int k = 0; k < operand->own.names.count; k++)
        words_add(pool, &slice->fixed, operand->own.names.item[k]);
    for (int k = 0; k < study->tapers; k++)
        if (is_free(operand, slice->section, study->taper[k].name)) {
            words_add(pool, &slice->fixed, study->taper[k].name);
            slice->slices = study->taper[k].count;
        }
    return true;
}

static Section **sections_of(Pool *pool, const Slice *slices, int count) {
    Section **sections = NEW(pool, Section *, count);
    for (int s = 0; s < count; s++)
        sections[s] = slices[s].section;
    return sections;
}

/* A device stands as the cross-sections of its ports. */
static bool add_ports(Pool *pool, Slice device, Slice **slices, int *count, Status *status) {
    if (device.slices)
        return FAIL(status, "%s: a file that uses z is a whole device, which --taper cannot step",
                    section_name(device.section));
    if (device.section->mesh) {
        status_set(status, "a device that uses z cannot have a mesh file");
        return statement_blame(device.section->mesh, status);
    }
    const Section *lead[2] = {section_at(pool, device.section, -INFINITY, status),
                              section_at(pool, device.section, INFINITY, status)};
    if (!lead[0] || !lead[1] || !section_check_along(lead[0], status))
        return false;
    const PortRanges ports = ports_of_ends(pool, lead[0], lead[1]);
    for (int k = 0; k < ports.count; k++) {
        Slice slice = device;
        slice.section = COPY(pool, lead[ports.item[k].end], 1);
        slice.port = &ports.item[k];
        slice.port_number = k;
        slice.ports = ports.count;
        section_confine(slice.section, slice.port);
        APPEND(pool, *slices, *count, slice);
    }
    return true;
}

/* From each operand's first slice, since so many sections would fill the memory. */
static bool check_section_count(Pool *pool, const Study *study, Values values, Status *status) {
    double total = 0;
    for (int k = 0; study->tapers && k < study->operands; k++) {
        Slice first;
        if (!evaluate_slice(pool, study, &study->operand[k], values, 0, &first, status))
            return false;
        total += larger(first.slices, 1);
    }
    return fmax(total, study->operands) <= SECTION_LIMIT ||
           FAIL(status, "more than the limit of %d sections in a case", SECTION_LIMIT);
}

static bool evaluate_case(Pool *pool, const Study *study, Values values, Slice **slices, int *count,
                          Status *status) {
    Words names = values_merged(pool, values, (Values){0}).names;
    *slices = NULL;
    *count = 0;
    if (!check_section_count(pool, study, values, status))
        return false;
    for (const Operand *operand = study->operand; operand < study->operand + study->operands;
         operand++)
        for (int step = 0, steps = 1; step < steps; step++) {
            Slice slice;
            if (!evaluate_slice(pool, study, operand, values, step, &slice, status))
                return false;
            steps = slice.slices;
            if (!section_is_device(slice.section))
                APPEND(pool, *slices, *count, slice);
            else if (!add_ports(pool, slice, slices, count, status))
                return false;
        }
    for (int k = 0; k < study->tapers; k++)
        words_add(pool, &names, study->taper[k].name);
    return sections_declare(pool, sections_of(pool, *slices, *count), *count, names, status);
}

bool study_evaluate(Pool *pool, const Study *study, int number, Slice **slices, int *count,
                    Status *status) {
    return evaluate_case(pool, study, sweep_case(pool, &study->sweep, number), slices, count,
                         status);
}

Templates *templates_new(Pool *pool) {
    return cache_new(pool, CELLS, SIZE_MAX);
}

static const Cell *cell_at(Templates *templates, const Study *study, Values values) {
    const uint64_t print =
        fingerprint(0, values.value, (size_t)values.names.count * sizeof *values.value);
    Cell *cell = cache_find(templates, print);
    if (cell)
        return cell;
    Pool *pool = pool_new(NULL);
    Slice *slices = NULL;
    int count = 0;
    if (!evaluate_case(pool, study, values, &slices, &count, &(Status){0}))
        count = 0;
    cell = NEW(pool, Cell, 1);
    *cell = (Cell){pool, count, sections_of(pool, slices, count), NEW(pool, bool, count),
                   NEW(pool, const MeshTemplate *, count)};
    return cache_add(templates, print, pool, cell, 0);
}

/* A case's sections, of which those from `first` to `end` share a mesh. */
typedef struct {
    Section **sections;
    int count, first, end;
} Group;

/* The planes of symmetry that the first case and the last both have. A section that has one only in
 * the middle of a sweep must do without, to be meshed like its neighbours. */
static unsigned lasting_mirrors(const Study *study, Group group) {
    Pool *pool = pool_new(NULL);
    unsigned mirrors = ~0U;
    for (int end = 0; end < 2; end++) {
        Slice *slices = NULL;
        int count = 0;
        if (study_evaluate(pool, study, end * (study->sweep.cases - 1), &slices, &count,
                           &(Status){0}) &&
            count == group.count)
            mirrors &=
                sections_mirrors(sections_of(pool, slices + group.first, group.end - group.first),
                                 group.end - group.first);
    }
    pool_free(pool);
    return mirrors;
}

static bool move_mesh(Pool *pool, const Study *study, Templates *templates, int number, Group group,
                      Mesh **meshes) {
    const int names = sweep_varied(pool, &study->sweep).count, size = group.end - group.first;
    for (int level = 0; names && study->sweep.cases / exp2(level * names) >= LEAST_CASES; level++) {
        const Cell *cell =
            cell_at(templates, study, sweep_cell(pool, &study->sweep, number, level));
        if (cell->count != group.count)
            continue;
        const MeshTemplate **template = &cell->template[group.first];
        if (!cell->tried[group.first])
            *template = mesh_template_new(cell->pool, cell->sections + group.first, size,
                                          lasting_mirrors(study, group));
        cell->tried[group.first] = true;
        if (*template && mesh_template_move(pool, *template, group.sections + group.first, size,
                                            meshes + group.first))
            return true;
    }
    return false;
}

bool study_mesh(Pool *pool, const Study *study, Templates *templates, int number, Slice *slices,
                int count, Status *status) {
    Section **sections = sections_of(pool, slices, count);
    Mesh **meshes = NEW(pool, Mesh *, count);
    int size = study->common ? count : 1;
    for (int s = 0; s < count; s++)
        size = slices[s].port ? 1 : size; /* a port has a window of its own */
    for (int first = 0; first < count; first += size)
        if (!move_mesh(pool, study, templates, number,
                       (Group){sections, count, first, first + size}, meshes) &&
            !mesh_sections(pool, sections + first, size, meshes + first, status))
            return false;
    for (int s = 0; s < count; s++)
        slices[s].mesh = meshes[s];
    return true;
}
