/* Which of many boxes meet a given one. */
#ifndef WG_BASE_BOX_TREE_H
#define WG_BASE_BOX_TREE_H

#include "base/plane.h"
#include "base/pool.h"

typedef struct BoxTree BoxTree;

BoxTree *box_tree_new(Pool *pool, const Box *box, int count);

/* A tree whose boxes are these points. */
BoxTree *box_tree_of_points(Pool *pool, const Point *point, int count);

/* Lists the numbers of the boxes that overlap or touch `box`, and returns how many they are.
 * `found` has room for all. */
int box_tree_search(const BoxTree *tree, Box box, int *found);

/* The same, with the numbers rising. */
int box_tree_search_sorted(const BoxTree *tree, Box box, int *found);

static inline Box box_between(Point a, Point b) {
    return box_including(box_including(box_empty(), a), b);
}

#endif
