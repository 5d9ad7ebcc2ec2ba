// What invoices and letters share.
#let page-data = json(bytes(sys.inputs.page))
#let ink = rgb("#1c2530")
#let rule = 0.4pt + rgb("#c9d0d8")
#let quiet(body) = text(fill: rgb("#56616d"), size: 7pt, body)
#let label(body) = quiet(upper(body))
#let lines(texts) = texts.join(linebreak())
// Lets a long id break anywhere, rather than run into the next column.
#let breakable(words, longest) = words.replace(regex("\S{" + str(longest) + ",}"), found => found.text.clusters().join("\u{200b}"))

#let styled(title, body, size: 8.5pt) = {
  set document(title: title)
  set text(font: json(bytes(sys.inputs.fonts)), fallback: false, size: size, fill: ink, lang: "en", hyphenate: false)
  set par(leading: 0.55em)
  set page(
    paper: "us-letter",
    margin: (x: 17mm, top: 18mm, bottom: 20mm),
    footer: context quiet[#title #h(1fr) Page #counter(page).display("1 of 1", both: true)],
  )
  body
}

#let letterhead(sender, title, facts) = [
  #grid(
    columns: (1fr, auto),
    column-gutter: 12mm,
    [
      #text(size: 12pt, weight: "bold", breakable(sender.name, 30))

      #lines(sender.lines.map(line => breakable(line, 50)))
    ],
    align(right)[
      #text(size: 17pt, weight: "bold", title)
      #v(-2mm)
      #grid(
        columns: 2,
        column-gutter: 5mm,
        row-gutter: 0.65em,
        ..facts.map(((name, value)) => (
          text(fill: rgb("#56616d"), name),
          layout(_ => box(width: calc.min(measure(value).width, 50mm), breakable(value, 24))),
        )).flatten()
      )
    ],
  )
  #v(2mm)
  #line(length: 100%, stroke: 1pt + ink)
]

#let banner(headline, amount) = block(fill: rgb("#eef1f4"), inset: 4mm, width: 100%, grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  align: horizon,
  text(size: 9.5pt, breakable(headline, 40)),
  text(size: 16pt, weight: "bold", amount),
))
