#include "record/assembly.h"

#include "record/device_part.h"
#include "record/modes_part.h"
#include "record/section_part.h"

/* Beyond these a junction's figures deserve a warning. */
static const double ROUGH_RESIDUAL = 0.02, LARGE_ASYMMETRY = 0.05, LARGE_GAIN = 0.01;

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

/* Tensors with xz or yz terms have backward modes that are not the forward ones' mirror images. */
static bool is_lopsided(const Guide *guide) {
    for (int r = 0; r < guide->regions; r++) {
        const Tensor eps = guide->medium[r].permittivity;
        if (tensor_distance(eps, tensor_mirrored(eps, 2)) > 0)
            return true;
    }
    return false;
}

static void flag_doubts(Records records, const Part *part, const bool *fresh,
                        const Status *status) {
    int rough = -1, label = 0, odd = -1, lopsided = -1;
    double highest = ROUGH_RESIDUAL, small_steps = 0;
    for (int s = 1; s < records.count; s++) {
        const Junction *junction = &part[s].junction;
        if (!fresh[s])
            continue;
        /* Light mostly arrives in the first two modes. */
        for (int m = 0; m < smaller(2, modes_confined(&part[s - 1].face.modes)) &&
                        junction->method != JUNCTION_FULL;
             m++) {
            small_steps +=
                junction->method == JUNCTION_LSBR && junction->residual[m] < ROUGH_RESIDUAL
                    ? junction->residual[m]
                    : 0;
            if (junction->residual[m] > highest) {
                rough = s;
                label = part[s - 1].face.modes.mode[m].label;
            }
            highest = fmax(highest, junction->residual[m]);
        }
        if (record_number(records.item[s], "junction_reciprocity") > LARGE_ASYMMETRY ||
            record_number(records.item[s], "junction_passivity") > LARGE_GAIN)
            odd = odd < 0 ? s : odd;
        lopsided =
            is_lopsided(part[s].face.guide) || is_lopsided(part[s - 1].face.guide) ? s : lopsided;
    }
    if (rough >= 0 && part[rough].junction.method == JUNCTION_SMOOTH)
        status_warn(status, "junction %d has a residual of %.2g: the taper needs more slices",
                    rough - 1, highest);
    else if (rough >= 0)
        status_warn(
            status,
            "junction %d has a residual of %.2g for mode %d from the left, so least squares is "
            "rough for it, above all in "
            "reflection; wg-mesh --common with wg-lsbr --method full includes all radiation",
            rough - 1, highest, label);
    else if (small_steps > 2.5 * ROUGH_RESIDUAL)
        status_warn(status,
                    "the residuals of many small steps add up to %.2g; if they stand for a smooth "
                    "taper, use wg-lsbr --method smooth",
                    small_steps);
    if (odd >= 0)
        status_warn(status, "junction %d misses reciprocity by %.2g and passivity by %.2g", odd - 1,
                    record_number(records.item[odd], "junction_reciprocity"),
                    record_number(records.item[odd], "junction_passivity"));
    if (lopsided >= 0)
        status_warn(status,
                    "junction %d has media with xz or yz terms, so its reflections and backward "
                    "waves are approximate",
                    lopsided - 1);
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

Part *records_load_parts(Pool *pool, Records records, Status *status) {
    if (!check_wavelengths(records, status))
        return NULL;
    Part *part = NEW(pool, Part, records.count);
    for (int s = 0; s < records.count; s++)
        if (!load_part(pool, records.item[s], part, s, &part[s], status))
            return NULL;
    return part;
}

Part *records_assemble(Pool *pool, Records records, const Assembly *assembly, Status *status) {
    Part *part = records_load_parts(pool, records, status);
    if (!part)
        return NULL;
    bool *fresh = NEW(pool, bool, records.count);
    for (int s = 0; s < records.count; s++) {
        Record *record = records.item[s];
        const bool kept = s > 0 && assembly->keep && record_follows(record, &part[s - 1].face);
        if (!kept)
            record_begin(record, FILTER_LSBR, assembly->command);
        if (s == 0)
            continue;
        const Face *left = &part[s - 1].face, *right = &part[s].face;
        const bool slices =
            part[s].measures.slices && part[s].measures.slice == part[s - 1].measures.slice + 1;
        if (kept ? !record_get_junction(pool, record, right->modes.count, &part[s].junction, status)
                 : !joiner_solve(pool, assembly->joiner,
                                 slices && assembly->method == JUNCTION_LSBR ? JUNCTION_SMOOTH
                                                                             : assembly->method,
                                 left, right, &part[s].junction, status))
            return NULL;
        fresh[s] = !kept;
        if (kept)
            joiner_remember(assembly->joiner, left, right, &part[s].junction);
        else
            record_put_junction(record, &part[s].junction, left, right);
    }
    flag_doubts(records, part, fresh, status);
    return part;
}
