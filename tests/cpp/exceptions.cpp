// Errors become mftree::Error, and the user's own exceptions reach the user.
#include "check.hpp"

/// No base class, so nothing but a true rethrow can deliver it.
struct Trouble {
    int number;
};

template <class Real> void throwing_objective_fails_one_evaluation_and_the_search_goes_on() {
    mftree::Search search(plane<Real>());
    int calls = 0;
    const auto objective = [&](const auto &x) { return ++calls == 4 ? throw Trouble{calls} : bowl(x); };
    CHECK(thrown_by<Trouble>([&] { search.run(objective); }).number == 4);
    CHECK(search.progress().failures == 1 && search.progress().spent == 4 && search.pending().empty());
    CHECK(bowl(search.run(objective).x) < 0.5);
}

template <class Real> void throwing_progress_loses_no_evaluation() {
    mftree::Search search(plane<Real>());
    thrown_by<Trouble>([&] { search.run(bowl<Real>, [](const auto &) { throw Trouble{1}; }); });
    CHECK(search.best().evaluations == 1 && search.run(bowl<Real>).failures == 0);
}

/// A config is read several times, so the curve throws at each of its calls in turn.
template <class Real> void throwing_curve_reaches_the_caller_from_every_call() {
    int calls = 0, fatal_call = 0;
    const auto counted = [&](Real value) { return ++calls == fatal_call ? throw Trouble{calls} : value; };
    auto config = plane<Real>(10).strategy(MFT_MFPOO).levels(3);
    config.cost([&](Real z) { return counted(1 + z); }).bias([&](Real z) { return counted(1 - z); });
    CHECK(mftree::Search(config));
    for (fatal_call = calls; fatal_call > 0; --fatal_call) {
        calls = 0;
        CHECK(thrown_by<Trouble>([&] { mftree::Search search(config); }).number == fatal_call);
        CHECK(calls == fatal_call);
    }
    CHECK(mftree::Search(config).run(bowl<Real>));
}

template <class Real> void bad_config_names_its_cause() {
    const auto refused = [](const mftree::Config<Real> &config, mft_status code, const char *cause) {
        const mftree::Error error = thrown_by([&] { mftree::Search search(config); });
        return error.code() == code && mentions(error.what(), cause) && config.check().code() == code &&
               config.memory_size() == 0;
    };
    CHECK(refused(plane<Real>().real("up", 1, 0), MFT_BAD_PARAMETERS, "upper[2]"));
    CHECK(refused(plane<Real>().bounds({0, 0}, {1}), MFT_BAD_PARAMETERS, "upper has 1 values, not 2"));
    CHECK(refused(plane<Real>().guess({1, 2, 3}), MFT_BAD_POINT, "guess has 3 values, not 2"));
    CHECK(refused(plane<Real>().levels(3).level_costs({1, 2}), MFT_BAD_FIDELITY, "level_costs has 2"));
    CHECK(refused(plane<Real>().level_costs({}), MFT_BAD_FIDELITY, "level_costs is empty"));
    CHECK(refused(plane<Real>().rho_max(2), MFT_BAD_SETTING, "rho_max"));
    CHECK(refused(plane<Real>(0), MFT_BAD_BUDGET, "budget"));
    CHECK(refused(mftree::Config<Real>().budget(1), MFT_BAD_PARAMETERS, ""));

    char little[64];
    CHECK(thrown_by([&] { mftree::Search search(plane<Real>(), little); }).code() == MFT_NO_MEMORY);
}

template <class Real> void bad_call_throws_and_changes_nothing() {
    mftree::Search search(plane<Real>());
    const auto query = search.ask();
    CHECK(thrown_by([&] { search.best(); }).code() == MFT_NO_ANSWER);
    CHECK(thrown_by([&] { search.tell(query.ticket + 1, 0); }).code() == MFT_UNKNOWN_TICKET);
    CHECK(thrown_by([&] { search.tell(query.ticket, {0, -1}); }).code() == MFT_BAD_COST);
    CHECK(thrown_by([&] { search.add_earlier({1}, 1, 0); }).code() == MFT_BAD_POINT);
    CHECK(thrown_by([&] { search.restart({1}); }).code() == MFT_BAD_POINT);
    CHECK(mentions(thrown_by([&] { query.x["west"]; }).what(), "west"));
    CHECK(search.pending().size() == 1 && search.tell(query.ticket, 1));
}

int main() {
    IN_BOTH_TYPES(throwing_objective_fails_one_evaluation_and_the_search_goes_on);
    IN_BOTH_TYPES(throwing_progress_loses_no_evaluation);
    IN_BOTH_TYPES(throwing_curve_reaches_the_caller_from_every_call);
    IN_BOTH_TYPES(bad_config_names_its_cause);
    IN_BOTH_TYPES(bad_call_throws_and_changes_nothing);
}
