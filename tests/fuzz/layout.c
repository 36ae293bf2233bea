/* GDSII files, from their bytes to the walls of layer 1/0. The file's size chooses the offset and
 * the turn. */
#include "fuzz.h"

#include "layout/cells.h"
#include "layout/footprint.h"

static void probe(Pool *pool, const Footprint *footprint) {
    enum { PLACES = 16 };
    for (int k = -1; k <= PLACES; k++) {
        int count = 0;
        const Cover *cover =
            footprint_cut(pool, footprint, 0, footprint->length * (k + 0.5) / PLACES, &count);
        for (int c = 0; c < count; c++)
            if (!(cover[c].x[0] < cover[c].x[1]) || (c && !(cover[c - 1].x[1] < cover[c].x[0])) ||
                !isfinite(cover[c].slope[0] + cover[c].slope[1]))
                abort();
    }
}

static bool try_input(Pool *pool, Bytes bytes, Status *status) {
    static const double OFFSET[] = {0, 0.015, -0.015}, TURN[] = {0, 0, 0, 90, 1};
    const GdsLibrary *library = gds_parse(pool, "layout", bytes, status);
    if (!library)
        return false;
    cells_list(pool, library, NULL, status);
    const int cell = cell_choose(pool, library, NULL, status);
    FootprintLayer layer = {.name = "1/0", .offset = OFFSET[bytes.size % COUNT_OF(OFFSET)]};
    Drawing drawn;
    if (cell < 0 || !cell_draw(pool, library, cell, (GdsLayer){1, 0}, &drawn, status) ||
        !drawing_from_text(pool, drawing_to_text(pool, drawn), &layer.drawing, status))
        return false;
    const Footprint *footprint = footprint_new(
        pool,
        (FootprintRequest){&layer, 1, TURN[bytes.size % COUNT_OF(TURN)], {-INFINITY, INFINITY}},
        status);
    if (footprint)
        probe(pool, footprint);
    return footprint != NULL;
}
