#include "section/scale.h"

/* In micrometres: no guide is smaller than an atom, and less than ROUNDING is no size at all. */
static const double ATOM = 1e-4, ROUNDING = 1e-8, WAVELENGTH_LIMIT = 1e5;

/* A structure seems to be in nanometres if nothing is thinner than both of these. */
static const double THICK_MICROMETRES = 100, THICK_WAVELENGTHS = 50;

/* The finite widths and heights of the shapes that have an area. */
typedef struct {
    double least, most;
} Sizes;

static Sizes sizes_including(Sizes sizes, Box bounds) {
    for (int axis = 0; axis < 2; axis++) {
        const double extent = box_extent(bounds, axis);
        if (!is_far(extent) && extent > ROUNDING && box_extent(bounds, !axis) > ROUNDING)
            sizes = (Sizes){fmin(sizes.least, extent), fmax(sizes.most, extent)};
    }
    return sizes;
}

static Sizes shape_sizes(const Section *section) {
    Sizes sizes = {INFINITY, 0};
    for (int i = 0; i < section->shapes; i++)
        sizes = sizes_including(sizes, shape_bounds(&section->shape[i]));
    return sizes;
}

static bool seems_nanometres(Sizes sizes, double wavelength) {
    return isfinite(sizes.least) &&
           sizes.least > fmax(THICK_MICROMETRES, THICK_WAVELENGTHS * wavelength);
}

bool section_check_small(const Section *section, Status *status) {
    const Sizes sizes = shape_sizes(section);
    return sizes.most == 0 || sizes.most >= ATOM ||
           FAIL(status,
                "%s: no shape is larger than %g; lengths are in micrometres, as in 0.22 or 220nm",
                section_name(section), sizes.most);
}

/* Of all that is finite: the window, the shapes within it, and the electrodes. */
static double whole_size(const Section *section) {
    Box whole = box_empty();
    for (int i = -1; i < section->shapes + section->electrodes; i++) {
        const Box box = i < 0                 ? section->window
                        : i < section->shapes ? shape_bounds(&section->shape[i])
                                              : section->electrode[i - section->shapes].box;
        for (int side = 0; side < SIDES; side++) {
            const int low = side - side % 2;
            const double edge =
                clamp(box.edge[side], section->window.edge[low], section->window.edge[low + 1]);
            if (!is_far(edge)) {
                whole.edge[low] = fmin(whole.edge[low], edge);
                whole.edge[low + 1] = fmax(whole.edge[low + 1], edge);
            }
        }
    }
    return fmax(box_extent(whole, 0), box_extent(whole, 1));
}

bool section_check_large(const Section *section, bool warn, Status *status) {
    const double size = whole_size(section) / section->wavelength;
    if (size > WAVELENGTH_LIMIT)
        return FAIL(status,
                    "%s: the section is %.3g wavelengths across, over the limit of %g; lengths "
                    "are in micrometres, and inf stands for no end",
                    section_name(section), size, WAVELENGTH_LIMIT);
    if (warn)
        section_flag_nanometres(section, status);
    return true;
}

void section_flag_nanometres(const Section *section, const Status *status) {
    const Sizes sizes = shape_sizes(section);
    if (seems_nanometres(sizes, section->wavelength))
        status_warn(status,
                    "%s: no shape is thinner than %g; lengths are in micrometres, so write %gnm "
                    "if you mean that",
                    section_name(section), sizes.least, sizes.least);
}

bool section_check_surfaces(const Section *section, const Box *bounds, int count, Status *status) {
    Sizes sizes = {INFINITY, 0};
    Box whole = box_empty();
    for (int i = 0; i < count; i++) {
        sizes = sizes_including(sizes, bounds[i]);
        whole = box_union(whole, bounds[i]);
    }
    const double size = box_size(whole);
    if (count && size < ATOM)
        return FAIL(status,
                    "the mesh is only %g across; lengths are in micrometres, so save one in "
                    "metres with Mesh.ScalingFactor = 1e6",
                    size);
    if (size > WAVELENGTH_LIMIT * section->wavelength)
        return FAIL(status,
                    "the mesh is %.3g wavelengths across, over the limit of %g; lengths are in "
                    "micrometres",
                    size / section->wavelength, WAVELENGTH_LIMIT);
    if (seems_nanometres(sizes, section->wavelength))
        status_warn(status,
                    "%s: no surface of the mesh is thinner than %g; lengths are in micrometres, "
                    "so save one in nanometres with Mesh.ScalingFactor = 1e-3",
                    section_name(section), sizes.least);
    return true;
}
