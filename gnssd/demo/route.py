"""The demo's drive: a loop south of Ostrzeszów.

It starts in 1965 zone 1 and enters zone 4 within half a minute. Further west it crosses the
meridian of 18°, from zone 4 to zone 3 of 1942 and from UTM zone 34 to 33.
"""

# WGS-84 (lat, lon); the last point joins the first.
ROUTE = (
    (51.3500, 18.0790),
    (51.3500, 18.0680),
    (51.3535, 18.0560),
    (51.3530, 18.0420),
    (51.3480, 18.0300),
    (51.3490, 18.0120),
    (51.3540, 17.9960),
    (51.3500, 17.9850),
    (51.3400, 17.9870),
    (51.3340, 18.0020),
    (51.3330, 18.0250),
    (51.3370, 18.0480),
    (51.3360, 18.0720),
    (51.3400, 18.0920),
    (51.3480, 18.0930),
)
SPEED_M_S = 25.0
