/* Linked into a test, it runs the whole program with traps on for invalid, zero and overflow. A trap inside the library
   ends the program. One in the test's own arithmetic is masked for that one instruction. For Linux on x86-64. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fenv.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>
#include <unistd.h>

/* In the SSE control register, the three traps' masks; in the processor's flags, a stop after each instruction. */
enum { MASKS = 0x680, SINGLE_STEP = 0x100 };

static void on_trap(int signal, siginfo_t *info, void *opaque) {
    ucontext_t *context = opaque;
    Dl_info place;
    (void)signal;
    if (dladdr(info->si_addr, &place) && strstr(place.dli_fname, "libmftree")) {
        static const char message[] = "the library raised a floating-point trap\n";
        _exit(write(STDERR_FILENO, message, sizeof message - 1) > 0 ? 1 : 2);
    }
    context->uc_mcontext.fpregs->mxcsr |= MASKS;
    context->uc_mcontext.gregs[REG_EFL] |= SINGLE_STEP;
}

static void after_step(int signal, siginfo_t *info, void *opaque) {
    ucontext_t *context = opaque;
    (void)signal, (void)info;
    context->uc_mcontext.fpregs->mxcsr &= ~(unsigned)MASKS;
    context->uc_mcontext.gregs[REG_EFL] &= ~(greg_t)SINGLE_STEP;
}

__attribute__((constructor)) static void turn_traps_on(void) {
    struct sigaction trap = {.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO};
    struct sigaction step = {.sa_sigaction = after_step, .sa_flags = SA_SIGINFO};
    if (sigaction(SIGFPE, &trap, NULL) || sigaction(SIGTRAP, &step, NULL)) abort();
    if (feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW) < 0) abort();
}
