#include "section/scale.h"

static const double ATOM = 1e-4, ROUNDING = 1e-8, WAVELENGTH_LIMIT = 1e5;

/* The finite widths and heights of the shapes that have an area. */
typedef struct {
    double least, most;
} Sizes;

static Sizes shape_sizes(const Section *section) {
    Sizes sizes = {INFINITY, 0};
    for (int i = 0; i < section->shapes; i++) {
        const Box bounds = shape_bounds(&section->shape[i]);
        for (int axis = 0; axis < 2; axis++) {
            const double extent = box_extent(bounds, axis);
            if (!is_far(extent) && extent > ROUNDING && box_extent(bounds, !axis) > ROUNDING)
                sizes = (Sizes){fmin(sizes.least, extent), fmax(sizes.most, extent)};
        }
    }
    return sizes;
}

bool section_check_small(const Section *section, Status *status) {
    const double most = shape_sizes(section).most;
    return most == 0 || most >= ATOM ||
           FAIL(status,
                "%s: no shape is larger than %g; lengths are in micrometres, as in 0.22 or 220nm",
                section_name(section), most);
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
    const double least = shape_sizes(section).least,
                 size = whole_size(section) / section->wavelength;
    if (size > WAVELENGTH_LIMIT)
        return FAIL(status,
                    "%s: the section is %.3g wavelengths across, over the limit of %g; lengths "
                    "are in micrometres, and inf stands for no end",
                    section_name(section), size, WAVELENGTH_LIMIT);
    if (warn && isfinite(least) && least > 100 && least > 50 * section->wavelength)
        status_warn(status,
                    "%s: no shape is thinner than %g; lengths are in micrometres, so write %gnm "
                    "if you mean that",
                    section_name(section), least, least);
    return true;
}
