target_sources(native PRIVATE
  bisection.cpp
  dissection.cpp
  elimination_tree.cpp
  estimate.cpp
  fill_reducing.cpp
  graph.cpp
  minimum_fill.cpp
  nodes.cpp
  separator.cpp)
