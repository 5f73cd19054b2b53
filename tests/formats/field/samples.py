"""One invented setup, written in every format.

From S1 (instrument height 1.5 m), with a target height of 1.8 m:
B at 0°, zenith 90°, 100 m; then P at 45°30'00", zenith 88°12'36", 123.456 m.
"""

import io
import math

import openpyxl

GON = math.pi / 200
HZ, ZENITH = 45.5 / 0.9, 88.21 / 0.9


def m5(information, *blocks):
    cells = [f"{label:<2} {value:>14} {unit:<4}" for label, value, unit in map(_three, blocks)]
    cells += [" " * 22] * (3 - len(cells))
    return f"For M5|Adr 00001|{information:<31}|{'|'.join(cells)}| \n"


def m5_point(name, code, *blocks):
    return m5(f"PI1 {'':10}{code:>5}{name:>12}", *blocks)


def _three(block):
    return [*block.split(), "", "", ""][:3]


def sdr(kind, names, numbers, widths=(16, 16)):
    cells = [name.rjust(widths[0]) for name in names]
    return kind + "".join(cells + [number.ljust(widths[1]) for number in numbers]) + "\n"


def sdr_header(flags, date="01-Feb-24 10:00 "):
    return f"00NMSDR33 V04-04.02 0000{date}{flags}\n"


def jobxml(records):
    return f'<?xml version="1.0"?>\n<JOBFile>\n<FieldBook>\n{records}</FieldBook>\n</JOBFile>\n'


def jobxml_shot(name, hz, zenith, distance, extra="", bearing="4"):
    return (
        f"<PointRecord><Name>{name}</Name>{extra}\n<Circle><HorizontalCircle>{hz}</HorizontalCircle>"
        f"<VerticalCircle>{zenith}</VerticalCircle><EDMDistance>{distance}</EDMDistance></Circle>\n"
        f"<StationID>3</StationID><BackBearingID>{bearing}</BackBearingID><TargetID>5</TargetID>"
        "</PointRecord>\n"
    )


def landxml(survey, units='Metric linearUnit="meter" angularUnit="decimal dd.mm.ss"'):
    return (
        '<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.1">\n'
        f"<Units><{units}/></Units>\n<Survey>\n{survey}</Survey>\n</LandXML>\n"
    )


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


JOBXML_SETUP = """\
<InstrumentRecord ID="1"><Model>T1</Model>
<HorizontalAnglePrecision>0.0009</HorizontalAnglePrecision>
<EDMPrecision>0.002</EDMPrecision><EDMppm>3</EDMppm><CenteringError>0.001</CenteringError>
<BacksightCenteringError>0.004</BacksightCenteringError></InstrumentRecord>
<AtmosphereRecord ID="2"><Pressure>990</Pressure><Temperature>25</Temperature><PPM>12</PPM>
<ApplyPPMToRawDistances>true</ApplyPPMToRawDistances></AtmosphereRecord>
<StationRecord ID="3"><StationName>S1</StationName><TheodoliteHeight>1.5</TheodoliteHeight>
<InstrumentID>1</InstrumentID><AtmosphereID>2</AtmosphereID></StationRecord>
<BackBearingRecord ID="4"><BackSight>B</BackSight><Face1HorizontalCircle>0</Face1HorizontalCircle>
<OrientationCorrection>90</OrientationCorrection></BackBearingRecord>
<TargetRecord ID="5"><PrismConstant>-0.03</PrismConstant>
<TargetHeight>1.8</TargetHeight></TargetRecord>
"""

SAMPLES = {
    "Leica GSI": """\
410001+00000002 42....+000000S1 43....+00001500
110002+0000000B 21.324+00000000 22.324+09000000 31..00+00100000 51..1.+0012-034 87..10+00001800
*110003+000000000000000P 21.324+0000000004530000 22.324+0000000008812360 \
31..06+0000000001234560 87..10+0000000000001800
""",
    "Sokkia SDR": sdr_header("113111")
    + sdr("02TP", ["S1"], ["2000", "1000", "50", "1.5"])
    + sdr("07TP", ["S1", "B"], ["90", "0"])
    + sdr("03NM", [], ["1.8"])
    + sdr("09F1", ["S1", "B"], ["100", "90", "0"])
    + sdr("09F1", ["S1", "P"], ["123.456", "88.21", "45.5", "FENCE"]),
    "Carlson RW5": """\
JB,NMJ,DT02-01-2024,TM10:00:00
MO,AD0,UN1,SF1.00000000,EC0,EO0.0,AU0
OC,OPS1,N 2000.000,E 1000.000,EL50.000,--NAIL
LS,HI1.500,HR1.800
BK,OPS1,BPB,BS90.0000,BC0.0000
BD,OPS1,FPB,AR0.0000,ZE90.0000,SD100.000,--
SS,OPS1,FPP,AR45.3000,ZE88.1236,SD123.456,--FENCE,OLD
""",
    "Nikon RAW": """\
CO,Nikon RAW data format V2.00
CO,Dist Units: Metres
CO,Angle Units: DDDMMSS
CO,Coord Order: NEZ
MP,S1,,2000.000,1000.000,50.000,NAIL
CO,Temp:68F Press:760mmHg Prism:-30 01-Feb-2024 10:00:00
ST,S1,,B,,1.500,90.0000,0.0000
F1,B,1.800,100.000,0.0000,90.0000,10:01:00
SS,P,1.800,123.456,45.3000,88.1236,10:02:00,FENCE
""",
    "Topcon GTS-7": """\
JOB     J
UNITS   M,D
STN     S1,1.500,NAIL
XYZ     1000.000,2000.000,50.000
BKB     B,90.0000,0.0000
BS      B,1.800
SD      0.00000,90.00000,100.000
SS      P,1.800,FENCE
SD      45.30000,88.12360,123.456
""",
    "Trimble M5": m5("TI  KN STAT")
    + m5_point("B", "A", "SD 100.000 m", "Hz 0.0000 DMS", "V1 90.0000 DMS")
    + m5_point("S1", "S", "Y 1000.000 m", "X 2000.000 m", "Z 50.000 m")
    + m5("TI", "", "Om 9.0000 DMS")
    + m5("TI  POLAR")
    + m5("TI  INPUT", "th 1.800 m", "ih 1.500 m")
    + m5_point("P", "", "SD 123.456 m", "Hz 45.3000 DMS", "V1 88.1236 DMS"),
    "Trimble JobXML": jobxml(
        "<PointRecord><Name>S1</Name><SurveyMethod>KeyedIn</SurveyMethod><Grid><North>2000</North>"
        "<East>1000</East><Elevation>50</Elevation></Grid></PointRecord>\n"
        + JOBXML_SETUP
        + jobxml_shot("B", 0, 90, 100)
        + jobxml_shot("P", 45.5, 88.21, 123.456)
    ),
    "LandXML": landxml("""\
<CgPoints><CgPoint name="S1">2000 1000 50</CgPoint></CgPoints>
<InstrumentSetup id="a" stationName="S1" instrumentHeight="1.5"/>
<ObservationGroup><Backsight setupID="a" circle="0." azimuth="90">
<BacksightPoint pntRef="B"/></Backsight>
<RawObservation horizAngle="0." zenithAngle="90" slopeDistance="100">
<TargetPoint pntRef="B"/></RawObservation>
<RawObservation horizAngle="45.3" zenithAngle="88.1236" slopeDistance="123.456" targetHeight="1.8">
<TargetPoint name="P"/></RawObservation></ObservationGroup>
"""),
    "CSV": """\
station,target,set,hz [dms],zenith [dms],slope,hi,ht
S1,B,1,0.0000,90.0000,100.000,1.500,1.800
S1,P,1,45.3000,88.1236,123.456,1.500,1.800
""",
}
