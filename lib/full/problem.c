#include "full/problem.h"

#include "device/polarization.h"

#include <string.h>
#include <strings.h>

const char *problem_obstacle(const Part *part, const PartPort *port, int parts) {
    for (int s = 0; s < parts; s++) {
        const Guide *guide = part[s].face.guide;
        if (guide->section->mesh)
            return "a section comes from a mesh file";
        if (part[s].travel.waves[FORWARD].data)
            return "wg-pert has perturbed a section; put the change in its file";
        if (part[s].face.modes.backward)
            return "a section has its backward modes";
        for (int slot = 0; slot < FIELD_TOOLS; slot++)
            if (guide->imposed[slot] && (port[s].count || part[s].measures.slices > 1))
                return "a bias, heat or stress is known only in single cross-sections of a part "
                       "that "
                       "varies along z";
    }
    return NULL;
}

/* After the parts that make one piece of the chain: a file that uses z, a taper, or a section. */

static int piece_end(const Problem *problem, int first) {
    const Part *part = problem->part;
    int end = first + larger(problem->port[first].count, 1);
    while (!problem->port[first].count && end < problem->parts &&
           parts_are_slices(&part[end - 1], &part[end]) &&
           (end == first + 1 || part[end].measures.slice != part[end - 2].measures.slice))
        end++;
    return end;
}

static bool check_ports(const Problem *problem, Status *status) {
    for (int s = 0; s < problem->parts; s = piece_end(problem, s))
        for (int k = 0; k < problem->port[s].count; k++)
            if (s + k >= problem->parts || problem->port[s + k].number != k)
                return FAIL(status, "%s: the device has %d ports, and the record of one is missing",
                            section_name(problem->part[s].face.guide->section),
                            problem->port[s].count);
    for (const LengthRule *rule = problem->options->rule;
         rule < problem->options->rule + problem->options->rules; rule++)
        for (int s = rule->first;
             !rule->taper && s <= (rule->last < 0 ? problem->parts - 1 : rule->last); s++)
            if (s < problem->parts && problem->port[s].count)
                return FAIL(status,
                            "%s uses z, so --length cannot change it; give its length a "
                            "parameter, and sweep that with wg-mesh -D",
                            section_name(problem->part[s].face.guide->section));
    return true;
}

static Segment uniform_segment(Pool *pool, const Part *part, int number, double length) {
    return (Segment){.section = part[number].face.guide->section,
                     .guide = part[number].face.guide,
                     .face = COPY(pool, &(const Face *){&part[number].face}, 1),
                     .part = number,
                     .length = length};
}

/* The slices lie evenly along the taper. What the end ones have beyond half a step is uniform. */
static bool add_taper(Pool *pool, const Part *part, int first, int end, const double *length,
                      Segment **segment, int *count, Status *status) {
    const int slices = end - first;
    const double step = slices > 2 ? length[first + 1] : length[first] + length[end - 1];
    double rest[2] = {0, 0};
    Segment taper = {.section = part[first].face.guide->section,
                     .slices = slices,
                     .slice = NEW(pool, const Section *, slices),
                     .face = NEW(pool, const Face *, slices),
                     .part = first,
                     .length = step * (slices - 1)};
    for (int k = 0; k < slices; k++) {
        const bool inner = k % (slices - 1);
        const double extra = slices > 2 ? length[first + k] - (inner ? step : step / 2) : 0;
        if (extra < -1e-9 * step || (inner && extra > 1e-9 * step))
            return FAIL(status,
                        "the full method needs a taper's slices evenly spaced; give its length "
                        "by --length taper=");
        if (!inner && extra > 1e-9 * step)
            rest[k > 0] = extra;
        taper.slice[k] = part[first + k].face.guide->section;
        taper.face[k] = &part[first + k].face;
    }
    for (int k = 0; k < 3; k++) {
        APPEND(pool, *segment, *count,
               k == 1 ? taper : uniform_segment(pool, part, k ? end - 1 : first, rest[k / 2]));
        (*segment)[*count - 1].face = k == 1 ? taper.face : NULL;
    }
    return true;
}

static bool lay_segments(Pool *pool, const Problem *problem, const double *length, Device *device,
                         Status *status) {
    const Part *part = problem->part;
    Segment *segment = NULL;
    Repeat *repeat = COPY(pool, problem->options->repeat, problem->options->repeats);
    int matched = 0;
    for (int first = 0, end = 0; first < problem->parts; first = end) {
        const int before = device->segments;
        end = piece_end(problem, first);
        if (problem->port[first].count) {
            const Section *section =
                section_at(pool, part[first].face.guide->section, -INFINITY, status);
            if (!section)
                return false;
            APPEND(pool, segment, device->segments,
                   (Segment){.section = section, .part = first, .length = section->length});
        } else if (end == first + 1)
            APPEND(pool, segment, device->segments,
                   uniform_segment(pool, part, first, length[first]));
        else if (!add_taper(pool, part, first, end, length, &segment, &device->segments, status))
            return false;
        for (int r = 0; r < problem->options->repeats; r++) {
            const Repeat *given = &problem->options->repeat[r];
            repeat[r].first = given->first == first ? before : repeat[r].first;
            repeat[r].last = given->last == end - 1 ? device->segments - 1 : repeat[r].last;
            matched += (given->first == first) + (given->last == end - 1);
        }
    }
    device->segment = segment;
    device->repeat = repeat;
    device->repeats = problem->options->repeats;
    return matched == 2 * device->repeats ||
           FAIL(status,
                "--repeat cannot begin or end within a taper, or among the ports of one file");
}

static const char *mode_name(Pool *pool, const Modes *modes, int position) {
    const bool te = modes->mode[position].te_fraction >= 0.5;
    int number = 0;
    for (int m = 0; m < position; m++)
        number += (modes->mode[m].te_fraction >= 0.5) == te;
    return text_format(pool, "%s%d", te ? "TE" : "TM", number);
}

/* The ports' modes are orthonormal, so their products are those of each port by itself. */
static Face merged_face(Pool *pool, End end) {
    const int count = end_modes(end);
    Face face = {.guide = end.face[0]->guide,
                 .modes = {.count = count, .mode = NEW(pool, Mode, count)}};
    for (int f = 0, first = 0; f < end.faces; f++) {
        const int own = modes_confined(&end.face[f]->modes);
        for (ProductKind kind = 0; kind < PRODUCTS; kind++) {
            const Matrix product = end.face[f]->own.of[kind];
            if (!f)
                face.own.of[kind] = matrix_new(pool, COMPLEX, count, count);
            if (product.data)
                matrix_assign(matrix_block(face.own.of[kind], first, first, own, own),
                              matrix_block(product, 0, 0, own, own));
        }
        for (int m = 0; m < own; m++, first++) {
            face.modes.mode[first] = end.face[f]->modes.mode[m];
            face.modes.mode[first].label = first;
        }
    }
    return face;
}

/* A lone file's ports keep their names. In a chain they are numbered anew. */
static End gather_end(Pool *pool, Problem *problem, int side, int *named) {
    const int own = side ? problem->parts - 1 : 0, ports = problem->port[own].count,
              first = own - problem->port[own].number * (ports > 0);
    End end = {0};
    for (int s = first; s < first + larger(ports, 1); s++) {
        if (ports && problem->port[s].range.end != side)
            continue;
        const Modes *modes = &problem->part[s].face.modes;
        const char *name = text_format(pool, "o%d", ++*named);
        APPEND(pool, end.face, end.faces, &problem->part[s].face);
        for (int m = 0; m < modes_confined(modes); m++)
            APPEND(pool, problem->terminals.item, problem->terminals.count,
                   text_format(pool, "%s:%s",
                               ports == problem->parts ? problem->port[s].range.name : name,
                               mode_name(pool, modes, m)));
        problem->end[side] = problem->part[s];
    }
    if (end.faces > 1)
        problem->end[side].face = merged_face(pool, end);
    return end;
}

bool launch_names_port(const char *launch) {
    Pool *pool = pool_new(NULL);
    const Words words = text_split(pool, launch, ':');
    const bool port = words.count <= 2 && text_is_name(words.item[0]) &&
                      strcasecmp(launch, "TE") != 0 && strcasecmp(launch, "TM") != 0 &&
                      strncasecmp(launch, "gauss", 5) != 0 &&
                      (words.count == 1 || text_is_name(words.item[1]));
    pool_free(pool);
    return port;
}

/* A port's name alone means its first mode, and TE or TM the first of those. */
static bool launch_port(Pool *pool, Problem *problem, const char *launch, Device *device,
                        Status *status) {
    const Words names = problem->terminals;
    for (int k = 0; k < names.count; k++) {
        const char *rest = names.item[k] + strlen(launch);
        if (strncasecmp(names.item[k], launch, strlen(launch)) == 0 &&
            (strchr(launch, ':') ? !*rest || text_equal(rest, "0") : *rest == ':')) {
            matrix_set(device->launch, k, 0, 1);
            problem->launch_end = k >= end_modes(device->end[0]);
            return true;
        }
    }
    return FAIL(status,
                "cannot launch '%s': give TE, TM, a mode, amplitudes, gauss:waist=W, or one of %s",
                launch, text_join(pool, names, " "));
}

static bool choose_launch(Pool *pool, Problem *problem, const char *launch, Device *device,
                          Status *status) {
    const Face *face = &problem->end[0].face;
    Matrix amplitudes;
    Beam beam;
    device->launch = matrix_new(pool, COMPLEX, device_terminals(device), 1);
    if (!launch && !device_terminals(device))
        return FAIL(status,
                    "neither end of the device has a mode; --launch gauss:waist=W sends a beam in");
    if (!launch && !launch_parse(pool, "TE", face, &amplitudes, &(Status){0}))
        launch = *problem->terminals.item;
    launch = launch ? launch : "TE";
    if (launch_names_port(launch))
        return launch_port(pool, problem, launch, device, status);
    if (launch_beam(pool, launch, &beam) && isnan(beam.index)) {
        device->beam = COPY(pool, &beam, 1);
        return true;
    }
    if (launch_beam(pool, launch, &beam) && problem->port->count)
        return FAIL(status,
                    "the full method launches a beam in the device's own first cross-section, "
                    "with no n=; draw that medium on z=-inf:0");
    if (!launch_parse(pool, launch, face, &amplitudes, status))
        return false;
    const int confined = modes_confined(&face->modes);
    matrix_assign(matrix_rows(device->launch, 0, confined), matrix_rows(amplitudes, 0, confined));
    return launch_beam(pool, launch, &beam) ||
           matrix_norm(matrix_rows(amplitudes, confined, amplitudes.rows - confined)) == 0 ||
           FAIL(status, "the full method launches only confined modes, and Gaussian beams");
}

bool problem_new(Pool *pool, const Part *part, const PartPort *port, int parts,
                 const DeviceOptions *options, const char *launch, Problem *problem,
                 Status *status) {
    *problem = (Problem){.part = part, .port = port, .parts = parts, .options = options};
    Measures *measures = NEW(pool, Measures, parts);
    for (int s = 0; s < parts; s++) {
        measures[s] = part[s].measures;
        measures[s].length = port[s].count && port[s].number ? 0 : measures[s].length;
    }
    if (!check_ports(problem, status) ||
        !device_options_runs(pool, options, measures, parts, &problem->runs, status))
        return false;
    Device common = {.wavelength = part->face.guide->section->wavelength};
    for (int side = 0, named = 0; side < 2; side++) {
        common.end[side] = gather_end(pool, problem, side, &named);
        if (!common.end[side].faces)
            return FAIL(status, "the records of the device's ports do not hold both its ends");
        if (common.end[side].faces > 1 && options->ports)
            return FAIL(status, "--port is for an end with one guide; the ports view has the power "
                                "in each of several");
    }
    if (!choose_launch(pool, problem, launch, &common, status))
        return false;
    problem->device = NEW(pool, Device, problem->runs.runs);
    for (int run = 0; run < problem->runs.runs; run++) {
        problem->device[run] = common;
        if (!lay_segments(pool, problem, problem->runs.length + (size_t)run * (size_t)parts,
                          &problem->device[run], status))
            return false;
    }
    return true;
}
