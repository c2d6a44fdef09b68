// Tunes the PD gains of a robot arm in MuJoCo. Low gains sag and trail; high ones amplify sensor noise, then shake.
// A level of fidelity sets the time step and the number of episodes.
#include "workload.hpp"

#include <mujoco/mujoco.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <random>
#include <stdexcept>
#include <string>

namespace {

constexpr int joints = 3;
constexpr double control_period = 0.01; // s
constexpr int ticks = 150;              // control periods in an episode
constexpr double move_time = 1.0;       // s; the arm then holds its pose
constexpr double reach = 1.0;           // rad either way, for the start and the goal
constexpr double least_payload = 0.1;   // kg
constexpr double most_payload = 1.5;    // kg
constexpr double angle_noise = 0.001;   // rad
constexpr double speed_noise = 0.03;    // rad/s
/// Milliradians of error that are as bad as 1 N m of torque change in a tick. Higher prefers softer gains.
constexpr double chatter_weight = 20;

struct Level {
    int steps_per_tick, episodes;
};
constexpr Level levels[] = {{1, 2}, {2, 4}, {5, 8}};
constexpr double cost_of(Level level) { return level.steps_per_tick * level.episodes; }
constexpr double level_costs[] = {cost_of(levels[0]) / cost_of(levels[2]), cost_of(levels[1]) / cost_of(levels[2]), 1};

using PerJoint = std::array<double, joints>;

/// One move between random poses with a random payload. Gives the RMS error in mrad plus the price of chatter.
double episode(mjModel *model, mjData *data, const double *gains, int steps_per_tick, std::mt19937_64 &random) {
    std::uniform_real_distribution<double> angle(-reach, reach), payload(least_payload, most_payload);
    std::normal_distribution<double> normal;
    const PerJoint start{angle(random), angle(random), angle(random)};
    const PerJoint goal{angle(random), angle(random), angle(random)};
    model->opt.timestep = control_period / steps_per_tick;
    model->body_mass[mj_name2id(model, mjOBJ_BODY, "payload")] = payload(random);
    mj_setConst(model, data);
    mj_resetData(model, data);
    mju_copy(data->qpos, start.data(), joints);

    PerJoint last_torque{};
    double squared_error = 0, squared_chatter = 0;
    for (int tick = 0; tick < ticks; tick++) {
        const double phase = mjPI * std::fmin(tick * control_period / move_time, 1);
        for (int joint = 0; joint < joints; joint++) {
            const double half_travel = (goal[joint] - start[joint]) / 2;
            const double error = start[joint] + half_travel * (1 - std::cos(phase)) - data->qpos[joint];
            const double speed_error = half_travel * mjPI / move_time * std::sin(phase) - data->qvel[joint];
            double torque = gains[2 * joint] * (error + angle_noise * normal(random));
            torque += gains[2 * joint + 1] * (speed_error + speed_noise * normal(random));
            squared_error += error * error;
            squared_chatter += std::pow(data->actuator_force[joint] - last_torque[joint], 2);
            last_torque[joint] = data->actuator_force[joint];
            data->ctrl[joint] = torque;
        }
        for (int step = 0; step < steps_per_tick; step++) mj_step(model, data);
        // MuJoCo resets a simulation that has blown up and carries on, so only its counters tell.
        for (int warning : {mjWARN_BADQACC, mjWARN_BADQVEL, mjWARN_BADQPOS, mjWARN_BADCTRL})
            if (data->warning[warning].number > 0) return NAN;
    }
    const double samples = ticks * joints;
    return 1000 * std::sqrt(squared_error / samples) + chatter_weight * std::sqrt(squared_chatter / samples);
}

/// Loads arm.xml, or the file that the environment's ARM_MODEL names.
std::shared_ptr<mjModel> load_model() {
    const char *chosen = std::getenv("ARM_MODEL");
    const std::string path = chosen ? chosen : ARM_XML;
    char error[512] = "";
    std::shared_ptr<mjModel> model(mj_loadXML(path.c_str(), nullptr, error, sizeof error), mj_deleteModel);
    if (!model) throw std::runtime_error(path + ": " + error);
    if (model->nq != joints || model->nu != joints || mj_name2id(model.get(), mjOBJ_BODY, "payload") < 0)
        throw std::runtime_error(path + ": the arm needs three joints, three motors and a body named payload");
    return model;
}

} // namespace

Workload make_workload() {
    static const char *const names[] = {"waist_p", "waist_d", "shoulder_p", "shoulder_d", "elbow_p", "elbow_d"};
    static const double lower[] = {10, 0.3, 10, 0.3, 10, 0.3}, upper[] = {2000, 60, 2000, 60, 2000, 60};
    static const int32_t kinds[] = {MFT_LOG, MFT_LOG, MFT_LOG, MFT_LOG, MFT_LOG, MFT_LOG};
    mft_config config = parameters(names, kinds, lower, upper);
    config.levels = std::size(levels);
    config.level_costs = level_costs;

    mju_user_warning = [](const char *) {}; // The default handler writes MUJOCO_LOG.TXT.
    const std::shared_ptr<mjModel> model = load_model();
    const std::shared_ptr<mjData> data(mj_makeData(model.get()), mj_deleteData);
    const auto loss = [model, data](const double *gains, const Trial &trial) {
        const Level level = levels[std::lround(trial.fidelity * (std::size(levels) - 1))];
        std::mt19937_64 random(trial.seed);
        double sum = 0;
        for (int count = 0; count < level.episodes; count++)
            sum += episode(model.get(), data.get(), gains, level.steps_per_tick, random);
        return sum / level.episodes;
    };
    return {config, loss, 5000};
}
