target_sources(native PRIVATE residual.cpp scales.cpp)
