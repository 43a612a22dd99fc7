/* What the C and Go halves of the library share. It is not installed. */
#ifndef EQUISEL_BRIDGE_H
#define EQUISEL_BRIDGE_H

#include <stddef.h>

#include "equisel.h"

/* Handles and contexts cross as integers: they need not be addresses, and Go
 * requires everything typed as a pointer to be one. So does every address that Go gives
 * to C: when Go stores a pointer, its collector follows whatever was there before. */
typedef uintptr_t equiselToken;

typedef struct {
    const void *data; /* NULL if count is 0 */
    int64_t count;
} equiselArray;

/* Keeps the text for equisel_last_error. */
void equiselSetError(const char *text, size_t length);

/* Returns a copy of the text that is never freed, the same one each time. */
equiselToken equiselKeep(const char *text, size_t length);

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

/* Why Go cannot be entered in this process, or EQUISEL_OK. */
extern equisel_error equiselUnavailable;

/* Go says that it has started. It returns 0, because Go 1.23's glue for a call
 * with neither argument nor result does not compile under -Wall -Werror. */
int equiselStarted(void);

/* Says whether Go may be entered. If so, equiselLeave must follow; it passes the call's code on. */
int equiselEnter(void);
equisel_error equiselLeave(equisel_error error);

/* These go around the host's code during a call. The second passes the callback's code on. */
typedef struct equiselThread equiselThread;
equiselThread *equiselBeginCallback(void);
int32_t equiselEndCallback(equiselThread *thread, int32_t code);

#endif
