// Grounds as `clingo_control_ground` does, and keeps a gauge of which statement gringo is at. libclingo's C interface
// has no such hook, and a join can run for hours without making a rule. `gauge.rs` is the only caller.
//
// gringo's own statements do all the work, in their own order, so the ground program is the same.

#include <clingo/clingocontrol.hh>
#include <gringo/ground/statements.hh>

#include <algorithm>
#include <atomic>
#include <cstring>

using namespace Gringo;

namespace {

// As in `gauge.rs`. A spot is a line in the upper half and a column in the lower, or 0 for none.
struct Gauge {
    std::atomic<uint64_t> spot, instances, busiest;
};

struct Tally {
    Gauge &gauge;
    uint64_t &most_instances;
    uint64_t spot;
    uint64_t instances;

    void show() const {
        gauge.spot.store(spot, std::memory_order_relaxed);
        gauge.instances.store(instances, std::memory_order_relaxed);
    }
};

// Stands for the first literal of a join, which is matched once each time that the join runs.
struct Entrance : Ground::Binder {
    Entrance(Ground::UIdx inner, Tally &tally) : inner(std::move(inner)), tally(tally) {}

    void match(Logger &log) override {
        tally.show();
        inner->match(log);
    }
    bool next() override { return inner->next(); }
    IndexUpdater *getUpdater() override { return inner->getUpdater(); }
    void print(std::ostream &out) const override { inner->print(out); }

    Ground::UIdx inner;
    Tally &tally;
};

// Stands for the end of a join, which is reached once for each instance.
struct Exit : Ground::SolutionBinder {
    explicit Exit(Tally &tally) : tally(tally) {}

    void match(Logger &) override {
        tally.gauge.instances.store(++tally.instances, std::memory_order_relaxed);
        if (tally.instances > tally.most_instances) {
            tally.most_instances = tally.instances;
            tally.gauge.busiest.store(tally.spot, std::memory_order_relaxed);
        }
    }

    Tally &tally;
};

// Passes everything on to a statement, and marks both ends of the joins that it starts.
struct Watched : Ground::Statement {
    Watched(Ground::UStm inner, Tally tally) : inner(std::move(inner)), tally(tally) {}

    void enqueue(Ground::Queue &queue) override {
        const size_t before[] = {queue.queues[0].size(), queue.queues[1].size()};
        inner->enqueue(queue);
        for (size_t level = 0; level < 2; ++level) {
            for (size_t index = before[level]; index < queue.queues[level].size(); ++index) {
                auto &binders = queue.queues[level][index].get().binders;
                binders.back().index = std::make_unique<Exit>(tally);
                binders.front().index = std::make_unique<Entrance>(std::move(binders.front().index), tally);
            }
        }
    }
    void linearize(Context &context, bool positive, Logger &log) override {
        tally.show();
        inner->linearize(context, positive, log);
    }
    void startLinearize(bool active) override { inner->startLinearize(active); }
    bool isNormal() const override { return inner->isNormal(); }
    void analyze(Dep::Node &node, Dep &dep) override { inner->analyze(node, dep); }
    void print(std::ostream &out) const override { inner->print(out); }

    Ground::UStm inner;
    Tally tally;
};

// Clears the gauge, so that what follows is not laid to the statement before.
struct Pause : Ground::Statement {
    explicit Pause(Gauge &gauge) : gauge(gauge) {}

    void enqueue(Ground::Queue &) override {}
    void linearize(Context &, bool, Logger &) override { gauge.spot.store(0, std::memory_order_relaxed); }
    void startLinearize(bool) override {}
    bool isNormal() const override { return true; }
    void analyze(Dep::Node &, Dep &) override {}
    void print(std::ostream &) const override {}

    Gauge &gauge;
};

template <class Kind> struct Body : Kind {
    static const Ground::ULitVec *of(Ground::Statement &statement) {
        auto *own = dynamic_cast<Kind *>(&statement);
        return own ? &(own->*&Body::lits_) : nullptr;
    }
};

// A statement has lost its place by now, but its variables have not, and an interval has become a variable. Those
// that stand for a part's parameters lie before the statement.
uint64_t spot_of(Ground::Statement &statement) {
    const Ground::ULitVec *body = Body<Ground::AbstractRule>::of(statement);
    body = body ? body : Body<Ground::AbstractStatement>::of(statement);
    VarTermBoundVec variables;
    for (size_t index = 0; body && index < body->size(); ++index) {
        (*body)[index]->collect(variables);
    }

    uint64_t spot = 0;
    for (const auto &variable : variables) {
        const Location &at = variable.first->loc();
        if (std::strcmp(at.beginFilename.c_str(), "<block>") == 0 && !variable.first->name.startsWith("#Inc")) {
            spot = std::max(spot, uint64_t(at.beginLine) << 32 | at.beginColumn);
        }
    }
    return spot;
}

// Hands `@` calls to a function of the C interface's kind.
struct Calls : Context {
    Calls(clingo_ground_callback_t answer, void *data) : answer(answer), data(data) {}

    SymVec call(const Location &at, String name, SymSpan arguments, Logger &) override {
        const char *file = at.beginFilename.c_str();
        clingo_location_t location{file, file, at.beginLine, at.endLine, at.beginColumn, at.endColumn};
        auto keep = [](const clingo_symbol_t *symbols, size_t count, void *values) {
            std::for_each(symbols, symbols + count, [&](uint64_t it) { static_cast<SymVec *>(values)->emplace_back(it); });
            return true;
        };
        SymVec values;
        auto *first = reinterpret_cast<const clingo_symbol_t *>(arguments.first);
        if (!answer(&location, name.c_str(), first, arguments.size, data, keep, &values)) {
            throw std::runtime_error("a call failed");
        }
        return values;
    }
    bool callable(String) override { return true; }
    void exec(String, Location, String) override {}

    clingo_ground_callback_t answer;
    void *data;
};

void ground(ClingoControl &control, const clingo_part_t *parts, size_t count, Context *calls, Gauge &gauge) {
    // With no part, this only rewrites and checks what has been added.
    control.ground({}, nullptr);
    if (count == 0 || !control.update()) {
        return;
    }

    Ground::Parameters parameters;
    std::set<Sig> signatures;
    std::for_each(parts, parts + count, [&](const clingo_part_t &part) {
        parameters.add(part.name, SymVec(part.params, part.params + part.size));
        signatures.emplace(part.name, uint32_t(part.size), false);
    });
    Ground::Program program = control.prg_.toGround(signatures, control.out_->data, control.logger_);

    program.prepare(parameters, *control.out_, control.logger_);

    uint64_t most_instances = 0;
    Ground::Statement::Dep::ComponentVec components;
    for (const auto &component : program) {
        components.emplace_back(std::move(const_cast<Ground::UStmVec &>(component.first)), component.second);
        for (Ground::UStm &statement : components.back().first) {
            if (uint64_t spot = spot_of(*statement)) {
                statement = std::make_unique<Watched>(std::move(statement), Tally{gauge, most_instances, spot, 0});
            }
        }
    }
    components.emplace_back();
    components.back().first.push_back(std::make_unique<Pause>(gauge));

    Ground::Program watched({}, std::move(components));
    control.scripts_.withContext(calls, [&](Context &context) { watched.ground(context, *control.out_, control.logger_); });
}

} // namespace

extern "C" bool aspkern_ground(clingo_control_t *control, const clingo_part_t *parts, size_t count,
                               clingo_ground_callback_t answer, void *data, Gauge *gauge) {
    try {
        Calls calls(answer, data);
        ground(static_cast<ClingoControl &>(*control), parts, count, answer ? &calls : nullptr, *gauge);
        return true;
    } catch (const std::bad_alloc &) {
        clingo_set_error(clingo_error_bad_alloc, "out of memory");
    } catch (const std::exception &error) {
        clingo_set_error(clingo_error_runtime, error.what());
    } catch (...) {
        clingo_set_error(clingo_error_unknown, "gringo failed");
    }
    return false;
}
