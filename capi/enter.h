/* How a public call enters Go. */
#ifndef EQUISEL_ENTER_H
#define EQUISEL_ENTER_H

#include <pthread.h>

#include "bridge.h"

static inline equisel_error refusal(void) {
    return equiselUnavailable != EQUISEL_OK ? equiselUnavailable : EQUISEL_ERROR_SYSTEM;
}

static inline equisel_error cancellation_point(equisel_error error) {
    pthread_testcancel();
    return error;
}

#define ENTER(call) (equiselEnter() ? equiselLeave(call) : refusal())

#endif
