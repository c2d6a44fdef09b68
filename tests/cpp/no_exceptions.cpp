// With -fno-exceptions, every error is returned.
#include "check.hpp"

#ifdef __cpp_exceptions
#error "compile this with -fno-exceptions"
#endif

// Every member must compile, called or not.
template class mftree::Config<double>;
template class mftree::Search<double>;
template class mftree::Config<float>;
template class mftree::Search<float>;

template <class Real> void run_finds_the_optimum() {
    const auto best = mftree::Search(plane<Real>().cost([](Real z) { return 1 + z; })).run(bowl<Real>);
    CHECK(best && bowl(best.x) < 0.5);
}

template <class Real> void bad_config_gives_its_cause_for_every_call() {
    mftree::Search search(plane<Real>().real("up", 1, 0));
    CHECK(!search && mentions(search.status().message(), "upper[2]"));
    CHECK(!search.ask() && search.pending().empty() && search.add_earlier({}, 1, 0).code() == MFT_BAD_PARAMETERS);
    const auto best = search.run(bowl<Real>);
    CHECK(!best && mentions(best.status.message(), "upper[2]"));
}

template <class Real> void bad_call_returns_its_error() {
    mftree::Search search(plane<Real>());
    CHECK(!search.best() && search.best().status.code() == MFT_NO_ANSWER);
    CHECK(search.tell(99, 0).code() == MFT_UNKNOWN_TICKET && !search.set_budget(-1));
    CHECK(search.ask_within(Real(0.5)).status.code() == MFT_UNAFFORDABLE);
    const auto best = search.run([](const auto &) { return mftree::Outcome(1, -1); });
    CHECK(best.status.code() == MFT_BAD_COST && search.pending().size() == 1);
}

int main() {
    IN_BOTH_TYPES(run_finds_the_optimum);
    IN_BOTH_TYPES(bad_config_gives_its_cause_for_every_call);
    IN_BOTH_TYPES(bad_call_returns_its_error);
}
