// A C++ global can make a problem before main, and its constructor has the host's signal mask.
#include <equisel.h>
#include <signal.h>

static struct Owner {
    equisel_problem *problem = nullptr;
    equisel_error error;
    sigset_t mask;

    Owner() : error(equisel_problem_new(&problem)) { pthread_sigmask(SIG_SETMASK, nullptr, &mask); }
    ~Owner() { equisel_problem_free(problem); }
} owner;

int main() {
    return owner.error != EQUISEL_OK || equisel_add_free(owner.problem, 1) != EQUISEL_OK ||
           sigismember(&owner.mask, SIGTERM);
}
