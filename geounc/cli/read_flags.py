"""The options that settle what a file leaves open. Each is also a key of the job file."""

from typing import Annotated

from typer import Option

Text = str | None

AngleUnit = Annotated[Text, Option(help="gon, deg or dms, where the file states none.")]
LengthUnit = Annotated[Text, Option(help="m, ft or us-ft, where the file states none.")]
Foot = Annotated[Text, Option(help='ft or us-ft, where the file says "feet".')]
AxisOrder = Annotated[Text, Option(help="EN if X is east, NE if X is north.")]
Columns = Annotated[Text, Option(help="Of a table with no header: PNEZD, or station,target,hz.")]
Decimal = Annotated[Text, Option(help="The decimal mark: . or ,")]
Encoding = Annotated[Text, Option(help="A code page, such as cp1250.")]
Station = Annotated[Text, Option(help="For setups that the file leaves unnamed: S1 or S1,S2.")]
Sheet = Annotated[Text, Option(help="One sheet of a workbook.")]
