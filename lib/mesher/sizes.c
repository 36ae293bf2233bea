#include "mesher/sizes.h"

#include <stdlib.h>

static const double GROWTH = 0.9;

static int by_x(const void *a, const void *b) {
    const Seed *first = a, *second = b;
    return (first->point.x > second->point.x) - (first->point.x < second->point.x);
}

static int by_y(const void *a, const void *b) {
    const Seed *first = a, *second = b;
    return (first->point.y > second->point.y) - (first->point.y < second->point.y);
}

static void plant(Seed *seed, int seeds, int axis) {
    if (seeds < 2)
        return;
    qsort(seed, (size_t)seeds, sizeof *seed, axis ? by_y : by_x);
    plant(seed, seeds / 2, !axis);
    plant(seed + seeds / 2 + 1, (seeds - 1) / 2, !axis);
}

Spacing spacing_of_seeds(Seed *seed, int seeds, double largest) {
    double smallest = largest;
    for (int i = 0; i < seeds; i++)
        smallest = fmin(smallest, seed[i].size);
    plant(seed, seeds, 0);
    return (Spacing){seeds, seed, smallest, largest};
}

/* Lowers `size` by the seeds of a subtree. The far half is left out if even the smallest seed would
 * not lower it from there. */
static double search(const Spacing *spacing, int first, int count, int axis, Point point,
                     double size) {
    if (!count)
        return size;
    const int middle = first + count / 2, start[2] = {first, middle + 1},
              length[2] = {count / 2, (count - 1) / 2};
    const Seed *seed = &spacing->seed[middle];
    const double offset = point_coordinate(point, axis) - point_coordinate(seed->point, axis);
    const int near = offset > 0;
    size = fmin(size, seed->size + GROWTH * point_distance(seed->point, point));
    size = search(spacing, start[near], length[near], !axis, point, size);
    return spacing->smallest + GROWTH * fabs(offset) < size
               ? search(spacing, start[!near], length[!near], !axis, point, size)
               : size;
}

double spacing_at(const Spacing *spacing, Point point) {
    return search(spacing, 0, spacing->seeds, 0, point, spacing->largest);
}
