/* What the host set up before the library started is as it was. */
#include "../check.h"
#include "process.h"

__attribute__((section(".preinit_array"), used)) static void (*const first)(void) = set_process_up;

int main(void) {
    SOLVES_TO(segment(), 0.75, 0.25);
    return failures || !is_process_as_set_up();
}
