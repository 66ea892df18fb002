target_sources(native PRIVATE adapters.cpp crew.cpp memory.cpp operator.cpp threads.cpp)
