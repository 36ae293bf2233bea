#include "record/assembly.h"

#include "record/device_part.h"
#include "record/modes_part.h"
#include "record/section_part.h"

static bool load_part(Pool *pool, const Record *record, const Part *before, int count, Part *part,
                      Status *status) {
    Modes modes;
    Pool *own = pool_new(pool);
    if (!record_get_modes(own, record, true, &modes, status))
        return false;
    const uint64_t print = modes_fingerprint(&modes);
    const Guide *guide = record_get_guide(pool, record, status);
    if (!guide)
        return false;
    int twin = 0;
    while (twin < count && before[twin].face.print != print)
        twin++;
    part->face = twin < count ? before[twin].face : face_new(pool, guide, modes);
    part->face.guide = guide;
    if (twin < count)
        pool_free(own);
    if (!record_get_travel(pool, record, &part->face.modes, &part->travel, status))
        return false;
    const Attributes *attributes = &record->dataset->attributes;
    part->measures = (Measures){guide->section->length,
                                travel_half_beat(&part->travel, modes_confined(&part->face.modes)),
                                attribute_integer(attributes, "slice", 0),
                                larger(attribute_integer(attributes, "slices", 0), 0)};
    return true;
}

static bool check_wavelengths(Records device, Status *status) {
    const double wavelength = record_number(device.item[0], "wavelength");
    for (int s = 0; s < device.count; s++) {
        const double own = record_number(device.item[s], "wavelength");
        if (fabs(own / wavelength - 1) > 1e-9)
            return FAIL(status, "%s: section %d has the wavelength %.10g, but section 0 has %.10g",
                        device.item[s]->origin, s, own, wavelength);
    }
    return true;
}

static bool is_end_slice(const Measures *measures) {
    return measures->slice == 0 || measures->slice == measures->slices - 1;
}

/* A shell sorts s-10.nc before s-2.nc. A taper may run backwards, or follow another. */
static bool check_slices(Records records, const Part *part, Status *status) {
    int skipping = 0;
    for (int s = records.count - 1; s > 0; s--)
        skipping = part[s].measures.slices &&
                           part[s].measures.slices == part[s - 1].measures.slices &&
                           abs(part[s].measures.slice - part[s - 1].measures.slice) > 1 &&
                           !(is_end_slice(&part[s].measures) && is_end_slice(&part[s - 1].measures))
                       ? s
                       : skipping;
    if (!skipping)
        return true;
    const int before = part[skipping - 1].measures.slice, after = part[skipping].measures.slice,
              slices = part[skipping].measures.slices;
    for (int s = 0; s < records.count; s++)
        if (part[s].measures.slices == slices && part[s].measures.slice > smaller(before, after) &&
            part[s].measures.slice < larger(before, after))
            return FAIL(status,
                        "%s: the slices of the taper are out of order: slice %d follows slice %d; "
                        "list the files in order, as by ls -v",
                        records.item[skipping]->origin, after, before);
    status_warn(status, "%s: slices of the taper are missing: slice %d follows slice %d",
                records.item[skipping]->origin, after, before);
    return true;
}

Part *records_load_parts(Pool *pool, Records records, Status *status) {
    if (!check_wavelengths(records, status))
        return NULL;
    Part *part = NEW(pool, Part, records.count);
    for (int s = 0; s < records.count; s++)
        if (!load_part(pool, records.item[s], part, s, &part[s], status))
            return NULL;
    return check_slices(records, part, status) ? part : NULL;
}

bool records_get_junctions(Pool *pool, Records records, Part *part, Status *status) {
    for (int s = 1; s < records.count; s++) {
        part[s].given = record_follows(records.item[s], &part[s - 1].face);
        if (part[s].given && !record_get_junction(pool, records.item[s], part[s].face.modes.count,
                                                  &part[s].junction, status))
            return false;
    }
    return true;
}

void records_put_junctions(Records records, const Part *part, const char *command) {
    for (int s = 0; s < records.count; s++) {
        if (part[s].given)
            continue;
        record_begin(records.item[s], FILTER_LSBR, command);
        if (s > 0)
            record_put_junction(records.item[s], &part[s].junction, &part[s - 1].face,
                                &part[s].face);
    }
}
