#include "fem/product.h"

#include "base/parallel.h"

struct Product {
    const Space *space;
    Matrix *matrix;
    Slot **trial;
};

typedef struct {
    const Product *product;
    const Form *form;
    int trial_fields;
    Assembler **assembler;
} Filling;

static void fill_part(void *context, int part, int thread) {
    const Filling *filling = context;
    const Product *product = filling->product;
    const int triangles = product->space->mesh->triangles;
    for (int t = part_start(part, triangles); t < part_start(part + 1, triangles); t++) {
        const Element *element = &product->space->element[t];
        const Matrix whole = assemble(filling->assembler[thread], filling->form, t);
        for (int j = 0, kept = 0; j < element->count; j++)
            if (element->slot[j].field < filling->trial_fields) {
                matrix_assign(matrix_columns(product->matrix[t], kept, 1),
                              matrix_columns(whole, j, 1));
                product->trial[t][kept++] = element->slot[j];
            }
    }
}

Product *product_new(Pool *pool, const Space *space, Width width, const Form *form,
                     int trial_fields) {
    Pool *scratch = pool_new(NULL);
    Product *product = NEW(pool, Product, 1);
    *product = (Product){space, NEW(pool, Matrix, space->mesh->triangles),
                         NEW(pool, Slot *, space->mesh->triangles)};
    for (int t = 0; t < space->mesh->triangles; t++) {
        const Element *element = &space->element[t];
        int kept = 0;
        for (int j = 0; j < element->count; j++)
            kept += element->slot[j].field < trial_fields;
        product->trial[t] = NEW(pool, Slot, kept);
        product->matrix[t] = matrix_raw(pool, width, element->count, kept);
    }
    parallel_for(PARTS, form->shared, fill_part,
                 &(Filling){product, form, trial_fields, assemblers_new(scratch, space, width)});
    pool_free(scratch);
    return product;
}

void product_add_triangle(const Product *product, int triangle, Complex factor, Matrix in,
                          double *buffer, Matrix local) {
    const Matrix matrix = product->matrix[triangle],
                 gathered = matrix_over(buffer, in.width, matrix.columns, in.columns);
    slots_gather(product->trial[triangle], matrix.columns, in, gathered);
    matrix_multiply("NN", factor, matrix, gathered, 1, local);
}

void product_add(const Product *product, Complex factor, Matrix in, Matrix out) {
    Pool *scratch = pool_new(NULL);
    const Matrix buffer = matrix_raw(scratch, in.width, ELEMENT_LIMIT, in.columns),
                 result = matrix_raw(scratch, in.width, ELEMENT_LIMIT, in.columns);
    for (int t = 0; t < product->space->mesh->triangles; t++) {
        const Matrix image =
            matrix_over(result.data, in.width, product->matrix[t].rows, in.columns);
        matrix_scale(image, 0);
        product_add_triangle(product, t, factor, in, buffer.data, image);
        slots_scatter(product->space->element[t].slot, image.rows, image, out);
    }
    pool_free(scratch);
}

typedef struct {
    const Product *product;
    Matrix vectors, energies;
} Weighing;

static void weigh_part(void *context, int part, int thread) {
    const Weighing *work = context;
    const Space *space = work->product->space;
    const int triangles = space->mesh->triangles, columns = work->vectors.columns;
    (void)thread;
    for (int t = part_start(part, triangles); t < part_start(part + 1, triangles); t++) {
        Pool *pool = pool_new(NULL);
        const Matrix matrix = matrix_copy(pool, COMPLEX, work->product->matrix[t]),
                     trial = matrix_raw(pool, COMPLEX, matrix.columns, columns),
                     test = matrix_raw(pool, COMPLEX, matrix.rows, columns);
        slots_gather(work->product->trial[t], trial.rows, work->vectors, trial);
        slots_gather(space->element[t].slot, test.rows, work->vectors, test);
        const Matrix image = matrix_product(pool, "NN", matrix, trial);
        for (int j = 0; j < columns; j++) {
            Complex sum = 0;
            for (int i = 0; i < test.rows; i++)
                sum += conj(matrix_get(test, i, j)) * matrix_get(image, i, j);
            matrix_set(work->energies, t, j, sqrt(magnitude_squared(sum)));
        }
        pool_free(pool);
    }
}

Matrix product_energies(Pool *pool, const Product *product, Matrix vectors) {
    Weighing work = {product, vectors,
                     matrix_new(pool, REAL, product->space->mesh->triangles, vectors.columns)};
    parallel_for(vectors.columns ? PARTS : 0, true, weigh_part, &work);
    return work.energies;
}
