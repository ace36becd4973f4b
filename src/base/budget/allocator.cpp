// Gives a failed `new` to `allocator.rs`, which Rust cannot arrange by itself.

#include <new>

namespace {

bool (*tries_again)();
std::new_handler earlier;

// `new` tries again whenever this returns.
void handle() {
    if (tries_again()) {
        return;
    }
    // The thread is that of another library in the same process.
    if (!earlier) {
        throw std::bad_alloc();
    }
    earlier();
}

} // namespace

extern "C" void aspkern_on_failed_new(bool (*ask)()) {
    tries_again = ask;
    earlier = std::set_new_handler(handle);
}
