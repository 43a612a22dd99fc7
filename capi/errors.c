/* What must work without entering Go: messages, and noticing a fork. */
#include <pthread.h>
#include <stdlib.h>

#include "bridge.h"

enum { TEXT_BYTES = 1024 }; /* room for a message that quotes a long path */

/* The text is not a thread-local variable, because Go makes the library's
 * thread-local storage static, of which dlopen has only a little to give. */
static pthread_key_t text_key;
static int have_key;

/* A fork copies only the calling thread, and Go would wait for its others for ever. */
static int forked;

static void note_fork(void) { forked = 1; }

/* The priority puts this before the constructors of a statically linked host. */
__attribute__((constructor(101))) static void on_load(void) {
    have_key = pthread_key_create(&text_key, free) == 0;
    pthread_atfork(NULL, NULL, note_fork);
}

static char *thread_text(void) { return have_key ? pthread_getspecific(text_key) : NULL; }

equisel_error equiselEnter(void) {
    if (forked) {
        return EQUISEL_ERROR_FORKED;
    }
    if (have_key && thread_text() == NULL) {
        char *text = calloc(TEXT_BYTES, 1);
        if (pthread_setspecific(text_key, text) != 0) {
            free(text);
        }
    }
    return EQUISEL_OK;
}

void equiselSetError(const char *text, size_t length) {
    char *kept = thread_text();
    if (kept == NULL) {
        return;
    }
    if (length >= TEXT_BYTES) {
        length = TEXT_BYTES - 1;
        while (length > 0 && (text[length] & 0xC0) == 0x80) { /* do not split a UTF-8 character */
            length--;
        }
    }
    memcpy(kept, text, length);
    kept[length] = '\0';
}

const char *equisel_last_error(void) {
    if (forked) {
        return equisel_error_message(EQUISEL_ERROR_FORKED);
    }
    const char *text = thread_text();
    return text != NULL ? text : "";
}

#define LOOK_UP(names, i) \
    ((i) >= 0 && (size_t)(i) < sizeof(names) / sizeof *(names) ? (names)[i] : "unknown")

const char *equisel_error_message(equisel_error error) {
    static const char *const messages[] = {
        [EQUISEL_OK] = "no error",
        [EQUISEL_ERROR_NULL] = "a required pointer or handle is NULL",
        [EQUISEL_ERROR_LENGTH] = "a count or a struct_size is wrong",
        [EQUISEL_ERROR_INVALID] = "the data or an option is not acceptable",
        [EQUISEL_ERROR_HANDLE] = "the handle was freed, or never was one of this type",
        [EQUISEL_ERROR_BUSY] = "the handle is in use",
        [EQUISEL_ERROR_FILE] = "a file could not be opened or read",
        [EQUISEL_ERROR_FORKED] = "Equisel cannot run after fork without exec: spawn a new process",
        [EQUISEL_ERROR_SYSTEM] = "the operating system refused a request",
        [EQUISEL_ERROR_INTERNAL] = "a fault in Equisel: please report it",
    };
    return LOOK_UP(messages, error);
}

const char *equisel_status_name(equisel_status status) {
    static const char *const names[] = {
        [EQUISEL_UNSOLVED] = "unsolved",
        [EQUISEL_SOLVED] = "solved",
        [EQUISEL_ITERATION_LIMIT] = "iteration_limit",
        [EQUISEL_TIME_LIMIT] = "time_limit",
        [EQUISEL_CANCELLED] = "cancelled",
        [EQUISEL_NO_EQUILIBRIUM] = "no_equilibrium",
        [EQUISEL_UNBOUNDED] = "unbounded",
        [EQUISEL_NOT_MONOTONE] = "not_monotone",
        [EQUISEL_NO_PROGRESS] = "no_progress",
        [EQUISEL_FAILED] = "failed",
        [EQUISEL_INFEASIBLE] = "infeasible",
    };
    return LOOK_UP(names, status);
}

const char *equisel_engine_name(equisel_engine engine) {
    static const char *const names[] = {
        [EQUISEL_NO_ENGINE] = "none",
        [EQUISEL_ACTIVE_SET] = "active_set",
        [EQUISEL_PIVOTING] = "pivoting",
        [EQUISEL_INTERIOR_POINT] = "interior_point",
        [EQUISEL_FIRST_ORDER] = "first_order",
    };
    return LOOK_UP(names, engine);
}

const char *equisel_version(void) { return EQUISEL_VERSION; }
