target_sources(native PRIVATE
  analysis.cpp
  assembly.cpp
  factorize.cpp
  front.cpp
  pivoting.cpp
  scaling.cpp
  substitution.cpp
  symmetry.cpp
  tasks.cpp)
