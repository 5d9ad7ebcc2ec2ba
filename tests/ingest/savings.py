"""The ways in which people save a table again. Each takes its dataset and rows of text, header first."""

import csv
import io
from datetime import datetime

import xlsxwriter
import xlwt


def as_text(rows, delimiter=",", encoding="utf-8", **options):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, **options).writerows(rows)
    return buffer.getvalue().encode(encoding)


def changed(dataset, rows, **by_kind):
    changes = [by_kind.get(dataset.column(name).kind, str) for name in rows[0]]
    return [
        rows[0],
        *([change(cell) if cell else "" for change, cell in zip(changes, row, strict=True)] for row in rows[1:]),
    ]


def moment(text):
    return datetime.fromisoformat(text + "-01" * (len(text) == 7))


def serial(text):
    return f"{(moment(text) - datetime(1899, 12, 30)).total_seconds() / 86400:.8f}"


def accounting(text):
    whole, _, fraction = text.lstrip("-").partition(".")
    body = f"${int(whole):,}.{fraction or '00'}"
    return f"({body})" if text.startswith("-") else body


def typed(dataset, rows):
    return changed(
        dataset,
        rows,
        number=float,
        integer=int,
        date=moment,
        instant=moment,
        month=moment,
        boolean=lambda text: text == "true",
    )


def xlsx(dataset, rows):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "m/d/yy h:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write(1, 1, "Monthly export")
        for number, row in enumerate(typed(dataset, rows), 3):
            sheet.write_row(number, 1, row)
    return buffer.getvalue()


def xls(dataset, rows):
    book, dated, buffer = xlwt.Workbook(), xlwt.easyxf(num_format_str="M/D/YY h:mm"), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for number, row in enumerate(typed(dataset, rows)):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell, *[dated] * isinstance(cell, datetime))
    book.save(buffer)
    return buffer.getvalue()


def cluttered(dataset, rows):
    total = ["Total", *("1" if dataset.column(name).kind == "number" else "" for name in rows[0][1:])]
    return as_text([["Monthly export"], [], rows[0], rows[1], [""] * len(rows[0]), *rows[2:], [], total])


def dated(form):
    def save(dataset, rows):
        day = form.partition(" %I")[0]
        return as_text(
            changed(
                dataset,
                rows,
                date=lambda t: moment(t).strftime(day),
                instant=lambda t: moment(t).strftime(form),
                month=lambda t: moment(t).strftime("%b %Y"),
            )
        )

    return save


SAVINGS = {
    "byte-order mark": lambda _, rows: as_text(rows, encoding="utf-8-sig"),
    "UTF-16 with tabs": lambda _, rows: as_text(rows, "\t", "utf-16"),
    "Windows-1252, all quoted": lambda _, rows: as_text([["Exporté"], *rows], encoding="cp1252", quoting=csv.QUOTE_ALL),
    "semicolons and decimal commas": lambda d, rows: as_text(
        changed(d, rows, number=lambda text: text.replace(".", ",")), ";"
    ),
    "xlsx": xlsx,
    "xls": xls,
    "title, empty and totals rows": cluttered,
    "headers reworded and reversed": lambda _, rows: as_text(
        [row[::-1] for row in [[f" {n.replace('_', ' ').title()} " for n in rows[0]], *rows[1:]]]
    ),
    "US dates, 12-hour clock": dated("%m/%d/%Y %I:%M %p"),
    "month names": dated("%d-%b-%y %I:%M:%S %p"),
    "spreadsheet dates": lambda d, rows: as_text(changed(d, rows, date=serial, instant=serial, month=serial)),
    "accounting numbers, Yes and No": lambda d, rows: as_text(
        changed(d, rows, number=accounting, boolean={"true": "Yes", "false": "NO"}.get)
    ),
}
