#include <math.h>

#include "bridge.h"

int32_t equiselCallVector(equisel_vector_fn f, equiselToken context, double *out, const double *x,
                          int64_t count) {
    equiselThread *thread = equiselBeginCallback();
    return equiselEndCallback(thread, f((void *)context, out, x, count));
}

int32_t equiselCallBlock(equisel_block_fn f, equiselToken context, double *out, int64_t first,
                         int64_t size, const double *x, int64_t count) {
    equiselThread *thread = equiselBeginCallback();
    return equiselEndCallback(thread, f((void *)context, out, first, size, x, count));
}

int32_t equiselCallCost(equisel_cost_fn f, equiselToken context, double *costs, double *slopes,
                        const double *loads, int64_t count) {
    equiselThread *thread = equiselBeginCallback();
    return equiselEndCallback(thread, f((void *)context, costs, slopes, loads, count));
}

int32_t equiselCallDerivative(equisel_derivative_fn f, equiselToken context, double *values,
                              int64_t entries, const double *x, int64_t count) {
    equiselThread *thread = equiselBeginCallback();
    return equiselEndCallback(thread, f((void *)context, values, entries, x, count));
}

void equiselCallObserver(equisel_observer_fn f, equiselToken context, equisel_result result,
                         const double *x, int64_t count) {
    equiselThread *thread = equiselBeginCallback();
    f((void *)context, &result, x, count);
    equiselEndCallback(thread, 0);
}

/* A value that a callback forgets to set stays NaN, and fails the solve. */

equiselValue equiselCallValue(equisel_value_fn f, equiselToken context, double *out,
                              const double *x, int64_t count) {
    equiselValue answer = {NAN, 0};
    equiselThread *thread = equiselBeginCallback();
    answer.failed = equiselEndCallback(thread, f((void *)context, &answer.value, out, x, count));
    return answer;
}

equiselValue equiselCallIndexed(equisel_indexed_fn f, equiselToken context, int64_t index,
                                double *out, const double *x, int64_t count) {
    equiselValue answer = {NAN, 0};
    equiselThread *thread = equiselBeginCallback();
    answer.failed =
        equiselEndCallback(thread, f((void *)context, index, &answer.value, out, x, count));
    return answer;
}

equiselProx equiselCallProx(equisel_prox_fn f, equiselToken context, int64_t index, double z,
                            double step) {
    equiselProx answer = {NAN, NAN, 0};
    equiselThread *thread = equiselBeginCallback();
    answer.failed =
        equiselEndCallback(thread, f((void *)context, index, z, step, &answer.x, &answer.slope));
    return answer;
}
