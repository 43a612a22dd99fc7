/* Static strings whose text comes from Go. The list is in C so that the
 * host's leak checker sees them as reachable. */
#include <pthread.h>
#include <stdlib.h>

#include "bridge.h"

typedef struct kept {
    struct kept *next;
    char text[];
} kept;

static kept *all;
static pthread_mutex_t all_lock = PTHREAD_MUTEX_INITIALIZER;

equiselToken equiselKeep(const char *text, size_t length) {
    if (length == 0) {
        return (equiselToken)"";
    }
    pthread_mutex_lock(&all_lock);
    kept *k = all;
    while (k != NULL && (strlen(k->text) != length || memcmp(k->text, text, length) != 0)) {
        k = k->next;
    }
    if (k == NULL && (k = calloc(1, sizeof *k + length + 1)) != NULL) {
        memcpy(k->text, text, length);
        k->next = all;
        all = k;
    }
    pthread_mutex_unlock(&all_lock);
    return (equiselToken)(k != NULL ? k->text : "unknown");
}
