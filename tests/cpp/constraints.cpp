// Outputs with limits, constraints that are known in advance, and reading a search.
#include "check.hpp"

struct Trouble {};

template <class Real> mftree::Config<Real> part() {
    return plane<Real>(60).strategy(MFT_LEAN).noise(0).at_least("sum", 0).output("gap");
}

template <class Real> mftree::Outcome weigh(const mftree::Point<Real> &x) {
    return mftree::Outcome(bowl(x)).with_outputs({x["east"] + x["north"], x["east"] - x["north"]});
}

template <class Real> void the_answer_has_its_outputs_by_name() {
    mftree::Search search(part<Real>().history(100));
    const auto best = search.run(weigh<Real>);
    CHECK(best.feasible && best.outputs["sum"] >= 0 && best.outputs["gap"] == best.x[0] - best.x[1]);
    CHECK(best.output_errors["sum"] == 0 && search.best_confirmed().outputs == best.outputs);
    const auto history = search.history();
    CHECK(history.size() == best.evaluations);
    for (const auto &one : history) CHECK(one.value == bowl(one.x) && one.feasible == (one.outputs["sum"] >= 0));
}

template <class Real> void missing_outputs_are_refused_and_lose_nothing() {
    mftree::Search search(part<Real>());
    CHECK(thrown_by([&] { search.run(bowl<Real>); }).code() == MFT_BAD_CONSTRAINTS && search.pending().empty());
    const auto query = search.ask();
    CHECK(thrown_by([&] { search.tell(query.ticket, 1); }).code() == MFT_BAD_CONSTRAINTS);
    const auto too_few = [&] { search.tell(query.ticket, mftree::Outcome(1).with_outputs({1})); };
    CHECK(mentions(thrown_by(too_few).what(), "outputs has 1 values, not 2"));
    CHECK(search.tell(query.ticket, weigh(query.x)) && search.add_earlier({1, 1}, 1, 9, {2, 0}));
}

template <class Real> void outputs_without_a_cost_are_charged_as_reserved() {
    mftree::Search search(part<Real>().measured_cost());
    const auto query = search.ask();
    search.tell(query.ticket, weigh(query.x));
    CHECK(search.progress().spent == query.cost);
}

template <class Real> void the_callback_outlives_its_config_and_may_throw() {
    bool throws = false;
    const auto allowed = [&](const auto &x) { return throws ? throw Trouble{} : x["east"] > 2; };
    mftree::Search made(plane<Real>(30).strategy(MFT_LEAN).linear_at_least({0, 1}, 1).allowed(allowed));
    auto search = std::move(made);
    throws = true;
    thrown_by<Trouble>([&] { search.ask(); });
    thrown_by<Trouble>([&] { search.add_earlier({3, 3}, 1, 0); });
    CHECK(search.pending().empty() && search.progress().spent == 0 && !search.progress().has_answer);
    thrown_by<Trouble>([&] { mftree::Search{plane<Real>().allowed(allowed)}; });
    throws = false;
    search.run([](const auto &x) { return CHECK(x[0] > 2 && x[1] >= 1), bowl(x); });
    CHECK(plane<Real>().linear_at_most({1}, 0).check().code() == MFT_BAD_CONSTRAINTS);
}

template <class Real> void a_strategy_with_no_model_says_so() {
    mftree::Search search(part<Real>());
    search.run(weigh<Real>);
    CHECK(thrown_by([&] { search.predict({0, 0}); }).code() == MFT_NO_MODEL);
    CHECK(thrown_by([&] { search.importance(1); }).code() == MFT_NO_MODEL);
    CHECK(thrown_by([&] { search.agreement(1); }).code() == MFT_NO_MODEL);
}

template <class Real> void a_live_journal_can_be_viewed() {
    const std::string path = "view" + std::to_string(sizeof(Real)) + ".csv";
    const auto config = part<Real>().labelled("wood", {"oak", "ash"}).log_integer("nails", 1, 1000).budget(12);
    auto search = mftree::Search<Real>::open_journal(path, config);
    const auto best = search.run(weigh<Real>);
    const auto view = mftree::Search<Real>::view_journal(path);
    CHECK(view.best().x["nails"] == best.x["nails"] && view.best().outputs["sum"] == best.outputs["sum"]);
    CHECK(view.history().size() == best.evaluations);
    CHECK(thrown_by([] { mftree::Search<Real>::view_journal("none.csv"); }).code() == MFT_FILE_FAILED);
}

template <class Real> void a_snapshot_keeps_the_answer_and_its_outputs() {
    const auto config = part<Real>().budget(12).history(12);
    mftree::Search first(config), second(config);
    const auto best = first.run(weigh<Real>);
    const auto bytes = first.save();
    CHECK(thrown_by([&] { second.restore(bytes.data(), bytes.size() - 1); }).code() == MFT_BAD_FILE);
    second.restore(bytes.data(), bytes.size());
    CHECK(second.best().value == best.value && second.best().outputs["sum"] == best.outputs["sum"]);
}

int main() {
    IN_BOTH_TYPES(a_snapshot_keeps_the_answer_and_its_outputs);
    IN_BOTH_TYPES(missing_outputs_are_refused_and_lose_nothing);
    IN_BOTH_TYPES(outputs_without_a_cost_are_charged_as_reserved);
    IN_BOTH_TYPES(the_callback_outlives_its_config_and_may_throw);
    IN_BOTH_TYPES(a_strategy_with_no_model_says_so);
    IN_BOTH_TYPES(a_live_journal_can_be_viewed);
    IN_BOTH_TYPES(the_answer_has_its_outputs_by_name);
}
