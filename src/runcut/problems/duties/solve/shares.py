"""How a run for duties shares out its time, in the order of its steps.

Each share is of the time that is left when the step begins. A step that ends early leaves its time to the later
ones, and the search takes whatever remains. The values are settings by judgement, not derived from anything.
"""

# 1. Blocks.
BLOCKS = 0.4  # The search for the cheapest. An assignment is of no use until it ends, so it may take all.
DEPOTS = 0.2  # Choosing depots for given blocks.
INTERLINING = 0.5  # Under the basic kernel, where the trial duties are the first plan.
INTERLINING_FOR_TRIAL = 0.35  # Under the general kernel, where they are only a guide.

# 2. A first legal plan.
DIAGNOSIS = 0.25  # Proving that some uncovered task has no legal duty.
TIGHT_RULES = 0.4  # Basic kernel: a dive and a tree, where greedy duties strand work.
FIRST_MENDING = 0.25  # General kernel: a quick search with penalties on the faults.
MENDING = 0.5  # General kernel: the same search after a dive.
COMPLETING_TREE = 0.6  # General kernel: the tree, which finds a legal plan or rules it out.
SOLVE_DEPOT_TREES, CERTIFY_DEPOT_TREES = 0.3, 0.6  # A tree for each choice of depots of a few given blocks.

# 3. If there is none: each round of cutting blocks or leaving trips out.
ROUND = 0.2
OTHER_DEPOTS = 0.5  # Each further try at staffing given blocks from other depots.
RESUMING = 0.5  # Repairing an outdated start plan. With locks there is no other way, so it may take all.
RESUMING_ROUND = 0.4

# 4. Better duties from the LP of all the work.
TRADING = 0.5  # Basic kernel: annealing the first duties.
PRICING = 0.9  # Basic kernel: the LP and its dive.
ROOT_LP = 0.4  # General kernel: the LP.
MAIN_RELIEFS = 0.3  # General kernel: of an LP's own time, that on the main relief points alone.
DIVE = 0.7  # General kernel: the first dive.
MORE_DIVES = 0.4  # General kernel: all further dives. It is halved where one worker must also prove.

# 5. The proof, beside the search.
PROOF_ON_ONE_WORKER = 0.6  # The search has the rest, so that `certify` ends with a plan as good as `solve`'s.
# These are shares of the proof's own time.
ROOT_BOUND = 0.3  # Going on with the root LP by exhaustive pricing.
TREE_TURN = 0.2  # A turn of the tree, after which it must have raised the bound.
HEURISTIC_ROOT = 0.45  # Cars or rides under the basic limits: the root LP by heuristic pricing.
RELAXED_LEAD = 0.5  # The head start of the tree with relaxed transport.
REAL_TRANSPORT = 0.1  # Finding real rides and cars for each plan of that tree.
