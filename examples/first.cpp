#include <mftree.hpp>
#include <cstdio>

int main() {
    mftree::Config config;
    config.real("x", -5, 5).real("y", -5, 5).budget(50).cost([](double z) { return 0.05 + z * z; });
    auto simulate = [](auto &p, double z) { return (p["x"] - z) * (p["x"] - z) + (p["y"] + 2) * (p["y"] + 2); };
    auto best = mftree::Search(config).run(simulate);
    std::printf("f(%g, %g) = %g +- %g\n", best.x["x"], best.x["y"], best.value, best.std_error);
}
