"""The tools with which a program presents a month: charts, workbook sheets and pages."""
