#include "base/box_tree.h"

#include <stdlib.h>

typedef struct {
    Box box;
    double key;
    int number;
} Leaf;

/* The branch over leaves first to end - 1 parts them at their middle, and is stored there. */
struct BoxTree {
    int count;
    Leaf *leaf;
    Box *branch;
};

static int by_key(const void *a, const void *b) {
    const Leaf *first = a, *second = b;
    return first->key != second->key ? (first->key < second->key ? -1 : 1)
                                     : first->number - second->number;
}

static Box build(BoxTree *tree, int first, int end, int axis) {
    if (end - first == 1)
        return tree->leaf[first].box;
    for (int i = first; i < end; i++)
        tree->leaf[i].key = point_coordinate(box_centre(tree->leaf[i].box), axis);
    qsort(tree->leaf + first, (size_t)(end - first), sizeof(Leaf), by_key);
    const int middle = (first + end) / 2;
    tree->branch[middle] =
        box_union(build(tree, first, middle, !axis), build(tree, middle, end, !axis));
    return tree->branch[middle];
}

BoxTree *box_tree_new(Pool *pool, const Box *box, int count) {
    BoxTree *tree = NEW(pool, BoxTree, 1);
    *tree = (BoxTree){count, NEW(pool, Leaf, count), NEW(pool, Box, count)};
    for (int i = 0; i < count; i++)
        tree->leaf[i] = (Leaf){box[i], 0, i};
    if (count)
        build(tree, 0, count, 0);
    return tree;
}

BoxTree *box_tree_of_points(Pool *pool, const Point *point, int count) {
    Box *box = NEW(pool, Box, count);
    for (int i = 0; i < count; i++)
        box[i] = box_between(point[i], point[i]);
    return box_tree_new(pool, box, count);
}

static int search(const BoxTree *tree, int first, int end, const Box *box, int *found) {
    const int middle = (first + end) / 2;
    const double *own = end - first == 1 ? tree->leaf[first].box.edge : tree->branch[middle].edge;
    if (own[LEFT] > box->edge[RIGHT] || own[RIGHT] < box->edge[LEFT] ||
        own[BOTTOM] > box->edge[TOP] || own[TOP] < box->edge[BOTTOM])
        return 0;
    if (end - first == 1) {
        *found = tree->leaf[first].number;
        return 1;
    }
    const int count = search(tree, first, middle, box, found);
    return count + search(tree, middle, end, box, found + count);
}

int box_tree_search(const BoxTree *tree, Box box, int *found) {
    return tree->count ? search(tree, 0, tree->count, &box, found) : 0;
}

static int rising(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

int box_tree_search_sorted(const BoxTree *tree, Box box, int *found) {
    const int count = box_tree_search(tree, box, found);
    qsort(found, (size_t)count, sizeof *found, rising);
    return count;
}
