#include "life/matrix.h"

#include <assert.h>

/* Keeps a tile of four rows by two vectors in registers. */
#define DEFINE_MULTIPLY(name, lanes)                                                           \
    static void name(float *product, wp_matrix left, const float *right, size_t rows,          \
                     size_t inner, size_t columns)                                             \
    {                                                                                          \
        typedef float vector __attribute__((vector_size(4 * (lanes)), aligned(4), may_alias)); \
        for (size_t j = 0; j < columns; j += (size_t)2 * (lanes)) {                            \
            for (size_t i = 0; i < rows; i += 4) {                                             \
                vector tile[4][2] = {0};                                                       \
                const float *a = left.cells + i * left.row_step, *b = right + j;               \
                for (size_t k = 0; k < inner; k++, a += left.column_step, b += columns) {      \
                    for (size_t r = 0; r < 4; r++) {                                           \
                        tile[r][0] += a[r * left.row_step] * ((const vector *)b)[0];           \
                        tile[r][1] += a[r * left.row_step] * ((const vector *)b)[1];           \
                    }                                                                          \
                }                                                                              \
                for (size_t r = 0; r < 4; r++) {                                               \
                    vector *out = (vector *)(product + (i + r) * columns + j);                 \
                    out[0] = tile[r][0];                                                       \
                    out[1] = tile[r][1];                                                       \
                }                                                                              \
            }                                                                                  \
        }                                                                                      \
    }

DEFINE_MULTIPLY(multiply_by_4, 4)

#ifdef __x86_64__
__attribute__((target("avx2,fma"))) DEFINE_MULTIPLY(multiply_by_8, 8)
    __attribute__((target("avx512f"))) DEFINE_MULTIPLY(multiply_by_16, 16)
#endif

        void wp_matrix_multiply(float *product, wp_matrix left, const float *right, size_t rows,
                                size_t inner, size_t columns)
{
    assert(rows % 4 == 0 && columns % 32 == 0);
    __typeof__(multiply_by_4) *multiply = multiply_by_4;
#ifdef __x86_64__
    /* Both fuse each step in the same order, so they give the same bits. */
    if (__builtin_cpu_supports("avx512f"))
        multiply = multiply_by_16;
    else if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        multiply = multiply_by_8;
#endif
    multiply(product, left, right, rows, inner, columns);
}
