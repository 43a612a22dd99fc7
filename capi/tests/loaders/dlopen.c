/* A host that loads the library late keeps its handlers, limits and traps, and its setenv counts. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fenv.h>
#include <stdlib.h>
#include <string.h>

#include "../hosts/process.h"

int main(int argc, char **argv) {
    set_process_up();
    setenv("EQUISEL_KERNELS", "generic", 1);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    const int traps = fegetexcept();
    void *library = dlopen(argv[argc - 1], RTLD_NOW);
    if (library == NULL) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }
    const int undisturbed = is_process_as_set_up();
    const char *(*kernels)(void);
    *(void **)&kernels = dlsym(library, "equisel_kernels");
    return !undisturbed || strcmp(kernels(), "generic") != 0 || fegetexcept() != traps;
}
