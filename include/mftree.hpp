// mftree for C++17: a header-only wrapper of mftree.h, whose comments say what each setting and call does.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// An error throws mftree::Error. Without exceptions the call returns instead: a Status that is false, or an object
// that is false and has a status.

#ifndef MFTREE_HPP
#define MFTREE_HPP

#include <mftree.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <memory>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

// Each mode has its own namespace, so that one program can hold files of both. So has each version of these types,
// which grow with the C structs: its number must rise whenever one of them changes.
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define MFTREE_THROWS 1
#define MFTREE_MODE v2_with_exceptions
#else
#define MFTREE_THROWS 0
#define MFTREE_MODE v2_without_exceptions
#endif

namespace mftree {
inline namespace MFTREE_MODE {

/// What a call did. It is true unless it is an error.
class Status {
public:
    Status(mft_status code = MFT_OK, std::string cause = {}) : code_(code), cause_(std::move(cause)) {}
    explicit operator bool() const { return code_ >= 0; }
    mft_status code() const { return code_; }
    const char *message() const { return cause_.empty() ? mft_status_text(code_) : cause_.c_str(); }

private:
    mft_status code_;
    std::string cause_;
};

class Error : public std::runtime_error {
public:
    explicit Error(const Status &status) : std::runtime_error(status.message()), code_(status.code()) {}
    mft_status code() const { return code_; }

private:
    mft_status code_;
};

/// How an evaluation ended. A plain number converts to it. With no cost, a query is charged as reserved.
class Outcome {
public:
    Outcome(double value, std::optional<double> cost = {}) : value_(value), cost_(cost) {}
    static Outcome failed(std::optional<double> cost = {}) {
        return {std::numeric_limits<double>::quiet_NaN(), cost};
    }
    static Outcome cancelled(double cost = 0) {
        Outcome outcome = failed(cost);
        outcome.cancelled_ = true;
        return outcome;
    }

    /// The same, with a value for each of the config's outputs: any range of numbers, or a list in braces.
    template <class Range = std::initializer_list<double>> Outcome with_outputs(const Range &values) const {
        Outcome outcome = *this;
        outcome.outputs_.assign(std::begin(values), std::end(values));
        return outcome;
    }

private:
    template <class> friend class Search;
    std::vector<double> outputs_;
    double value_;
    std::optional<double> cost_;
    bool cancelled_ = false;
};

namespace detail {

template <class Real> struct Api {
    static_assert(sizeof(Real) == 0, "mftree works in double or float");
};

#define MFTREE_API(Real, prefix)                                          \
    template <> struct Api<Real> {                                        \
        using Config = prefix##_config;                                   \
        using Query = prefix##_query;                                     \
        using Report = prefix##_report;                                   \
        using Result = prefix##_result;                                   \
        using Search = prefix##_search;                                   \
        using Evaluation = prefix##_evaluation;                           \
        MFTREE_CALL(prefix, add_earlier_with) MFTREE_CALL(prefix, history) \
        MFTREE_CALL(prefix, best_constraints)                             \
        MFTREE_CALL(prefix, best_confirmed_constraints)                   \
        MFTREE_CALL(prefix, predict) MFTREE_CALL(prefix, importance)      \
        MFTREE_CALL(prefix, agreement)                                    \
        MFTREE_CALL(prefix, check) MFTREE_CALL(prefix, memory_size)       \
        MFTREE_CALL(prefix, init) MFTREE_CALL(prefix, restart)            \
        MFTREE_CALL(prefix, ask) MFTREE_CALL(prefix, ask_within)          \
        MFTREE_CALL(prefix, tell) MFTREE_CALL(prefix, tell_with)          \
        MFTREE_CALL(prefix, add_earlier) MFTREE_CALL(prefix, set_budget)  \
        MFTREE_CALL(prefix, best) MFTREE_CALL(prefix, best_confirmed)     \
        MFTREE_CALL(prefix, save) MFTREE_CALL(prefix, restore)            \
        MFTREE_CALL(prefix, pending) MFTREE_CALL(prefix, progress)        \
        MFTREE_HOSTED_CALLS(prefix)                                       \
    };
// Not function pointers: the address of a function in a DLL is no constant.
#define MFTREE_CALL(prefix, name) \
    template <class... Arguments> static auto name(Arguments... arguments) { return prefix##_##name(arguments...); }
#ifdef MFT_BARE_METAL
#define MFTREE_HOSTED_CALLS(prefix)
#else
#define MFTREE_HOSTED_CALLS(prefix)                                                               \
    using View = prefix##_view;                                                                   \
    MFTREE_CALL(prefix, journal_open) MFTREE_CALL(prefix, add_table) MFTREE_CALL(prefix, retry)   \
    MFTREE_CALL(prefix, view_open) MFTREE_CALL(prefix, view_history) MFTREE_CALL(prefix, view_close)
#endif
MFTREE_API(double, mft)
MFTREE_API(float, mftf)
#undef MFTREE_API
#undef MFTREE_CALL
#undef MFTREE_HOSTED_CALLS

/// Every error leaves through here.
inline Status checked(Status status) {
#if MFTREE_THROWS
    if (!status) throw Error(status);
#endif
    return status;
}

/// Makes a C call whose last two arguments take the cause of an error.
template <class Call> Status explained(Call call) {
    char text[1024] = "";
    const mft_status code = call(text, sizeof text);
    return {code, text};
}

/// Calls `action`, and returns what it threw.
template <class Action> std::exception_ptr caught(Action &&action) {
#if MFTREE_THROWS
    try {
        action();
    } catch (...) {
        return std::current_exception();
    }
#else
    action();
#endif
    return nullptr;
}

template <class Struct> Struct sized() {
    Struct empty{};
    empty.size = sizeof empty;
    return empty;
}

/// The C API reads 0 as "not given".
template <class Real> Real given(Real value) { return value == 0 ? static_cast<Real>(MFT_ZERO) : value; }

inline Status check_length(const char *field, std::size_t length, std::size_t dim, mft_status error) {
    if (length == dim) return MFT_OK;
    return {error, field + (" has " + std::to_string(length)) + " values, not " + std::to_string(dim)};
}

/// An argument that is any contiguous range of `Real`, or a list in braces.
template <class Real> struct Values : std::vector<Real> {
    Values() = default;
    Values(std::initializer_list<Real> list) : std::vector<Real>(list) {}
    template <class Range, class = std::enable_if_t<
                               std::is_convertible_v<decltype(std::data(std::declval<const Range &>())), const Real *>>>
    Values(const Range &range) : std::vector<Real>(std::data(range), std::data(range) + std::size(range)) {}
};

using Names = std::vector<std::string>;

inline std::vector<const char *> c_strings(const Names &names) {
    std::vector<const char *> pointers;
    for (const std::string &name : names) pointers.push_back(name.empty() ? nullptr : name.c_str());
    return pointers;
}

/// This many cancellations in a row stop a run, as in mft_run_with.
inline constexpr int most_cancellations = 100;

struct KeepGoing {
    template <class Result> void operator()(const Result &) const {}
};

} // namespace detail

/// The values of the parameters, or of the outputs: a vector that can also be read by name.
template <class Real = double> class Point : public std::vector<Real> {
public:
    Point() = default;
    using std::vector<Real>::operator[];

    /// An unknown name throws Error. Without exceptions it aborts, as `at` does.
    Real operator[](std::string_view name) const {
        for (std::size_t index = 0; names_ && index < names_->size(); ++index)
            if ((*names_)[index] == name) return this->at(index);
        const Status fault = detail::checked({MFT_BAD_PARAMETERS, "no parameter is named " + std::string(name)});
        std::fprintf(stderr, "mftree: %s\n", fault.message());
        std::abort();
    }

private:
    template <class> friend class Config;
    template <class> friend class Search;
    std::shared_ptr<const detail::Names> names_;
};

/// mft_result: the value, its standard error, and the state of the run.
template <class Real = double> using Result = typename detail::Api<Real>::Result;

/// mft_query with its point. It is false if there is none: `status` is then MFT_WAIT, MFT_DONE or an error.
template <class Real = double> struct Query : detail::Api<Real>::Query {
    Point<Real> x;
    Status status;
    explicit operator bool() const { return status.code() == MFT_OK; }
};

/// mft_evaluation with its point and its outputs.
template <class Real = double> struct Evaluation : detail::Api<Real>::Evaluation {
    Point<Real> x, outputs;
};

/// What a call read, which is false if `status` is an error.
template <class Value> struct Reply : Value {
    Status status;
    explicit operator bool() const { return static_cast<bool>(status); }
};

/// What the model expects, without the noise.
template <class Real = double> struct Prediction {
    Real mean, std_error;
};

/// How well a fidelity agrees with the full one.
template <class Real = double> struct Agreement {
    Real correlation;
};

/// mft_result with the best point, and the outputs there with their standard errors.
template <class Real = double> struct Answer : Result<Real> {
    Point<Real> x;
    Status status;
    Point<Real> outputs{}, output_errors{};
    explicit operator bool() const { return status.code() == MFT_OK; }
};

#ifndef MFT_BARE_METAL
/// mft_table_report. The status's message sums it up.
struct TableReport : mft_table_report {
    Status status;
    explicit operator bool() const { return static_cast<bool>(status); }
};

/// A ready `progress` for a run: mft_print_progress.
inline constexpr struct PrintProgress {
    void operator()(const mft_result &result) const { mft_print_progress(&result, nullptr); }
    void operator()(const mftf_result &result) const { mftf_print_progress(&result, nullptr); }
} print_progress;

/// Draws a journal as an SVG.
inline Status plot_journal(const std::string &journal, const std::string &svg) {
    const auto call = [&](auto... text) { return mft_journal_plot(journal.c_str(), svg.c_str(), text...); };
    return detail::checked(detail::explained(call));
}
#endif

/// A problem, and how to search it. It minimises, and owns copies of all that it is given.
template <class Real = double> class Config {
    using Api = detail::Api<Real>;
    using Values = detail::Values<Real>;
    using Curve = std::function<Real(Real)>;
    using Allowed = std::function<bool(const Point<Real> &)>;
    static constexpr Real endless = std::numeric_limits<Real>::infinity();

public:
    /// Each of these adds a parameter, after those that it has.
    Config &real(std::string name, Real lower, Real upper) { return add(name, MFT_REAL, lower, upper); }
    Config &log(std::string name, Real lower, Real upper) { return add(name, MFT_LOG, lower, upper); }
    Config &integer(std::string name, Real lower, Real upper) { return add(name, MFT_INTEGER, lower, upper); }
    Config &fixed(std::string name, Real value) { return add(name, MFT_FIXED, value, value); }
    /// Its values are 0 to `choices` - 1.
    Config &categorical(std::string name, std::size_t choices) {
        return add(name, MFT_CATEGORICAL, 0, static_cast<Real>(choices) - 1);
    }
    /// Its values are the labels' indices. Journals and tables hold the labels, which may not contain `|`.
    Config &labelled(std::string name, const detail::Names &labels) {
        categorical(name, labels.size());
        for (const std::string &label : labels) labels_.back() += label + '|';
        if (!labels.empty()) labels_.back().pop_back();
        if (fault_ && labels_.back().empty()) fault_ = {MFT_BAD_PARAMETERS, names_.back() + " has no labels"};
        return *this;
    }
    Config &log_integer(std::string name, Real lower, Real upper) { return add(name, MFT_LOG_INTEGER, lower, upper); }
    /// Adds a real parameter for each pair of bounds, named for its index: x0, x1, and so on.
    Config &bounds(const Values &lower, const Values &upper) {
        if (fault_) fault_ = detail::check_length("upper", upper.size(), lower.size(), MFT_BAD_PARAMETERS);
        for (std::size_t index = 0; fault_ && index < lower.size(); ++index) real({}, lower[index], upper[index]);
        return *this;
    }

    /// Each of these adds an output that evaluations report: C's constraint values. With no limit it is only recorded.
    Config &output(const std::string &name, Real lower = -endless, Real upper = endless) {
        output_names_.push_back(name.empty() ? "c" + std::to_string(output_names_.size()) : name);
        output_lower_.push_back(lower);
        output_upper_.push_back(upper);
        return *this;
    }
    Config &at_most(const std::string &name, Real upper) { return output(name, -endless, upper); }
    Config &at_least(const std::string &name, Real lower) { return output(name, lower, endless); }

    /// Each of these adds a linear constraint, with a coefficient for each parameter.
    Config &linear(Values coefficients, Real lower, Real upper) {
        linear_.push_back(std::move(coefficients));
        linear_lower_.push_back(lower);
        linear_upper_.push_back(upper);
        return *this;
    }
    Config &linear_at_most(Values coefficients, Real upper) { return linear(std::move(coefficients), -endless, upper); }
    Config &linear_at_least(Values coefficients, Real lower) { return linear(std::move(coefficients), lower, endless); }
    /// A search keeps a copy, and calls it for as long as it lives.
    Config &allowed(Allowed of_point) { return set(allowed_, std::move(of_point)); }

    Config &objective_name(std::string name) { return set(objective_name_, std::move(name)); }
    Config &history(std::size_t evaluations) { return set(plain_.history, evaluations); }
    Config &maximize() { return set(plain_.goal, MFT_MAXIMIZE); }
    Config &strategy(int32_t constant) { return set(plain_.strategy, constant); }
    Config &budget(Real total) { return set(plain_.budget, total); }
    Config &seed(uint64_t value) { return set(plain_.seed, value); }
    /// Here 0 is a target like any other.
    Config &target(Real value) { return set(plain_.target, detail::given(value)); }
    /// Here 0 means noiseless.
    Config &noise(Real deviation) { return set(plain_.noise, detail::given(deviation)); }
    Config &guess(Values x, Real radius = 0) { return set(guess_, std::move(x)).set(plain_.guess_radius, radius); }
    Config &max_pending(std::size_t queries) { return set(plain_.max_pending, queries); }
    Config &capacity(std::size_t nodes) { return set(plain_.capacity, nodes); }

    Config &cost(Curve of_fidelity) { return set(cost_, std::move(of_fidelity)); }
    Config &min_fidelity(Real least) { return set(plain_.min_fidelity, least); }
    Config &levels(uint32_t count) { return set(plain_.levels, count); }
    Config &level_costs(Values costs) { return set(level_costs_, std::move(costs)); }
    Config &measured_cost() { return set(plain_.measured_cost, 1); }

    Config &nu(Real value) { return set(plain_.nu, detail::given(value)); }
    Config &rho(Real value) { return set(plain_.rho, detail::given(value)); }
    Config &rho_max(Real value) { return set(plain_.rho_max, detail::given(value)); }
    Config &bias(Curve of_fidelity) { return set(bias_, std::move(of_fidelity)); }

    /// Says what is wrong, by field and index, instead of throwing it.
    Status check() const {
        return read_explained([](auto... arguments) { return Api::check(arguments...); });
    }

    /// The bytes that serve the budget fully, or 0 if the config is wrong.
    std::size_t memory_size() const {
        std::size_t bytes = 0;
        read([&](const typename Api::Config &config) { return bytes = Api::memory_size(&config), Status(); });
        return bytes;
    }

private:
    template <class> friend class Search;

    /// What the trampolines see. The curves are called only while the config is read, and `allowed` later too.
    struct Reading {
        const Config &config;
        Allowed allowed;
        Point<Real> x;
        std::exception_ptr thrown;
        /// What `allowed` is taken to say for the rest of a call, once it has thrown.
        bool verdict_after_throw;
    };

    std::unique_ptr<Reading> new_reading() const {
        std::unique_ptr<Reading> reading(new Reading{*this, allowed_, {}, nullptr, false});
        if (allowed_) reading->x.names_ = std::make_shared<const detail::Names>(names_);
        return reading;
    }

    static int allows(const Real *x, std::size_t dim, void *user) {
        Reading &reading = *static_cast<Reading *>(user);
        bool verdict = reading.verdict_after_throw;
        const auto ask = [&] { reading.x.assign(x, x + dim), verdict = reading.allowed(reading.x); };
        if (!reading.thrown) reading.thrown = detail::caught(ask);
        return verdict;
    }

    /// No exception may pass through the library, so it waits in the Reading.
    template <Curve Config::*curve> static Real trampoline(Real fidelity, void *user) {
        Reading &reading = *static_cast<Reading *>(user);
        Real value = std::numeric_limits<Real>::quiet_NaN();
        if (!reading.thrown) reading.thrown = detail::caught([&] { value = (reading.config.*curve)(fidelity); });
        return value;
    }

    /// Calls `action` with the C config, and then rethrows what a callback threw.
    template <class Action> Status read(Action action) const { return read(*new_reading(), action); }

    template <class Action> Status read(Reading &reading, Action action) const {
        if (Status fault = check_lengths(); !fault) return fault;
        const auto names = detail::c_strings(names_), labels = detail::c_strings(labels_);
        const auto output_names = detail::c_strings(output_names_);
        std::vector<Real> coefficients;
        for (const Values &row : linear_) coefficients.insert(coefficients.end(), row.begin(), row.end());

        typename Api::Config config = plain_;
        config.dim = names.size();
        config.names = names.data();
        config.kinds = kinds_.data();
        config.lower = lower_.data();
        config.upper = upper_.data();
        config.labels = labels.data();
        config.constraints = output_names.size();
        config.constraint_names = output_names.data();
        config.constraint_lower = output_lower_.data();
        config.constraint_upper = output_upper_.data();
        config.linear_constraints = linear_.size();
        config.linear_coefficients = coefficients.data();
        config.linear_lower = linear_lower_.data();
        config.linear_upper = linear_upper_.data();
        config.user = &reading;
        if (!objective_name_.empty()) config.objective_name = objective_name_.c_str();
        if (allowed_) config.allowed = allows;
        if (cost_) config.cost = trampoline<&Config::cost_>;
        if (bias_) config.bias = trampoline<&Config::bias_>;
        if (guess_) config.guess = guess_->data();
        if (level_costs_) {
            config.level_costs = level_costs_->data();
            config.levels = static_cast<uint32_t>(std::min<std::size_t>(level_costs_->size(), UINT32_MAX));
        }
        Status status = action(config);
        if (reading.thrown) std::rethrow_exception(std::exchange(reading.thrown, nullptr));
        return status;
    }

    /// Like read, for a `call(config, text, length)`.
    template <class Call> Status read_explained(Call call) const { return read_explained(*new_reading(), call); }

    template <class Call> Status read_explained(Reading &reading, Call call) const {
        return read(reading, [&](const typename Api::Config &config) {
            return detail::explained([&](auto... text) { return call(&config, text...); });
        });
    }

    /// The C API sees no lengths, so it cannot check them.
    Status check_lengths() const {
        if (!fault_) return fault_;
        if (level_costs_ && level_costs_->empty()) return {MFT_BAD_FIDELITY, "level_costs is empty"};
        if (level_costs_ && plain_.levels != 0 && plain_.levels != level_costs_->size())
            return detail::check_length("level_costs", level_costs_->size(), plain_.levels, MFT_BAD_FIDELITY);
        for (const Values &row : linear_)
            if (row.size() != names_.size())
                return detail::check_length("a linear constraint", row.size(), names_.size(), MFT_BAD_CONSTRAINTS);
        return guess_ ? detail::check_length("guess", guess_->size(), names_.size(), MFT_BAD_POINT) : Status();
    }

    Config &add(const std::string &name, int32_t kind, Real lower, Real upper) {
        names_.push_back(name.empty() ? "x" + std::to_string(names_.size()) : name);
        labels_.emplace_back();
        kinds_.push_back(kind);
        lower_.push_back(lower);
        upper_.push_back(upper);
        return *this;
    }

    template <class Field, class Value> Config &set(Field &field, Value &&value) {
        field = std::forward<Value>(value);
        return *this;
    }

    typename Api::Config plain_ = detail::sized<typename Api::Config>();
    detail::Names names_, labels_, output_names_;
    std::string objective_name_;
    std::vector<int32_t> kinds_;
    std::vector<Real> lower_, upper_, output_lower_, output_upper_, linear_lower_, linear_upper_;
    std::vector<Values> linear_;
    Allowed allowed_;
    std::optional<Values> guess_, level_costs_;
    Curve cost_, bias_;
    Status fault_;
};

/// A search. It can be moved but not copied, and belongs to one thread at a time.
template <class Real = double> class Search {
    using Api = detail::Api<Real>;
    using Values = detail::Values<Real>;

public:
    /// In memory of its own, as much as serves the budget.
    explicit Search(const Config<Real> &config) {
        const std::size_t bytes = config.memory_size();
        owner_ = Owner(::operator new(bytes, std::nothrow), [](void *memory) { ::operator delete(memory); });
        start(config, owner_.get(), bytes);
    }

    /// In the caller's contiguous range, which must outlive the search and stay where it is.
    template <class Range> Search(const Config<Real> &config, Range &memory) {
        static_assert(std::is_trivially_copyable_v<std::remove_pointer_t<decltype(std::data(memory))>>);
        start(config, std::data(memory), std::size(memory) * sizeof *std::data(memory));
    }

#ifndef MFT_BARE_METAL
    /// Opens the journal at `path`, or creates it, and gives its search as the rows leave it.
    static Search open_journal(const std::string &path, const Config<Real> &config) {
        mft_journal *journal = nullptr;
        typename Api::Search *handle = nullptr;
        Search search;
        search.reading_ = config.new_reading();
        search.status_ = config.read_explained(*search.reading_, [&](auto *plain, auto... text) {
            const mft_status code = Api::journal_open(path.c_str(), plain, &journal, &handle, text...);
            search.owner_ = Owner(journal, [](void *open) { mft_journal_close(static_cast<mft_journal *>(open)); });
            return code;
        });
        search.journalled_ = true;
        search.adopt(handle, config.names_, config.output_names_);
        return search;
    }

    /// Reads a journal as it is now, with no lock and no config. Nothing that is done to this search is stored, and
    /// its `history` is the journal's.
    static Search view_journal(const std::string &path) {
        typename Api::View *view = nullptr;
        const typename Api::Config *problem = nullptr;
        typename Api::Search *handle = nullptr;
        Search search;
        search.status_ = detail::explained(
            [&](auto... text) { return Api::view_open(path.c_str(), &view, &problem, &handle, text...); });
        search.owner_ = Owner(view, [](void *open) { Api::view_close(static_cast<typename Api::View *>(open)); });
        search.viewed_ = true;
        detail::Names names, output_names;
        if (problem) {
            names.assign(problem->names, problem->names + problem->dim);
            output_names.assign(problem->constraint_names, problem->constraint_names + problem->constraints);
        }
        search.adopt(handle, names, output_names);
        return search;
    }

    /// The attempts that are left for a query that died with a former process: see mft_retry. After an error it is 0.
    std::size_t retry(uint64_t ticket) {
        std::size_t attempts_left = 0;
        checked(Api::retry(handle(), ticket, &attempts_left));
        return attempts_left;
    }

    /// What the journal held when it was opened. Without a journal it is all 0.
    mft_journal_info journal_info() const {
        auto info = detail::sized<mft_journal_info>();
        if (journalled_) checked(mft_journal_describe(static_cast<mft_journal *>(owner_.get()), &info));
        return info;
    }

    /// Adds the rows of the user's own table as earlier evaluations. `config` is the search's, and
    /// `options.size` need not be set.
    TableReport add_table(const Config<Real> &config, const std::string &path, mft_table_options options = {}) {
        auto report = detail::sized<mft_table_report>();
        options.size = sizeof options;
        const Status status = checked(config.read_explained([&](auto *plain, auto... text) {
            return Api::add_table(handle(), plain, path.c_str(), &options, &report, text...);
        }));
        return {report, status};
    }
#endif

    /// Frees the memory or closes the journal now, as the destructor would. The search is then false.
    void close() { *this = Search(); }

    /// How the constructor ended, for programs without exceptions.
    const Status &status() const { return status_; }
    explicit operator bool() const { return handle() != nullptr; }
    /// For calls to the C API.
    typename Api::Search *handle() const { return handle_.get(); }

    /// Evaluates `objective(x, fidelity)`, or `objective(x)`, until the run ends, and gives the answer.
    /// `progress(result)` follows each evaluation, and stops the run if it returns true.
    /// If the objective throws, that evaluation counts as failed, and the search can go on.
    template <class Objective, class Progress = detail::KeepGoing>
    Answer<Real> run(Objective &&objective, Progress &&progress = {}) {
        const auto plain = [&](const Query<Real> &query) {
            if constexpr (std::is_invocable_v<Objective &, const Point<Real> &, Real>)
                return objective(query.x, query.fidelity);
            else
                return objective(query.x);
        };
        return run_with(plain, progress);
    }

    /// Like run, for an `objective(query)` that needs the level or the seed.
    template <class Objective, class Progress = detail::KeepGoing>
    Answer<Real> run_with(Objective &&objective, Progress &&progress = {}) {
        const Status status = repeat(objective, progress, UINT64_MAX);
        return status ? best() : fetch<Answer<Real>>([&](auto...) { return status; });
    }

    /// One slice of run_with. Its code is MFT_DONE once it finds the run over.
    template <class Objective> Status run_for(Objective &&objective, uint64_t evaluations) {
        return repeat(objective, detail::KeepGoing(), evaluations);
    }

    Query<Real> ask() {
        return ask_by([&](auto... outputs) { return Api::ask(handle(), outputs...); });
    }

    Query<Real> ask_within(Real max_cost) {
        return ask_by([&](auto... outputs) { return Api::ask_within(handle(), max_cost, outputs...); });
    }

    Status tell(uint64_t ticket, const Outcome &outcome) {
        auto report = detail::sized<typename Api::Report>();
        report.value = static_cast<Real>(outcome.value_);
        if (!outcome.cost_ && outcome.outputs_.empty()) return checked(Api::tell(handle(), ticket, report.value));
        std::vector<Real> outputs;
        for (const double output : outcome.outputs_) outputs.push_back(static_cast<Real>(output));
        if (Status fault = attach(outputs, report); !fault) return fault;
        report.outcome = outcome.cancelled_ ? MFT_CANCELLED : MFT_EVALUATED;
        // Where costs are measured, a report without one would count as free.
        report.cost = detail::given(outcome.cost_ ? static_cast<Real>(*outcome.cost_) : reserved_for(ticket));
        return checked(Api::tell_with(handle(), ticket, &report));
    }

    /// The queries in flight.
    std::vector<Query<Real>> pending() const {
        std::vector<Query<Real>> queries(progress().pending);
        for (std::size_t index = 0; index < queries.size(); ++index) queries[index] = in_flight(index);
        return queries;
    }

    Status add_earlier(const Values &x, Real fidelity, Real value) {
        if (Status fault = check_point("x", x); !fault) return fault;
        return checked(Api::add_earlier(handle(), x.data(), fidelity, value));
    }

    Status add_earlier(const Values &x, Real fidelity, Real value, Values outputs) {
        auto report = detail::sized<typename Api::Report>();
        report.value = value;
        if (Status fault = check_point("x", x); !fault) return fault;
        if (Status fault = attach(outputs, report); !fault) return fault;
        return checked(Api::add_earlier_with(handle(), x.data(), fidelity, &report));
    }

    /// In these three, `output` is MFT_OBJECTIVE or the index of an output.
    Reply<Prediction<Real>> predict(const Values &x, Real fidelity = 1, int32_t output = MFT_OBJECTIVE) {
        Reply<Prediction<Real>> reply{{missing, missing}, check_point("x", x)};
        if (!reply) return reply;
        reply.status = checked(Api::predict(handle(), output, x.data(), fidelity, &reply.mean, &reply.std_error));
        return reply;
    }

    Reply<Point<Real>> importance(int32_t output = MFT_OBJECTIVE) {
        Reply<Point<Real>> reply{blank(names_), {}};
        reply.status = checked(Api::importance(handle(), output, reply.data()));
        return reply;
    }

    Reply<Agreement<Real>> agreement(Real fidelity, int32_t output = MFT_OBJECTIVE) {
        Reply<Agreement<Real>> reply{{missing}, {}};
        reply.status = checked(Api::agreement(handle(), output, fidelity, &reply.correlation));
        return reply;
    }

    /// The evaluations, oldest first.
    Reply<std::vector<Evaluation<Real>>> history() const {
        Reply<std::vector<Evaluation<Real>>> list{};
        for (;;) {
            Evaluation<Real> next{detail::sized<typename Api::Evaluation>(), blank(names_), blank(output_names_)};
            const Status status = checked(read_history(list.size(), next.x.data(), next.outputs.data(), &next));
            if (!status) list.status = status;
            if (status.code() != MFT_OK) return list;
            list.push_back(std::move(next));
        }
    }

    Status set_budget(Real budget) { return checked(Api::set_budget(handle(), budget)); }

    /// `guess` may be empty, and `flags` MFT_KEEP_NOISE.
    Status restart(const Values &guess = {}, Real radius = 0, uint32_t flags = 0) {
        if (Status fault = guess.empty() ? Status() : check_point("guess", guess); !fault) return fault;
        Status status = checked(Api::restart(handle(), guess.empty() ? nullptr : guess.data(), radius, flags));
        if (status) interrupted_ = false;
        return status;
    }

    /// A snapshot, which needs a `history`.
    Reply<std::vector<unsigned char>> save() const {
        Reply<std::vector<unsigned char>> bytes{};
        std::size_t length = 0;
        bytes.status = checked(Api::save(handle(), nullptr, length, &length));
        bytes.resize(length);
        if (bytes.status) bytes.status = checked(Api::save(handle(), bytes.data(), length, &length));
        return bytes;
    }

    /// Takes up a snapshot, in a new search of the same problem.
    Status restore(const void *bytes, std::size_t length) { return checked(Api::restore(handle(), bytes, length)); }

    /// Having no answer yet is an error: progress().has_answer says whether there is one.
    Answer<Real> best() const {
        Answer<Real> answer = fetch<Answer<Real>>([&](auto... outputs) { return Api::best(handle(), outputs...); });
        return completed(std::move(answer), [&](auto... arrays) { Api::best_constraints(handle(), arrays...); });
    }

    Answer<Real> best_confirmed() const {
        const auto call = [&](auto... outputs) { return Api::best_confirmed(handle(), outputs...); };
        const auto read = [&](auto... arrays) { Api::best_confirmed_constraints(handle(), arrays...); };
        return completed(fetch<Answer<Real>>(call), read);
    }

    Result<Real> progress() const {
        auto result = detail::sized<Result<Real>>();
        checked(Api::progress(handle(), &result));
        return with_stop(result);
    }

private:
    /// Leaves a search that was moved from without a handle. There is nothing to free.
    struct Forget {
        void operator()(typename Api::Search *) const {}
    };

    using Owner = std::unique_ptr<void, void (*)(void *)>;

    static constexpr Real missing = std::numeric_limits<Real>::quiet_NaN();

    Search() = default;

    void start(const Config<Real> &config, void *memory, std::size_t bytes) {
        status_ = config.check();
        if (status_ && !memory) status_ = MFT_NO_MEMORY;
        typename Api::Search *search = nullptr;
        const auto init = [&](const auto &plain) { return Api::init(memory, bytes, &plain, &search); };
        if (status_) status_ = config.read(*(reading_ = config.new_reading()), init);
        adopt(search, config.names_, config.output_names_);
    }

    void adopt(typename Api::Search *search, const detail::Names &names, const detail::Names &output_names) {
        handle_.reset(search);
        names_ = std::make_shared<const detail::Names>(names);
        output_names_ = std::make_shared<const detail::Names>(output_names);
        detail::checked(status_);
    }

    /// A search that could not be made gives that cause for every call.
    Status checked(Status status) const {
        if (reading_ && reading_->thrown) std::rethrow_exception(std::exchange(reading_->thrown, nullptr));
#ifndef MFT_BARE_METAL
        if (status.code() == MFT_JOURNAL_FAILED) {
            auto *journal = static_cast<mft_journal *>(owner_.get());
            const Status cause = detail::explained([&](auto... text) { return mft_journal_error(journal, text...); });
            if (cause.code() == status.code()) status = cause;
        }
#endif
        return detail::checked(status_ ? std::move(status) : status_);
    }

    Status check_point(const char *field, const Values &x) const {
        if (!handle()) return checked(MFT_NULL_POINTER);
        return checked(detail::check_length(field, x.size(), names_->size(), MFT_BAD_POINT));
    }

    Status attach(std::vector<Real> &outputs, typename Api::Report &report) const {
        if (outputs.empty() || !handle()) return {};
        report.constraints = outputs.data();
        return checked(detail::check_length("outputs", outputs.size(), output_names_->size(), MFT_BAD_CONSTRAINTS));
    }

    Real reserved_for(uint64_t ticket) const {
        auto query = detail::sized<typename Api::Query>();
        Point<Real> x = blank(names_);
        for (std::size_t index = 0; Api::pending(handle(), index, x.data(), &query) == MFT_OK; ++index)
            if (query.ticket == ticket) break;
        return query.cost;
    }

    static Point<Real> blank(const std::shared_ptr<const detail::Names> &names) {
        Point<Real> point;
        point.names_ = names;
        point.assign(names ? names->size() : 0, missing);
        return point;
    }

    template <class Read> Answer<Real> completed(Answer<Real> answer, Read read) const {
        answer.outputs = answer.output_errors = blank(output_names_);
        if (answer && !answer.outputs.empty()) read(answer.outputs.data(), answer.output_errors.data());
        return with_stop(std::move(answer));
    }

    mft_status read_history(std::size_t index, Real *x, Real *outputs, typename Api::Evaluation *evaluation) const {
#ifndef MFT_BARE_METAL
        const auto *view = static_cast<typename Api::View *>(owner_.get());
        if (viewed_) return Api::view_history(view, index, x, outputs, evaluation);
#endif
        return Api::history(handle(), index, x, outputs, evaluation);
    }

    /// If `allowed` throws, the search must not learn that points are bad. So it hears that all are allowed, and the
    /// query that it then gives is cancelled.
    template <class Call> Query<Real> ask_by(Call call) {
        interrupted_ = false;
        return fetch<Query<Real>>([&](Real *x, typename Api::Query *query) {
            if (!reading_) return call(x, query);
            reading_->verdict_after_throw = true;
            const mft_status status = call(x, query);
            reading_->verdict_after_throw = false;
            auto report = detail::sized<typename Api::Report>();
            report.outcome = MFT_CANCELLED;
            if (status == MFT_OK && reading_->thrown) Api::tell_with(handle(), query->ticket, &report);
            return status;
        });
    }

    /// Makes a Query or an Answer from a C call that writes a point and a struct.
    template <class Filled, class Call> Filled fetch(Call call) const {
        using Plain = std::conditional_t<std::is_same_v<Filled, Query<Real>>, typename Api::Query, Result<Real>>;
        Filled reply{detail::sized<Plain>(), blank(names_), {}};
        reply.status = checked(call(reply.x.data(), static_cast<Plain *>(&reply)));
        return reply;
    }

    Query<Real> in_flight(std::size_t index) const {
        return fetch<Query<Real>>([&](auto... outputs) { return Api::pending(handle(), index, outputs...); });
    }

    /// The loop is here and not in the library, which therefore cannot know that a callback stopped it.
    template <class Filled> Filled with_stop(Filled reply) const {
        if (interrupted_ && reply.stop == MFT_RUNNING) reply.stop = MFT_STOP_CALLBACK;
        return reply;
    }

    /// Counts an attempt at the first query in flight, and fails it if it has crashed too many processes.
    Status drop_crashing() {
#ifndef MFT_BARE_METAL
        for (std::size_t left = 0; journalled_ && left == 0 && progress().pending > 0;)
            if (Status status = checked(Api::retry(handle(), in_flight(0).ticket, &left)); !status) return status;
#endif
        return {};
    }

    template <class Objective, class Progress>
    Status repeat(Objective &objective, Progress &&watch, uint64_t evaluations) {
        interrupted_ = false;
        constexpr bool gives_number = std::is_arithmetic_v<std::invoke_result_t<Objective &, const Query<Real> &>>;
        if (gives_number && output_names_ && !output_names_->empty())
            return checked({MFT_BAD_CONSTRAINTS, "the config has outputs, so the objective must return an Outcome"});
        for (int cancellations = 0; evaluations > 0 && !interrupted_; --evaluations) {
            if (Status status = drop_crashing(); !status) return status;
            Result<Real> result = progress();
            const Query<Real> query = result.pending > 0 ? in_flight(0) : ask();
            if (!query) return query.status;
            if (Status status = evaluate(objective, query); !status) return status;
            const uint64_t told = std::exchange(result, progress()).evaluations;
            cancellations = result.evaluations == told ? cancellations + 1 : 0;
            if constexpr (std::is_void_v<decltype(watch(std::as_const(result)))>)
                watch(std::as_const(result));
            else
                interrupted_ = static_cast<bool>(watch(std::as_const(result)));
            if (cancellations == detail::most_cancellations) interrupted_ = true;
        }
        return MFT_OK;
    }

    template <class Objective> Status evaluate(Objective &objective, const Query<Real> &query) {
#if MFTREE_THROWS
        Outcome outcome = Outcome::failed();
        try {
            outcome = objective(query);
        } catch (...) {
            // The objective's exception matters more than an error here, after which the query stays in flight.
            Api::tell(handle(), query.ticket, std::numeric_limits<Real>::quiet_NaN());
            throw;
        }
        return tell(query.ticket, outcome);
#else
        return tell(query.ticket, objective(query));
#endif
    }

    /// The search's own memory, or its journal, or null.
    Owner owner_{nullptr, nullptr};
    std::unique_ptr<typename Api::Search, Forget> handle_;
    std::unique_ptr<typename Config<Real>::Reading> reading_;
    std::shared_ptr<const detail::Names> names_, output_names_;
    Status status_;
    bool journalled_ = false, viewed_ = false, interrupted_ = false;
};

} // namespace MFTREE_MODE
} // namespace mftree

#undef MFTREE_THROWS
#undef MFTREE_MODE

#endif // MFTREE_HPP
