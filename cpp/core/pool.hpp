#pragma once

namespace fastsaddle {

// Between these two calls, which may nest, freed memory is kept for the next allocation. Clearing
// fresh pages would otherwise take a fifth of a solve. The last call returns it to the system.
void open_pool();
void close_pool();

struct Pool {
  Pool() { open_pool(); }
  ~Pool() { close_pool(); }
};

}  // namespace fastsaddle
