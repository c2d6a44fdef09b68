// A program of the first release, which uses every member of mftree.hpp. It must never change.
#undef NDEBUG
#include <mftree.hpp>

#include <cassert>
#include <fstream>

template <class Real> mftree::Config<Real> every_setting() {
    mftree::Config<Real> config;
    config.real("gap", 0, 1).log("rate", 1, 9).integer("fins", 1, 4).categorical("metal", 3).fixed("span", 7);
    config.bounds({0}, {1}).maximize().strategy(MFT_MFHOO).budget(20).seed(1).target(9).noise(1).max_pending(2);
    config.guess({0.5, 2, 2, 1, 7, 0}, 0.5).capacity(50).nu(1).rho(0.5).rho_max(0.75).measured_cost();
    return config.min_fidelity(0).levels(2).level_costs({1, 2}).bias([](Real z) { return 1 - z; });
}

template <class Real> void drive(mftree::Search<Real> &search) {
    const mftree::Query<Real> query = search.ask();
    assert(search && search.status() && search.handle() && query && query.x["gap"] == query.x[0] && query.level == 1);
    assert(search.pending().at(0).ticket == query.ticket && search.tell(query.ticket, {1, 2}));
    search.tell(search.ask_within(1).ticket, mftree::Outcome::cancelled());
    search.tell(search.ask().ticket, mftree::Outcome::failed(1));
    search.add_earlier(query.x, 1, 1);
    search.set_budget(12);
    search.run_for([](const mftree::Query<Real> &next) { return next.x[0]; }, 1);
    search.run([](const mftree::Point<Real> &x) { return x[0]; }, [](const mftree::Result<Real> &) { return true; });
    search.run_with([](const auto &next) { return mftree::Outcome(next.x[0], next.cost); }, mftree::print_progress);
    const mftree::Answer<Real> best = search.run([](const auto &x, Real) { return x[0]; });
    assert(best && best.status && best.x == search.best().x && search.best_confirmed().confirmed);
    assert(search.progress().failures == 1 && search.progress().stop == MFT_STOP_BUDGET);
}

template <class Real> void use_everything(const std::string &journal) {
    const auto config = every_setting<Real>();
    std::vector<unsigned char> memory(config.memory_size());
    mftree::Search<Real> owning(config), borrowing(config, memory);
    auto journalled = mftree::Search<Real>::open_journal(journal, config);
    for (auto *search : {&owning, &borrowing, &journalled}) drive(*search);
    assert(journalled.journal_info().evaluations == 0 && mftree::plot_journal(journal, "run.svg"));
    journalled.close();

    assert(owning.restart() && owning.restart({0.5, 2, 2, 1, 7, 0}, 0.5, MFT_KEEP_NOISE));
    const mftree::TableReport report = owning.add_table(config, journal, {});
    assert(report && report.status && report.failed == 1);

    auto wrong = config;
    const mftree::Status fault = wrong.cost([](Real z) { return z; }).check();
    assert(!fault && fault.code() == MFT_BAD_COST && *fault.message());
    try {
        mftree::Search<Real> never(wrong);
        assert(false);
    } catch (const mftree::Error &error) {
        assert(error.code() == MFT_BAD_COST && *error.what());
    }
}

int main() {
    use_everything<double>("double.csv");
    use_everything<float>("float.csv");
}
