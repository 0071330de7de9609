"""From the data that the subdomains send to the data that they receive. Start at `interfaces`.

On one mesh, neighbours swap their data. Otherwise `projection` carries the data between time
grids, `mortar` between the points of two faces, and `cross_points` joins four interfaces.
"""
