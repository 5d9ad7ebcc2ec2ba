// An invoice. `Printer._page` in documents.py gives all of its words and figures.
#let page-data = json(bytes(sys.inputs.page))
#let ink = rgb("#1c2530")
#let rule = 0.4pt + rgb("#c9d0d8")
#let quiet(body) = text(fill: rgb("#56616d"), size: 7pt, body)
#let label(body) = quiet(upper(body))
#let lines(texts) = texts.join(linebreak())
// Lets a long id break anywhere, rather than run into the next column.
#let breakable(words, longest) = words.replace(regex("\S{" + str(longest) + ",}"), found => found.text.clusters().join("\u{200b}"))
#let figure-of(words) = {
  let (value, ..unit) = words.split(" ")
  if value != "" [#value \ #quiet(unit.join(" "))]
}

#set document(title: page-data.title + " " + page-data.number)
#set text(font: json(bytes(sys.inputs.fonts)), fallback: false, size: 8.5pt, fill: ink, lang: "en", hyphenate: false)
#set par(leading: 0.55em)
#set page(
  paper: "us-letter",
  margin: (x: 17mm, top: 18mm, bottom: 20mm),
  footer: context quiet[#page-data.title #page-data.number #h(1fr) Page #counter(page).display("1 of 1", both: true)],
)

#grid(
  columns: (1fr, auto),
  column-gutter: 12mm,
  [
    #text(size: 12pt, weight: "bold", breakable(page-data.issuer.name, 30))

    #lines(page-data.issuer.lines.map(line => breakable(line, 50)))
  ],
  align(right)[
    #text(size: 17pt, weight: "bold", page-data.title)
    #v(-2mm)
    #grid(
      columns: 2,
      column-gutter: 5mm,
      row-gutter: 0.65em,
      ..page-data.facts.map(((name, value)) => (
        text(fill: rgb("#56616d"), name),
        layout(_ => box(width: calc.min(measure(value).width, 50mm), breakable(value, 24))),
      )).flatten()
    )
  ],
)
#v(2mm)
#line(length: 100%, stroke: 1pt + ink)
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
#block(fill: rgb("#eef1f4"), inset: 4mm, width: 100%, grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  align: horizon,
  text(size: 9.5pt, breakable(page-data.headline, 40)),
  text(size: 16pt, weight: "bold", page-data.amount),
))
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
