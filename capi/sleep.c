/* The sleep between a controller's ticks, which ends by waking Go's runtime. */
#include <errno.h>
#include <time.h>

#include "_cgo_export.h"
#include "enter.h"

/* Sets how long to wait. It runs as a call does, since its arithmetic must raise no flag of the host's. */
__attribute__((noinline)) static equisel_error to_duration(double seconds, struct timespec *duration) {
    static const char refused[] = "seconds: must be a number below 1e9";
    if (!(seconds < 1e9)) {
        equiselSetError(refused, sizeof refused - 1);
        return EQUISEL_ERROR_INVALID;
    }
    const int64_t nanoseconds = seconds > 0 ? (int64_t)(seconds * 1e9) : 0;
    *duration = (struct timespec){nanoseconds / 1000000000, nanoseconds % 1000000000};
    return EQUISEL_OK;
}

/* The wait is outside Go, where it can be cancelled. */
equisel_error equisel_sleep(double seconds) {
    struct timespec left = {0, 0};
    const equisel_error error = cancellation_point(ENTER(to_duration(seconds, &left)));
    while ((left.tv_sec > 0 || left.tv_nsec > 0) && nanosleep(&left, &left) != 0 && errno == EINTR) {
    }
    return error != EQUISEL_OK ? error : ENTER(equiselWake());
}
