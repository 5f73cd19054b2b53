"""Invented STAR*NET data. A is at north 1000, east 2000; B 100 m north of it; P 100 m east."""

PLANE = """\
# A square corner
.UNITS Meters DMS
.ORDER NE AtFromTo
.2D
C A 1000 2000 ! ! 'nail
C B 1100 2000 ! !
M A-B-P 90-00-00 100.000 'fence
D B-P 141.4214 0.005
A B-P-A 45-00-00 3
B A-P N90-00-00E 5
"""

SPATIAL = """\
.UNITS Meters
.ORDER NE
.3D
C A 1000 2000 50 !!!
C B 1100 2000 50 ! ! *
DB A
DM B 0-00-00 100.000 90-00-00 1.5/1.5
DM P 90-00-00 100.499 84-17-22 & & 30 1.5/1.7
DM P 270-00-00 100.499 275-42-38 1.5/1.7
DE
TB A
T B 315-00-00 141.760 86-02-09
TE P
SS A-B-Q 180-00-00 20 90-00-00
L A-P 9.800 100 0.002
"""

PROJECT = """\
*STAR*NET 3
[Adjustment]
adjustment_type 2D
linear_units FeetUS
angle_output_units DMS
coordinate_order EN
angle_station_order From-At-To
scale_factor 0.9999
[Instrument]
distance_std_err 0.003
edm_ppm 2
angle_std_err 4
instrument_centering_error 0.001
[DataFileList]
3 "C:\\jobs\\DAY.DAT"
2 "unticked.dat"
[InstrumentLibrary]
instrument_name Fine
distance_std_err 0.001
angle_std_err 1
"""
