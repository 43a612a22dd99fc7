/* What each calling thread has: the text of its last error, and what the host
 * had set up when it entered Go, which it gets back in callbacks and on return. */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "_cgo_export.h"
#include "floats.h"

enum { TEXT_BYTES = 1024 }; /* room for a message that quotes a long path */

struct equiselThread {
    floatEnvironment floats;
    int cancel_state;
    int depth; /* of calls, since a callback may make its own */
    char text[TEXT_BYTES];
};

/* It is not a thread-local variable, because Go makes the library's
 * thread-local storage static, of which dlopen has only a little to give. */
static pthread_key_t key;
static int have_key;

__attribute__((constructor(101))) static void make_key(void) {
    have_key = pthread_key_create(&key, free) == 0;
}

static equiselThread *this_thread(void) { return have_key ? pthread_getspecific(key) : NULL; }

static equiselThread *new_thread(void) {
    equiselThread *thread = have_key ? calloc(1, sizeof *thread) : NULL;
    if (thread != NULL && pthread_setspecific(key, thread) != 0) {
        free(thread);
        return NULL;
    }
    return thread;
}

/* Go adopts a thread at its first call, and unblocks some signals in it. It only needs those of faults. */
static void introduce_thread(void) {
    sigset_t mask;
    pthread_sigmask(SIG_SETMASK, NULL, &mask);
    equiselWake();
    sigdelset(&mask, SIGSEGV);
    sigdelset(&mask, SIGBUS);
    sigdelset(&mask, SIGFPE);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

int equiselEnter(void) {
    if (equiselUnavailable != EQUISEL_OK) {
        return 0;
    }
    equiselThread *thread = this_thread();
    const int is_new = thread == NULL;
    if (is_new && (thread = new_thread()) == NULL) {
        return 0;
    }
    if (thread->depth++ == 0) { /* a cancellation cannot unwind Go's frames */
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &thread->cancel_state);
    }
    defaultFloats(&thread->floats);
    if (is_new) {
        introduce_thread();
    }
    return 1;
}

equisel_error equiselLeave(equisel_error error) {
    equiselThread *thread = equiselBeginCallback();
    if (--thread->depth == 0) {
        pthread_setcancelstate(thread->cancel_state, NULL);
    }
    return error;
}

equiselThread *equiselBeginCallback(void) {
    equiselThread *thread = this_thread();
    restoreFloats(&thread->floats);
    return thread;
}

int32_t equiselEndCallback(equiselThread *thread, int32_t code) {
    defaultFloats(&thread->floats);
    return code;
}

void equiselSetError(const char *text, size_t length) {
    if (length >= TEXT_BYTES) {
        length = TEXT_BYTES - 1;
        while (length > 0 && (text[length] & 0xC0) == 0x80) { /* do not split a UTF-8 character */
            length--;
        }
    }
    char *kept = this_thread()->text;
    memcpy(kept, text, length);
    kept[length] = '\0';
}

const char *equisel_last_error(void) {
    if (equiselUnavailable == EQUISEL_ERROR_SYSTEM) {
        return "Equisel has not started yet: a constructor that calls it needs a priority above 103";
    }
    if (equiselUnavailable != EQUISEL_OK) {
        return equisel_error_message(equiselUnavailable);
    }
    const equiselThread *thread = this_thread();
    return thread != NULL ? thread->text : "";
}
