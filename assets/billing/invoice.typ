// An invoice. `Printer._page` in documents.py gives all of its words and figures.
#import "style.typ": *
#let figure-of(words) = {
  let (value, ..unit) = words.split(" ")
  if value != "" [#value \ #quiet(unit.join(" "))]
}

#show: styled.with(page-data.title + " " + page-data.number)

#letterhead(page-data.issuer, page-data.title, page-data.facts)
#grid(
  columns: (3fr, 2fr),
  column-gutter: 12mm,
  [
    #label("To") \
    #strong(breakable(page-data.recipient.name, 40)) \
    #lines(page-data.recipient.lines.map(line => breakable(line, 50)))
    #if page-data.recipient.for_party != "" [

      #label("On behalf of") \
      #breakable(page-data.recipient.for_party, 40)
    ]
  ],
  [
    #label("For") \
    #strong(page-data.service.first()) \
    #lines(page-data.service.slice(1))
  ],
)
#v(2mm)
#banner(page-data.headline, page-data.amount)
#grid(
  columns: (1fr,) * calc.max(1, page-data.payment.len()),
  column-gutter: 12mm,
  ..page-data.payment.map(((title, texts)) => [#label(title) \ #lines(texts.map(line => breakable(line, 40)))]),
)
#breakable(page-data.preface, 60)

#let sums = text(size: 8.5pt, grid(
  columns: (1fr, auto),
  column-gutter: 10mm,
  align(left, pad(top: 1.2mm, quiet(breakable(page-data.signs, 40)))),
  grid(
    columns: 2,
    align: (left, right),
    inset: (x: 1.8mm, y: 1.2mm),
    column-gutter: 6mm,
    ..page-data.sums.slice(0, -1).flatten(),
    ..if page-data.sums.len() > 1 { (grid.hline(stroke: 0.8pt + ink),) },
    ..page-data.sums.last().map(strong),
  ),
))
#let figures = if page-data.has_figures { ("Quantity", "Rate") } else { () }
#let numbers = figures + page-data.columns
#let widest = calc.max(0, ..page-data.rows.map(row => row.subject.len()))
#text(size: if numbers.len() > 3 { 7.5pt } else { 8.5pt }, table(
  columns: (if widest <= 13 { auto } else if numbers.len() > 3 { 28mm } else { 45mm }, 1fr, ..numbers.map(_ => auto)),
  align: (left, left, ..numbers.map(_ => right)),
  inset: (x: 1.8mm, y: 1.6mm),
  stroke: (_, y) => (bottom: if y == 0 { 0.8pt + ink } else { rule }),
  table.header(..(page-data.subject, "Charge", ..numbers).map(strong)),
  ..page-data.rows.map(row => (
    breakable(row.subject, 14),
    lines((row.charge, ..if row.note != "" { (quiet(breakable(row.note, 20)),) })),
    ..if page-data.has_figures { (figure-of(row.quantity), figure-of(row.rate)) },
    ..row.amounts,
  ).map(cell => table.cell(breakable: row.note.len() > 600, cell))).flatten(),
  // As a footer, the total is never alone on a page.
  table.footer(repeat: false, table.cell(colspan: 2 + numbers.len(), stroke: none, inset: (x: 0mm, top: 3mm), sums)),
))

#if page-data.interest.len() > 0 [
  #block(sticky: true, label("Interest"))
  #text(size: 7.5pt, table(
    columns: (auto, auto, auto, 1fr),
    align: (left, right, right, left),
    inset: (x: 1.5mm, y: 1.2mm),
    stroke: (x: none, top: none, bottom: rule),
    table.header(..("Period", "Days", "Rate", "Source").map(strong)),
    ..page-data.interest.flatten().map(cell => breakable(cell, 50)),
  ))
  #quiet(page-data.interest_note)
]
