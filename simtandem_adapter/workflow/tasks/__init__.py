"""An experiment's tasks. Each reads files of the output folder, writes others, and keeps nothing.

So the same function runs in this process, in a worker, and as a job on a cluster.
"""
