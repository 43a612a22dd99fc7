/* equisel_prepare_thread locks on fault, unless the host has locked its memory whole. */
#define _GNU_SOURCE
#include "../check.h"

#include <sys/mman.h>

enum { PAGES = 16, BYTES = PAGES * 4096 };

static void *reserve(void) { return mmap(NULL, BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }

/* Reports whether a reservation is filled as soon as it can be written. */
static int is_filled(void *pages) {
    unsigned char resident[PAGES] = {0};
    CHECK(mprotect(pages, BYTES, PROT_READ | PROT_WRITE) == 0 && mincore(pages, BYTES, resident) == 0);
    return resident[0] & 1;
}

int main(void) {
    const int locks[] = {MCL_CURRENT | MCL_FUTURE, MCL_CURRENT, MCL_FUTURE};
    for (int i = 0; i < 3; i++) {
        void *earlier = reserve();
        if (mlockall(MCL_CURRENT | MCL_ONFAULT) != 0 || munlockall() != 0 || mlockall(locks[i]) != 0) {
            puts("skipped: this process may not lock its memory");
            return 0;
        }
        OK(equisel_prepare_thread(-1, 1));
        CHECK(is_filled(earlier) && is_filled(reserve()));
        munlockall();
    }
    OK(equisel_prepare_thread(-1, 1));
    CHECK(!is_filled(reserve()));
    return failures != 0;
}
