target_sources(native PRIVATE blocks.cpp labels.cpp pairs.cpp clusters.cpp identical_components.cpp structure.cpp survey.cpp vertices.cpp)
