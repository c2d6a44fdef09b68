// The methods that mftree is compared with. They know nothing of fidelity or noise, so they get full evaluations
// with one fixed seed, which makes the objective repeatable. Their answer is the best point that they saw.
#pragma once

#include "run.hpp"

Point search_at_random(Run &run);
Point search_with_direct(Run &run);
/// Starts at the centre, and again at a random point whenever it converges.
Point search_with_bobyqa(Run &run);
