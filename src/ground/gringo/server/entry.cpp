// Turns any program that links the library into the grounder server, before its `main`, if the environment says
// so. `launch.rs` relies on this to get a new process with one thread without help from the program.

#ifdef __linux__

#include <algorithm>
#include <cstdlib>

#include <dlfcn.h>
#include <sys/auxv.h>

using Initializer = void (*)(int, char **, char **);

// The linker's list of the functions that run before `main`. A shared library may lack these names.
extern "C" Initializer __init_array_start[] __attribute__((weak, visibility("hidden")));
extern "C" Initializer __init_array_end[] __attribute__((weak, visibility("hidden")));

extern "C" [[noreturn]] void aspkern_serve_grounder();

extern "C" const char *aspkern_entry_variable() {
    Dl_info ours{}, program{};
    dladdr(reinterpret_cast<void *>(&aspkern_serve_grounder), &ours);
    dladdr(reinterpret_cast<void *>(getauxval(AT_ENTRY)), &program);
    // A program with more rights than its user must not obey the environment.
    bool can_divert = ours.dli_fbase == program.dli_fbase && !getauxval(AT_SECURE) && __init_array_start != nullptr;
    return can_divert ? "ASPKERN_GROUNDER_SERVER" : nullptr;
}

__attribute__((constructor)) static void divert(int count, char **arguments, char **environment) {
    if (!std::getenv("ASPKERN_GROUNDER_SERVER") || !aspkern_entry_variable()) {
        return;
    }
    // clingo's own initializers may come after this one, which never returns.
    Initializer *next = std::find(__init_array_start, __init_array_end, &divert);
    while (next != __init_array_end && ++next != __init_array_end) {
        (*next)(count, arguments, environment);
    }
    aspkern_serve_grounder();
}

#else

extern "C" const char *aspkern_entry_variable() { return nullptr; }

#endif
