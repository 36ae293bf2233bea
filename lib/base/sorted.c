#include "base/sorted.h"

#include <stdlib.h>

static int rising(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void sorted_make(double *value, int count) {
    if (count)
        qsort(value, (size_t)count, sizeof *value, rising);
}

int sorted_distinct(double *value, int count, double gap) {
    int kept = 0;
    sorted_make(value, count);
    for (int i = 0; i < count; i++)
        if (!kept || value[i] > value[kept - 1] + gap)
            value[kept++] = value[i];
    return kept;
}

int sorted_below(const double *value, int count, double bound) {
    int low = 0;
    while (low < count)
        if (value[(low + count) / 2] < bound)
            low = (low + count) / 2 + 1;
        else
            count = (low + count) / 2;
    return low;
}
