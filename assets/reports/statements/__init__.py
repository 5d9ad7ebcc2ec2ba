"""Each party's monthly statement, as a page, a workbook and CSV."""
