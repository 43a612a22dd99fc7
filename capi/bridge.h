/* What the C and Go halves of the library share. It is not installed. */
#ifndef EQUISEL_BRIDGE_H
#define EQUISEL_BRIDGE_H

#include <stddef.h>

#include "equisel.h"

/* Handles and contexts cross as integers: they need not be addresses, and Go
 * requires everything typed as a pointer to be one. */
typedef uintptr_t equiselToken;

typedef struct {
    const void *data; /* NULL if count is 0 */
    int64_t count;
} equiselArray;

/* Keeps the text for equisel_last_error. */
void equiselSetError(const char *text, size_t length);

/* Returns a copy of the text that is never freed, the same one each time. */
const char *equiselKeep(const char *text, size_t length);

/* Go cannot call a C function pointer itself. */
int32_t equiselCallVector(equisel_vector_fn f, equiselToken context, double *out, const double *x,
                          int64_t count);
int32_t equiselCallBlock(equisel_block_fn f, equiselToken context, double *out, int64_t first,
                         int64_t size, const double *x, int64_t count);
int32_t equiselCallCost(equisel_cost_fn f, equiselToken context, double *costs, double *slopes,
                        const double *loads, int64_t count);
int32_t equiselCallDerivative(equisel_derivative_fn f, equiselToken context, double *values,
                              int64_t entries, const double *x, int64_t count);
void equiselCallObserver(equisel_observer_fn f, equiselToken context, equisel_result result,
                         const double *x, int64_t count);

/* These return the value, since a pointer to a Go variable would move it to the heap. */
typedef struct {
    double value;
    int32_t failed;
} equiselValue;
equiselValue equiselCallValue(equisel_value_fn f, equiselToken context, double *out,
                              const double *x, int64_t count);
equiselValue equiselCallIndexed(equisel_indexed_fn f, equiselToken context, int64_t index,
                                double *out, const double *x, int64_t count);
typedef struct {
    double x, slope;
    int32_t failed;
} equiselProx;
equiselProx equiselCallProx(equisel_prox_fn f, equiselToken context, int64_t index, double z,
                            double step);

/* Says whether Go may be entered, and on a thread's first call readies its error text. */
equisel_error equiselEnter(void);

#endif
