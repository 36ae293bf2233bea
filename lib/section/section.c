#include "section/section.h"

bool section_is_device(const Section *section) {
    return section->along.used && words_find(section->given.names, "z") < 0;
}

bool section_is_graded(const Section *section) {
    for (int i = 0; i < section->regions; i++)
        if (section_material(section, i)->graded)
            return true;
    return false;
}

double section_value(const Section *section, const char *name) {
    return text_equal(name, "wavelength") ? section->wavelength
                                          : values_get(section->parameters, name, NAN);
}

uint64_t section_geometry(const Section *section) {
    uint64_t print = fingerprint(fingerprint(0, &section->window, sizeof(Box)), section->border,
                                 sizeof section->border);
    for (const Shape *shape = section->shape; shape < section->shape + section->shapes; shape++) {
        print = fingerprint(print, shape->corner, (size_t)shape->corners * sizeof(Point));
        print = fingerprint(fingerprint(print, &shape->ellipse, sizeof(Ellipse)), &shape->region,
                            sizeof shape->region);
    }
    return fingerprint(print, section->traced.item, (size_t)section->traced.count * sizeof(Box));
}

int section_region_at(const Section *section, Point point) {
    for (int i = section->shapes - 1; i >= 0; i--)
        if (shape_contains(&section->shape[i], point))
            return section->shape[i].region;
    return 0;
}
