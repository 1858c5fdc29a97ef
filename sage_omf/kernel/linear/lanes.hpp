// Compiled once for each width by for_each_width.hpp.
#include "linear/krylov_lanes.hpp"
#include "linear/prime_lanes.hpp"
// These two build on the one above.
#include "linear/chain_lanes.hpp"
#include "linear/quotient_lanes.hpp"
