"""How a run of `integrated` shares out its time, in the order of its steps.

Each share is of the time that is left when the step begins. A step that ends early leaves its time to the later
ones, and the search takes whatever remains. The values are settings by judgement, not derived from anything.
"""

# 1. First plans.
ROUGH_PLAN = 0.03  # Quick blocks and duties, so that there is a complete plan to save.
SEQUENTIAL = 0.25  # The sequential plan, on all workers.
SEQUENTIAL_WITH_PROOF = 0.5  # The same under `method: sequential`, where `certify` has to bound it too.
PAIRING = 0.85  # Of the sequential plan's time: pairing pieces in the joint model, where duties are of few.
OWN_START = 0.2  # The blocks that `search.start` names, and as much again for their duties.
COMPLETION = 0.4  # If trips are left out: the tree, which seeks blocks that can all be staffed.

# 2. Planning everything anew, on one worker.
WHOLE_PLAN = 0.85
WHOLE_PLAN_BEFORE_PROOF = 0.6  # Where the same worker has the proof still to do.
DIVE_BEFORE_DUTIES = 0.8  # Of that: a dive whose blocks then get duties from the start.
WITHOUT_HANDOVERS = 0.65  # Of that: the dives before those with handovers everywhere.
STEERING_LP = 0.4  # Of that, with no time for a dive: the LP alone, ...
STEERED_BLOCKS = 0.75  # ... and the search for blocks that follow it.
INTERLINING = 0.5  # Electric buses: annealing a dive's duties and blocks.

# 3. The proof, on another worker. These are shares of the proof's own time.
INDEPENDENT_BOUND = 0.05  # Where the joint LP is within reach; otherwise it takes all.
WITHOUT_BLOCK_COLUMNS = 0.6  # Electric buses in a large model: the bound with no block columns, ...
WITH_BLOCK_COLUMNS = 0.6  # ... and then with them.
QUICK_PRICING = 0.4  # The root LP before exhaustive pricing.
LARGE_TREE = 0.6  # A tree that cannot branch on links. It can close no gap, so the search gets the rest.

# 4. The search, on every worker that is free.
JOINT_REPAIR = 1 / 40  # Of the whole time limit: the most that one joint repair should take.
