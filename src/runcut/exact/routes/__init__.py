"""What all problems share whose columns are routes from and to node 0.

The other nodes are stops, and stop `k` has row `k - 1`. A cost matrix is indexed by the node left and the node entered.
"""
