// What the C++ tests share.
#ifndef CHECK_HPP
#define CHECK_HPP

#include <mftree.hpp>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#define CHECK(...) ((__VA_ARGS__) ? void() : fail(__FILE__, __LINE__, #__VA_ARGS__))
#define IN_BOTH_TYPES(test) (test<double>(), test<float>())

[[noreturn]] inline void fail(const char *file, int line, const char *what) {
    std::fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    std::exit(1);
}

inline bool mentions(const char *text, const char *part) { return std::strstr(text, part) != nullptr; }

/// The least value is 0, at (1, -2).
template <class Real> Real bowl(const std::vector<Real> &x) { return (x[0] - 1) * (x[0] - 1) + (x[1] + 2) * (x[1] + 2); }

template <class Real> mftree::Config<Real> plane(Real budget = 100) {
    return mftree::Config<Real>().real("east", -5, 5).real("north", -5, 5).budget(budget);
}

#ifdef __cpp_exceptions
/// The exception that `action` must throw.
template <class Exception = mftree::Error, class Action> Exception thrown_by(Action action) {
    try {
        action();
    } catch (const Exception &exception) {
        return exception;
    }
    fail(__FILE__, __LINE__, "nothing was thrown");
}
#endif

#endif
