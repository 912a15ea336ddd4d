// The pieces that a certificate is built from.

#let ink = rgb("#1f4068")
#let alarm = rgb("#b3261e")
#let faint = rgb("#565e6b")
#let hairline = 0.4pt + rgb("#b9c0ca")

// A user's text. A very long word gets places to break, and no character is added.
#let typed(words) = {
  show regex("[!-~]{38,}"): it => it.text.clusters().chunks(8).map(part => box(part.join())).join()
  words
}

// Our own sentences, in which the symbols are set in italics.
#let prose(words) = {
  show regex("\\b[UukpW]\\b|ν"): emph
  typed(words)
}

// The names of fixed points are chemical formulae, and stay on one line.
#let chemical(body) = {
  show regex("\\b(Co|Pt|Re)-C\\b"): box
  show regex("\\b(H2O|H2|O2)\\b"): it => it.text.split("2").join(sub(typographic: false)[2])
  body
}

#let maths(source) = eval(source, mode: "math")
#let legend(body) = block(above: 0.7em, text(9pt, fill: faint, body))
#let lead(body) = block(sticky: true, body)

#let callout(colour, body) = block(
  width: 100%,
  inset: (x: 10pt, y: 8pt),
  fill: colour.lighten(94%),
  stroke: (left: 2pt + colour),
  body,
)

#let fields(pairs, width: 42mm) = grid(
  columns: (width, 1fr),
  column-gutter: 4mm,
  row-gutter: 0.85em,
  ..pairs.map(((name, value)) => (text(fill: faint, typed(name)), value)).flatten(),
)

// An equation is never clipped: it is shrunk a little, broken into lines, or given as it was typed.
#let equation(formula, breakable) = layout(area => {
  let body = maths(formula.typst)
  let shown = math.equation(math.display(body))
  let excess = measure(shown).width / area.width
  set align(center)
  set par(justify: false)
  block(breakable: false, width: 100%, above: 1em, {
    if excess <= 1 {
      math.equation(block: true, body)
    } else if breakable {
      par(leading: 0.9em, shown)
    } else if excess <= 1.4 {
      scale(100% / excess, reflow: true, box(width: excess * area.width + 1pt, shown))
    } else {
      typed(formula.text)
    }
    if formula.note != "" {
      show regex("\\b[A-Z]_[a-z]+\\b"): it => math.attach(math.italic(it.text.first()), b: math.upright(it.text.slice(2)))
      block(above: 0.9em, text(9pt, fill: faint, formula.note))
    }
  })
})

#let _tail(cell) = cell.at(1) + if cell.at(2) != "" [#h(0.17em)×#h(0.17em)10#super(typographic: false, size: 0.7em, cell.at(2))]

// Headings stand on one line, and their units on the next.
#let _heading(column, has-units) = {
  column.title
  if column.symbol != "" { maths(column.symbol) }
  if has-units {
    linebreak()
    if column.unit == "" { sym.space.nobreak } else { text(fill: faint, column.unit) }
  }
}

#let _breakable(words) = if words.len() < 20 { words } else {
  show regex("[!-~]{20,}"): it => it.text.clusters().chunks(4).map(part => box(part.join())).join()
  words
}

// A column's heading, its width, and functions that give a row's cell and how far from the middle that begins.
// Lengths are in em, so that the table can shrink. A number is plain text, since boxes take much memory.
#let _column(column, has-units) = {
  let width(item) = measure(item).width / text.size
  let widest(items) = calc.max(..items.map(width)) + 0.02
  let head = _heading(column, has-units)
  let made = if column.kind == "numbers" {
    let wholes = column.shapes.map(shape => width(shape.at(0)))
    let (before, after) = (calc.max(..wholes), widest(column.shapes.map(_tail)))
    (
      width: before + after,
      cell: each => each.at(0) + _tail(each),
      start: row => (before - after) / 2 - wholes.at(column.shape_of.at(row, default: 0)),
    )
  } else if column.kind == "symbols" {
    (width: widest(column.shapes.map(maths)), cell: maths)
  } else {
    (width: calc.min(widest(column.shapes.map(strong)), 12), cell: words => if words.len() < 5 { chemical(words) } else { _breakable(words) })
  }
  (..made, head: head, width: calc.max(made.width, widest((head,))))
}

#let (_least-gap, _widest-gap) = (1.1, 7) // between columns, in em
#let _most-unbroken = 12 // rows

// Columns of numbers that are aligned on their decimal points. The heading repeats on every page.
#let data-table(columns) = {
  set text(0.9em, number-width: "tabular")
  set par(justify: false, leading: 0.45em)
  layout(area => {
    let made = columns.map(column => _column(column, columns.any(each => each.unit != "")))
    let count = calc.max(..columns.map(column => column.cells.len()))
    let (content, room) = (made.map(column => column.width).sum(), area.width / text.size)
    let is-mark(i) = columns.at(i).kind == "marks"
    let spaced = columns.filter(column => column.kind != "marks").len()
    let shrink = calc.min(1, room / (content + _least-gap * spaced))
    let gap = calc.min((room / shrink - content) / spaced, _widest-gap)
    let cell(i, row) = {
      let column = columns.at(i)
      if row >= column.cells.len() { return [] }
      let body = (made.at(i).cell)(column.cells.at(row))
      if "marked" in column and column.marked.at(row) { text(fill: alarm, strong(body)) } else { body }
    }
    let inset(x, y) = {
      let (column, side) = (made.at(x), calc.min(gap / 2 - 0.01, 0.6) * 1em)
      if is-mark(x) { return (x: 0em, y: 0.4em) }
      if y == 0 { return (x: side, y: 0.55em) }
      if "start" not in column { return (x: side, y: 0.4em) }
      (left: ((column.width + gap) / 2 + (column.start)(y - 1)) * 1em, right: 0em, y: 0.4em)
    }
    set text(size: shrink * 1em)
    block(breakable: count > _most-unbroken, width: 100%, align(center, table(
      columns: made.enumerate().map(((i, column)) => (column.width + if is-mark(i) { 0 } else { gap }) * 1em),
      align: (x, y) => if y > 0 { top + left } else if columns.at(x).kind == "numbers" { bottom + center } else { bottom + left },
      inset: inset,
      stroke: (x, y) => if y == 0 { (top: 0.8pt + ink, bottom: 0.4pt + ink) },
      fill: (x, y) => if y > 0 and calc.even(y) and count > 4 { ink.lighten(95.5%) },
      table.header(..made.map(column => column.head)),
      ..range(count).map(row => range(columns.len()).map(i => cell(i, row))).flatten(),
      table.footer(table.cell(colspan: columns.len(), inset: 0pt, fill: none, stroke: (top: 0.8pt + ink))[]),
    )))
  })
}

#let plot(name, description) = block(breakable: false, above: 1.2em, {
  image(name, width: 100%, alt: description)
  legend(description)
})
