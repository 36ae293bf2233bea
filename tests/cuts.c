/* cuts FILE[:NAME=VALUE,...] [COUNT]: a table of a device's ranges of z; or, with a count, of its
 * four-cornered shapes at so many evenly spaced z. */
#include "section/sweep.h"

static void print_ranges(const Section *section) {
    puts("from\tto\tevery\tcount");
    for (int k = 0; k < section->along.ranges; k++) {
        const Range range = section->along.range[k];
        printf("%.12g\t%.12g\t%.12g\t%d\n", range.from, range.to, range.period, range.count);
    }
}

static bool print_shapes(const Section *device, double z, Status *status) {
    Pool *pool = pool_new(NULL);
    const Section *section = section_at(pool, device, z, status);
    for (int k = 0; section && k < section->shapes; k++) {
        const Shape *shape = &section->shape[k];
        if (shape->corners == 4)
            printf("%.12g\t%s\t%.12g\t%.12g\t%.12g\t%.12g\t%.12g\t%.12g\n", z,
                   section->region[shape->region].name, shape->corner[0].x, shape->corner[1].x,
                   shape->corner[3].x, shape->corner[2].x, shape->corner[0].y, shape->corner[2].y);
    }
    pool_free(pool);
    return section != NULL;
}

int main(int argc, char **argv) {
    Pool *pool = pool_new(NULL);
    Status status = {.error = "usage: cuts FILE [COUNT]"};
    Operand operand;
    int count = 0;
    const Section *device = argc > 1 && (argc == 2 || text_to_integer(argv[2], &count)) &&
                                    operand_parse(pool, argv[1], &operand, &status)
                                ? operand_evaluate(pool, &operand, (Values){0}, &status)
                                : NULL;
    bool ok = device != NULL;
    if (ok && count)
        puts("z\tregion\tleft\tright\ttop_left\ttop_right\tfoot\ttop");
    else if (ok)
        print_ranges(device);
    for (int k = 0; ok && k < count; k++)
        ok = print_shapes(device, device->length * (k + 0.5) / count, &status);
    if (!ok)
        fprintf(stderr, "cuts: %s\n", status.error);
    pool_free(pool);
    return !ok;
}
