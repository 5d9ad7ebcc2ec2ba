// A claim's letter. `claim_files` in participant/letter.py gives its figures and most of its words.
#import "style.typ": *
#show: styled.with("Settlement dispute " + page-data.number, size: 9.5pt)

#letterhead(page-data.sender, "Settlement dispute", page-data.facts)
#label("To") \
#strong(breakable(page-data.recipient, 40))
#v(2mm)
#text(size: 11pt, weight: "bold", breakable(page-data.about, 40))

#breakable(page-data.opening, 50)

#banner(page-data.headline, page-data.amount)

#text(size: 8.5pt, table(
  columns: (1fr, auto, auto, auto),
  align: (left, right, right, right),
  inset: (x: 1.8mm, y: 1.6mm),
  stroke: (_, y) => (bottom: if y == 0 { 0.8pt + ink } else { rule }),
  table.header(..("Charge", "Your statement", "Our calculation", "Difference").map(strong)),
  ..page-data.rows.map(row => (
    lines((breakable(row.charge, 40), ..if row.note != "" { (quiet(breakable(row.note, 40)),) })),
    ..row.amounts,
  )).flatten(),
  ..if page-data.rows.len() > 1 { ("Total", ..page-data.total).map(strong) },
))
#quiet(breakable(page-data.signs, 40))

#block(sticky: true, label("Grounds"))
#lines(page-data.reason.map(line => breakable(line, 60)))

#page-data.request

#v(4mm)
#lines(page-data.signer.map(line => breakable(line, 60)))

#if page-data.enclosures.len() > 0 [
  #v(4mm)
  #block(sticky: true, label("Enclosed"))
  #for (name, hash) in page-data.enclosures [
    #name \ #quiet[SHA-256 #hash] \
  ]
  #text(size: 8.5pt)[Open summary.html in the zip with any browser. It gives each step of our calculation, with its tariff
  clause and the rows of data that it rests on.]
]
