// The journal, tables and reports through the C++ header.
#include "check.hpp"

#include <csignal>
#include <fstream>
#include <sstream>

#include <sys/resource.h>

template <class Real> mftree::Search<Real> fresh_journal(const char *path) {
    std::remove(path);
    return mftree::Search<Real>::open_journal(path, plane<Real>(20));
}

std::string text_of(const char *path) {
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    return text.str();
}

template <class Real> void journal_resumes_after_an_exception_unwinds_it() {
    uint64_t ticket = 0;
    thrown_by<int>([&] {
        auto search = fresh_journal<Real>("resume.csv");
        search.run_for([](const auto &query) { return bowl(query.x); }, 5);
        ticket = search.ask().ticket;
        throw 1;
    });
    auto search = mftree::Search<Real>::open_journal("resume.csv", plane<Real>(20));
    CHECK(search.journal_info().evaluations == 5 && search.pending().at(0).ticket == ticket);
    uint64_t calls = 0;
    const auto best = search.run([&](const auto &x) { return ++calls, bowl(x); });
    CHECK(best.evaluations == calls + 5 && best.x["east"] == best.x[0]);
}

template <class Real> void journal_is_locked_until_it_is_closed() {
    auto search = fresh_journal<Real>("locked.csv");
    const auto reopen = [] { return mftree::Search<Real>::open_journal("locked.csv", plane<Real>(20)); };
    const mftree::Error error = thrown_by(reopen);
    CHECK(error.code() == MFT_LOCKED && mentions(error.what(), "locked.csv"));
    search.close();
    CHECK(!search && reopen());
}

template <class Real> void throwing_cost_leaves_the_journal_free() {
    std::remove("cost.csv");
    const auto config = plane<Real>().cost([](Real z) { return z > Real(0.5) ? throw 7 : 1 + z; });
    CHECK(thrown_by<int>([&] { mftree::Search<Real>::open_journal("cost.csv", config); }) == 7);
    CHECK(mftree::Search<Real>::open_journal("cost.csv", plane<Real>()));
}

template <class Real> void failed_write_names_its_cause_and_can_be_repeated() {
    auto search = fresh_journal<Real>("full.csv");
    const uint64_t ticket = search.ask().ticket;
    rlimit usual{};
    CHECK(getrlimit(RLIMIT_FSIZE, &usual) == 0 && std::signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    const rlimit full{text_of("full.csv").size(), usual.rlim_max};
    CHECK(setrlimit(RLIMIT_FSIZE, &full) == 0);
    const mftree::Error error = thrown_by([&] { search.tell(ticket, 1); });
    CHECK(setrlimit(RLIMIT_FSIZE, &usual) == 0);
    CHECK(error.code() == MFT_JOURNAL_FAILED && mentions(error.what(), "no larger file") && search.tell(ticket, 1));
}

template <class Real> void table_is_read_by_the_parameters_names() {
    std::ofstream("table.csv") << "north,east,loss\n-2,1,0\n0,9,3\n0,0,#DIV/0!\n";
    const auto config = plane<Real>();
    mftree::Search search(config);
    CHECK(mentions(thrown_by([&] { search.add_table(config, "table.csv"); }).what(), "value"));
    mft_table_options options{};
    options.value_column = "loss";
    const auto report = search.add_table(config, "table.csv", options);
    CHECK(report && report.failed == 1 && report.left_out == 1 && bowl(search.best().x) < 1e-6);
}

template <class Real> void run_is_printed_and_plotted() {
    fresh_journal<Real>("plot.csv").run(bowl<Real>, mftree::print_progress);
    std::remove("plot.svg");
    CHECK(mftree::plot_journal("plot.csv", "plot.svg") && mentions(text_of("plot.svg").c_str(), "north"));
    CHECK(mentions(thrown_by([] { mftree::plot_journal("missing.csv", "plot.svg"); }).what(), "missing.csv"));
}

int main() {
    IN_BOTH_TYPES(journal_resumes_after_an_exception_unwinds_it);
    IN_BOTH_TYPES(journal_is_locked_until_it_is_closed);
    IN_BOTH_TYPES(throwing_cost_leaves_the_journal_free);
    IN_BOTH_TYPES(failed_write_names_its_cause_and_can_be_repeated);
    IN_BOTH_TYPES(table_is_read_by_the_parameters_names);
    IN_BOTH_TYPES(run_is_printed_and_plotted);
}
