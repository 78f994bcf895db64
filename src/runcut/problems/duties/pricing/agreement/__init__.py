"""Pricing of duties under any labour agreement, by the kernel in native/agreement.

A contract is one duty type for the drivers of one depot. A stint is a task on a bus, or a leg by ride or staff car.
`Crewing` (model.py) is the master's model, and the place to start reading.
"""
