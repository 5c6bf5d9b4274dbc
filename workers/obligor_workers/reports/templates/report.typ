// The paged form of a report. Its data are described in reports/layout.py.
#let report = json(bytes(sys.inputs.report))
#let figures = json(bytes(sys.inputs.figures))

#let (ink, grey, rule) = (rgb("#1d2733"), rgb("#5b6572"), rgb("#dfe3e8"))
#let (accent, wash, caution) = (rgb("#1f5f99"), rgb("#f3f7fb"), rgb("#9a4a00"))
#let (page-width, side-margin) = (210mm, 20mm)
#let text-width = page-width - 2 * side-margin
// A table takes the first of these sizes at which it fits, and is cut into parts if none does.
#let table-sizes = (9.5pt, 8.5pt, 7.5pt)
#let cell-padding = 0.45em
#let longest-unbroken-table = 16

#set document(title: report.title, author: "Obligor")
#set text(
  font: ("Libertinus Serif", "DejaVu Sans", "Noto Serif CJK SC", "Noto Sans CJK SC"),
  size: 11pt, fill: ink, lang: "en", region: "GB", ligatures: false,
)
#set par(leading: 0.6em, spacing: 0.95em)
#set page(
  width: page-width, height: 297mm, margin: (x: side-margin, top: 20mm, bottom: 24mm),
  footer: context {
    set text(8.5pt, fill: grey)
    let title = report.title.clusters()
    if title.len() > 80 { title.slice(0, 80).join() + "…" } else { report.title }
    h(1fr)
    [Page #counter(page).display() of #counter(page).final().first()]
  },
)
#show heading: set text(13.5pt)
#show heading: set block(above: 1.5em, below: 0.8em)
#show raw: set text(1.05em)
// A name that is longer than a line may break anywhere.
#show regex("[!-~]{28,}"): word => word.text.clusters().map(box).join()

#let prose(words) = {
  let parts = words.split("`")
  if calc.even(parts.len()) { return words }
  parts.enumerate().map(((at, part)) => if calc.odd(at) { raw(part) } else { part }).join()
}

#let caption(kind, words) = block(sticky: true, below: 0.7em, text(10pt, weight: "bold", {
  text(fill: accent, context [#kind #counter(kind).display(). ])
  words
}))

// The least width of each column at the present size of type. Headings and words wrap, numbers do not.
#let least-widths(data) = data.header.enumerate().map(((at, title)) => {
  let widest(cells) = calc.max(0pt, ..cells.dedup().map(cell => measure(cell).width))
  let cells = widest(data.rows.map(row => row.at(at)))
  let most = if at < data.text_columns { text-width / calc.max(data.text_columns + 1, 5) } else { text-width / 3 }
  let words = widest(title.split(" ").map(strong))
  calc.min(calc.max(cells, words), most) + 2 * cell-padding.to-absolute() + 1pt
})

// The columns of each part of a table. Every part repeats the leading columns of text.
#let parts-of(data, widths) = {
  let leading = range(calc.min(data.text_columns, widths.len()))
  let parts = (leading,)
  for at in range(leading.len(), widths.len()) {
    let needed = (..parts.last(), at).map(each => widths.at(each)).sum()
    if needed > text-width and parts.last() != leading { parts.push(leading) }
    parts.last().push(at)
  }
  parts
}

// Spare room goes first to text that would wrap, and then to all columns alike.
#let spread(data, widths, part) = {
  let least = part.map(at => widths.at(at))
  let wanted = part.map(at => {
    let cells = (strong(data.header.at(at)), ..data.rows.map(row => prose(row.at(at))))
    let whole = calc.max(..cells.map(cell => measure(cell).width)) + 2 * cell-padding.to-absolute() + 1pt
    calc.min(calc.max(whole - widths.at(at), 0pt), text-width) * if at < data.text_columns { 1 } else { 0.25 }
  })
  let spare = text-width - least.sum()
  let granted = if wanted.sum() > 0pt { calc.clamp(spare / wanted.sum(), 0, 1) } else { 0 }
  let rest = (spare - granted * wanted.sum()) / part.len()
  least.zip(wanted).map(((width, more)) => width + granted * more + rest)
}

#let grid-of(data, widths, part) = table(
  columns: spread(data, widths, part),
  inset: (x: cell-padding, y: 0.38em),
  align: (x, y) => (if x < data.text_columns { left } else { right }) + (if y == 0 { bottom } else { top }),
  stroke: (_, y) => (top: if y == 0 { 0.8pt + ink } else if y == 1 { 0.5pt + ink } else if data.rows.at(y - 1).first() != "" { 0.4pt + rule }),
  table.header(..part.map(at => strong(data.header.at(at)))),
  ..data.rows.map(row => part.map(at => table.cell(breakable: false, prose(row.at(at))))).flatten(),
  table.hline(stroke: 0.8pt + ink),
)

#let fitted(data, sizes) = {
  set text(sizes.first(), number-width: "tabular")
  context {
    let widths = least-widths(data)
    if widths.sum() > text-width and sizes.len() > 1 { return fitted(data, sizes.slice(1)) }
    for (number, part) in parts-of(data, widths).enumerate() {
      block(breakable: data.rows.len() > longest-unbroken-table, above: 1.4em, below: 0.7em, sticky: false, {
        caption("Table", data.caption + if number > 0 { " (continued)" })
        grid-of(data, widths, part)
        if data.note != "" { block(above: 0.7em, text(9pt, fill: grey, prose(data.note))) }
      })
    }
  }
}

#let show-block(data) = if data.kind == "text" {
  par(prose(data.text))
} else if data.kind == "table" {
  counter("Table").step()
  fitted(data, table-sizes)
  v(0.7em)
} else {
  counter("Figure").step()
  block(breakable: false, above: 1.4em, below: 1.4em, {
    caption("Figure", data.caption)
    image(bytes(figures.at(data.name)), format: "svg", width: 100%, alt: data.caption)
  })
}

#if report.study != "" { block(below: 0.9em, text(fill: accent, weight: "bold", report.study)) }
#block(below: 1.1em, text(21pt, weight: "bold", par(leading: 0.4em, report.title)))
#grid(
  columns: report.facts.len(), column-gutter: 2.5em, row-gutter: 0.5em,
  ..report.facts.map(fact => text(9pt, fill: grey, fact.first())),
  ..report.facts.map(fact => text(10pt, prose(fact.last()))),
)
#block(width: 100%, above: 1.4em, inset: 12pt, fill: wash, stroke: (left: 3pt + accent), {
  heading(report.opening.title)
  report.opening.paragraphs.map(words => par(prose(words))).join()
})
#for words in (report.opening.caution, sys.inputs.at("notice", default: "")) {
  if words != "" { par(text(fill: caution, words)) }
}
#if report.headline != () {
  let across = if report.headline.len() == 4 { 4 } else { 3 }
  for numbers in report.headline.chunks(across) {
    block(breakable: false, above: 1.2em, grid(
      columns: (1fr,) * across, column-gutter: 1.2em, row-gutter: 0.55em,
      ..numbers.enumerate().map(((x, (label, value, note))) => (
        grid.cell(x: x, y: 0, stroke: (top: 0.5pt + rule), inset: (top: 0.5em), text(9pt, fill: grey, label)),
        grid.cell(x: x, y: 1, text(15pt, weight: "bold", value)),
        grid.cell(x: x, y: 2, text(9pt, fill: grey, note)),
      )).flatten(),
    ))
  }
}
#for section in report.sections {
  heading(section.title)
  section.blocks.map(show-block).join()
}
#block(breakable: false, above: 2em, width: 100%, stroke: (top: 0.5pt + rule), inset: (top: 0.8em), {
  set text(9pt, fill: grey)
  report.footer.map(par).join()
})
