/* The one product that training spends its time in. The matrices are small enough to stay in the
 * cache, where this outruns the reference BLAS many times and needs no threads or tuned library. */
#ifndef WEARPLAN_LIFE_MATRIX_H
#define WEARPLAN_LIFE_MATRIX_H

#include <stddef.h>

/* Element (i, k) is cells[i * row_step + k * column_step]; swapped steps transpose it. */
typedef struct {
    const float *cells;
    size_t row_step, column_step;
} wp_matrix;

/* product = left * right, where `right` and `product` are dense by rows. `rows` is a multiple of 4,
 * and `columns` of 32. It uses the widest vectors that this processor has. */
void wp_matrix_multiply(float *product, wp_matrix left, const float *right, size_t rows,
                        size_t inner, size_t columns);

#endif
