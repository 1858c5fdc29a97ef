// Compiled once for each width by for_each_width.hpp.
#include "linear/chain_lanes.hpp"
#include "linear/krylov_lanes.hpp"
