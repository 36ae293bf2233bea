/* random_section SEED: prints a valid section file, the same for a seed on every machine.
 * Coordinates fall on a coarse grid or miss it by a hair, so that shapes often touch, share sides,
 * are tangent or leave slivers. */
#include "base/numbers.h"
#include "base/text.h"

#include <stdlib.h>

enum { MATERIALS = 3 };

static uint64_t state;

static double between(double low, double high) {
    return low + (high - low) * random_uniform(&state);
}

static int one_of(int count) {
    return (int)between(0, count);
}

static double draw_length(double low, double high) {
    static const double hairs[] = {1e-12, 1e-9, 9e-8, 3e-7, 1e-5, 1e-3};
    const double value = between(low, high), on_grid = round(10 * value) / 10;
    const int kind = one_of(10);
    if (kind < 2)
        return value;
    if (kind < 8)
        return on_grid;
    const double hair = hairs[one_of(COUNT_OF(hairs))];
    return kind == 8 ? on_grid + hair : on_grid - hair;
}

static void print_material(int number) {
    const double index = between(1.5, number ? 3.5 : 2.2), share = between(0, 1);
    printf("material m%d ", number);
    switch (one_of(16)) {
    case 0:
        printf("n=%.3f k=%.4f\n", index, 0.06 * share - 0.01);
        break;
    case 1:
        printf("no=%.3f ne=%.3f axis=1,%.2f,%d\n", index, 0.96 * index, share, one_of(2));
        break;
    case 2:
        printf("n=%.3f faraday=%.0f m=1,%d,0\n", index, 4000 * share, one_of(2));
        break;
    case 3:
        printf("n=%.3f+%.2f*exp(-4*(x^2+y^2))\n", index, 0.2 * share);
        break;
    default:
        printf("n=%.3f\n", index);
    }
}

/* The corners are in order of angle about a point within, so the sides never cross. */
static void print_polygon(int material, double x, double y) {
    const int corners = 3 + one_of(5);
    printf("polygon m%d", material);
    for (int k = 0; k < corners; k++) {
        const double angle = 2 * PI * (k + between(0, 0.4)) / corners, radius = between(0.1, 0.4);
        printf(" %.2f,%.2f", x + radius * cos(angle), y + radius * sin(angle));
    }
    printf("\n");
}

static void print_shape(void) {
    const int material = one_of(MATERIALS), kind = one_of(12);
    const double x = draw_length(-0.4, 0.4), y = draw_length(-0.3, 0.3);
    const double width = draw_length(0.2, 0.7), height = draw_length(0.1, 0.4);
    if (kind < 4) {
        printf("rect m%d x=%.15g:%.15g y=%.15g:%.15g\n", material, x - width, x, y, y + height);
    } else if (kind < 6) {
        const int left = 75 + 5 * one_of(7), right = 75 + 5 * one_of(7);
        printf("trapezoid m%d x=%.15g:%.15g y=%.15g:%.15g left=%d right=%d\n", material, x,
               x + width + 0.1, y, y + height, left, right);
    } else if (kind < 8) {
        printf("circle m%d at=%.15g,%.15g r=%.15g\n", material, x, y, height);
    } else if (kind == 8) {
        printf("ellipse m%d at=%.15g,%.15g rx=%.15g ry=%.15g\n", material, x, y, width, height);
    } else if (kind == 9) {
        print_polygon(material, x, y);
    } else {
        printf("layer m%d y=%.15g:%.15g\n", material, y, y + (kind == 10 ? 0.001 : height / 4));
    }
}

static void print_surroundings(void) {
    switch (one_of(12)) {
    case 0:
        printf("window x=-1.2:1 y=-0.8:1\nboundary all=electric\n");
        break;
    case 1:
        printf("window x=0:inf\nboundary left=%s\n", one_of(2) ? "electric" : "magnetic");
        break;
    case 2:
        printf("bend radius=%.1f\n", between(5, 30));
        break;
    case 3:
        printf("material metal eps=-120 eps_loss=11\nlayer metal y=-inf:-0.4\n");
        break;
    default:
        break;
    }
}

int main(int argc, char **argv) {
    int seed = 0;
    if (argc != 2 || !text_to_integer(argv[1], &seed)) {
        fprintf(stderr, "usage: random_section SEED\n");
        return 2;
    }
    state = (uint64_t)seed;
    printf("wavelength %.2f\nmaterial oxide n=1.444\n", between(1.2, 2));
    for (int number = 0; number < MATERIALS; number++)
        print_material(number);
    static const char *const beds[] = {"", "background oxide\n", "layer oxide y=-inf:0\n"};
    fputs(beds[one_of(COUNT_OF(beds))], stdout);
    for (int shapes = 1 + one_of(5); shapes > 0; shapes--)
        print_shape();
    print_surroundings();
    return EXIT_SUCCESS;
}
