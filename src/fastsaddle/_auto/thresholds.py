"""Every number that decides what the automatic solver does, each with its evidence."""

# The kind of A, by its mass term: what it does to a smooth vector, as a share of its diagonal.

# Below this, the diagonal of A costs more iterations than multigrid costs time.
MASS_LIKE = 0.25
# Down to this the diagonal still converges, so it is worth a try if multigrid stalls.
NEARLY_MASS_LIKE = 0.1
# A row whose other entries sum to less than this share of its diagonal, as a bubble's do, says
# nothing of the rest. Nor does one beside a boundary, whose sum is this many times the typical.
LEAST_COUPLING, BOUNDARY_SUM = 0.2, 8
# Where no more than this share of the rows says anything, A is all but diagonal.
TELLING_ROWS = 0.1
# Quadratic elements give a quarter of their rows no mass, so the typical row is above that.
TYPICAL_ROW = 0.35

# A row of a mass matrix sums to 2 or 2.5 times its diagonal, and that of a stiffness matrix beside
# a boundary to 1 at most. One far from both a boundary and a mass term sums to nothing.
POROUS_SUM, FREE_SUM = 1.2, 0.01
# The vertices' rows of a quadratic mass matrix do too, but their diagonals are half the others'.
POROUS_DIAGONAL = 4.0
# A region counts if it has this share of the rows: a dozen of a sample.
LEAST_REGION = 0.02

# Fields.

# A connected part of a diagonal block is a field of its own if it has this share of the unknowns.
LEAST_FIELD = 0.02
# Where the dual rows are negated, more than this share of the entries oppose their mirror images.
LEAST_OPPOSED = 0.02
# Rows at these quantiles of length stand for a flux and for the displacement beside it. The first
# are under this share of the second: 5 to 14 entries on triangles of the lowest order.
SHORT_AND_LONG_FIELDS, SHORTER_FIELD = (0.1, 0.9), 0.5
# A state and its control have at most this many unknowns for each adjoint. They have more entries
# in a column of B than a flux of the lowest order, which touches two cells.
MOST_CONTROLS, FLUX_COLUMN = 4, 2
# C is roughly a multiple of A if their rows' sums, as shares of the diagonal, differ by less. They
# differ by 2 between a mass and a stiffness matrix.
ROUGHLY_ALIKE = 0.9
# The coupling of paired fields has convection if more than this share of its entries are far from
# their mirror images.
CONVECTIVE_PAIRS = 0.1
# The share of primal unknowns with no diagonal entry for which A is augmented, and the multiple of
# the entries of K that this may add. Hubs and links need far less of both.
MOST_BARE, MOST_AUGMENTED = 0.01, 2.0
ONE_HUB = 6

# The inverse of A.

# Against this contrast in its diagonal, a first run in single precision gains nothing.
STRONG_CONTRAST = 1e5
# Past this one, inclusions give GMRES a plateau, which ends by itself and no smoother shortens.
PLATEAU_CONTRAST = 1e3
# Upwinded multigrid still converges at a mean mesh Péclet number of 1.4, and no longer at 7.
SWIFT_PECLET = 2.0
# A trial has this many iterations, unless it comes near the rounding of single precision.
TRIAL_ITERATIONS, TRIAL_GOAL = 6, 1e-3
# In it, factors leave less than the first share. Incomplete ones leave about 0.2 where a time
# step's mass term holds A, and more than the second where coarse levels are needed.
RATE_OF_FACTORS, RATE_WITHOUT_LEVELS = 0.01, 0.35
# The elongation is 2e-3 for a cube held on one face, and 7e-5 for a plate 8 times as wide as thick.
LONG_SPAN = 4e-4

# Hierarchical bases.

# With unknowns on edges, the longest rows are this many times the short ones: 19 to 9 for quadratic
# triangles. Vertices then have at most this share of the unknowns: a quarter, more at a boundary.
VERTEX_ROW, MOST_VERTICES = 1.4, 0.45
# The quantiles for short and long rows: above those at a boundary, and below a few dense ones.
SHORT_AND_LONG_ROWS = [0.3, 0.97]
# No row of a lowest-order flux is longer than this, but cancelled entries can make them uneven.
LOW_ORDER_ROW = 7
# A row may lack this share of the columns of one that it contains, as entries that have cancelled.
CANCELLED_ENTRIES = 0.1
# A row that sums to less than this share of its terms is that of a nodal stiffness matrix.
NODAL_SUM = 1e-7
# The coarsest meshes of the field suite have this share of inner rows. Over the vertices they leave
# less than the second share of what they leave over all unknowns.
INNER_ROWS, HIERARCHICAL_SUM = 0.03, 0.1
# This share of the vertices' rows cancels to 0.18 of its terms there, and to 0.49 in a mass matrix.
INNER_VERTICES, STIFFNESS_SUM = 0.1, 0.3
# A coarse level's factors may have this many times the entries of K. Quartic elements need 1.1.
COARSE_FACTORS = 2.0
# In search of hidden vertices: the iterations, of which 4 missed a tenth on a slender beam, and the
# share of its diagonal to which a vertex's row must then cancel.
HARMONIC_ITERATIONS, HIDDEN_SUM = 6, 0.15

# The Schur complement.

# For flow and elasticity it is about twice the diagonal of C + B diag(A)⁻¹ Bᴴ.
VISCOUS_WEIGHT = 0.5
# Where the mean block stands for coupled components, this weight saves a sixth of the iterations.
MEAN_BLOCK_WEIGHT = 0.3
# Beside a Laplacian that is solved exactly, high orders want less than this, and discontinuous
# pressures more: at 0.2 their iterations grow by half with the mesh.
WEIGHT_BESIDE_LAPLACIAN = 0.35
# A solid resists smooth pressures as a mass matrix does, whose rows sum to this many diagonals.
FIXED_STRESS_SHIFT = 3.0
# With more than this share of the diagonal of Ŝ in C, its diagonal alone is a poor inverse.
DOMINANT_C = 0.95
# This share of its diagonal makes the Laplacian of an enclosed flow regular, and harms no other.
LEAST_SHIFT = 1e-8
# Constraints lie on a surface if they touch less than this share of the primal unknowns.
SURFACE_SHARE = 0.25
# A square or a cube measures 2 to 5, or 30 with graded cells or bubbles. A channel that measures 80
# takes a third fewer iterations with a term for its walls.
MOST_ELONGATION = 50
# The constant pressure needs a term of its own if its energy lies between these multiples of the
# largest diagonal entry, as with one pinned unknown or a tiny C. Below them it is a null vector.
WEAK_CONSTANT = (1e-4, 4.0)
# Beyond this many constraints, the factors of a projection in three dimensions grow too large.
MOST_FACTORISED_CONSTRAINTS = 50_000

# Iterating.

# Convection and many outliers need many iterations, and lose much by a restart.
RESTART, LONG_RESTART = 60, 150
# The strategy in reserve costs as much as this many cheap iterations: 40 to set up, and 55 at over
# twice the price. A plateau gets the second number of iterations to end.
MOST_ITERATIONS_AHEAD, LEAST_TRIAL = 160, 20
# While A⁻¹ magnifies a smooth vector less than this, single-precision entries leave a run about
# three digits to win.
MOST_SINGLE_GAIN = 1e4
# What a run must gain for its solver to be kept, if there is another and if there is none.
LEAST_GAIN, LEAST_GAIN_OF_LAST = 2.0, 1.2
# Precision is not what stalled an iteration that never got its residual this low.
NEAR_ENOUGH = 1e-3
# Right-hand sides share their runs only if there are this many, and rows are this long: otherwise
# the vectors, not the matrices, are most of the traffic.
LEAST_COLUMNS, LEAST_ROW_LENGTH = 5, 28
# A shared run should gain three digits or more. A column that gains under half of them goes alone.
LEAST_SHARED_GAIN = 30
# A column in a shared run costs this share of one alone, or more: 0.5 to 1.1 on the model suite.
SHARED_COST = 0.5

# Iterating or factorising. Costs are in the bytes of `_direct.cost`.

# Set-up and iterations together on the gallery's Stokes problems: a fixed part, and the parts for
# each entry and for each unknown.
EASY_SOLVE, EASY_ENTRY, EASY_UNKNOWN = 5e7, 1000.0, 4000.0
# The least cost, in those easy solves, of any benchmark with a dearer smoother or rough pairs, with
# coupled components that need their own hierarchies, with convection, and with the solids' cycle.
MODEST_EFFORT, COUPLED_EFFORT, CONVECTIVE_EFFORT, SOLID_EFFORT = 2.0, 3.0, 3.0, 4.0
# The same where ties or stiff inclusions leave many outliers.
OUTLIER_EFFORT = 7.0
# K is analysed only if the forecast for the factors is within this share of what an analysis leaves
# of that cost. It can be half the truth, and an analysis in vain costs half an easy solve or more.
SAFE_FORECAST = 0.7
# The iterations before a rate is trusted. With factors it is steady from the first.
LEAST_ITERATIONS, LEAST_ITERATIONS_WITH_FACTORS = 8, 3
# The share of the latest iterations that gives the rate: the first few gain more than the rest.
RATE_SPAN = 0.75
# GMRES may start on a plateau, so it gets this share of a factorisation's cost to show its rate. On
# the benchmarks' histories, any share from 0.04 to 0.12 loses the same.
TRIAL_SHARE = 0.08
# A forecast is usually about this share of the true cost.
USUAL_FORECAST = 0.8
# Whoever gives hints for the iteration expects one, so factors must be this many times cheaper.
PATIENCE_WITH_HINTS = 5.0
# Single precision must save this share of the cost, since it may have to be given up.
LEAST_SAVING = 0.05
# Factors of earlier values take at least this many iterations, unless hardly anything has changed.
ITERATIONS_ON_OLD_FACTORS = 6

# Updates.

# A preconditioner is kept while the diagonals, apart from a factor for each block, and the mass
# term stay within this ratio of what it was made for: the iterations then grow by a fifth at most.
MOST_SPREAD = 2.0
# The same for the relative change in the other entries, and in the convection by itself.
MOST_CHANGE = 0.25
# Entries that cancel come and go. Within this share of their count, factors cost about the same.
ALIKE_ENTRIES = 0.1
# Past this ratio the coefficients are new ones, and so are the strong connections.
MOST_SPREAD_TO_COARSEN = 100.0
# Over ranks, an earlier preconditioner is tried while a product has changed by at most this share.
# Noise of that size doubles the iterations for Stokes flow, which costs as much as a set-up.
MOST_CHANGE_OF_PRODUCT = 0.05
# It is dropped after this multiple of its first iterations: a set-up costs 0.9 to 3.4 times those.
MOST_SLOWDOWN = 1.5

# Dirichlet rows.

# How far a diagonal must outweigh its row to swamp the norms of b, and for the rest to be lost.
DOMINANT, NEGLIGIBLE = 1e-6, 1e-17
