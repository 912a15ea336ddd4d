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

// A column's heading, its width, and functions that give a row's cell, its length, and how far from the middle it begins.
// Lengths are in em, so that the table can shrink. A number is plain text, since boxes take much memory.
#let _column(column, has-units) = {
  let width(item) = measure(item).width / text.size
  let widest(items) = calc.max(..items.map(width)) + 0.02
  let head = _heading(column, has-units)
  let made = if column.kind == "numbers" {
    let wholes = column.shapes.map(shape => width(shape.at(0)))
    let (before, after) = (calc.max(..wholes), widest(column.shapes.map(_tail)))
    let lengths = column.shapes.map(shape => width(shape.at(0) + _tail(shape)))
    (
      width: before + after,
      length: row => if row < column.cells.len() { lengths.at(column.shape_of.at(row)) } else { 0 },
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
#let _most-in-cells = 200 // rows
#let _rows-in-a-band = 5

#let _shade(y) = if y > 0 and calc.even(y) { ink.lighten(95.5%) }
#let _head-rules(x, y) = if y == 0 { (top: 0.8pt + ink, bottom: 0.4pt + ink) }
#let _foot-rule(span) = table.footer(table.cell(colspan: span, inset: 0pt, fill: none, stroke: (top: 0.8pt + ink))[])
#let _head-alignment(column) = bottom + if column.kind == "numbers" { center } else { left }

#let _cell(column, row) = {
  if row >= column.cells.len() { return [] }
  let body = (column.cell)(column.cells.at(row))
  if "marked" in column and column.marked.at(row) { text(fill: alarm, strong(body)) } else { body }
}

#let _in-cells(columns, count) = table(
  columns: columns.map(column => column.span * 1em),
  align: (x, y) => if y > 0 { top + left } else { _head-alignment(columns.at(x)) },
  inset: (x, y) => {
    let column = columns.at(x)
    if y == 0 { return (x: column.side * 1em, y: 0.55em) }
    if "start" not in column { return (x: column.side * 1em, y: 0.4em) }
    (left: (column.span / 2 + (column.start)(y - 1)) * 1em, right: 0em, y: 0.4em)
  },
  stroke: _head-rules,
  fill: (x, y) => if count > 4 { _shade(y) },
  table.header(..columns.map(column => column.head)),
  ..range(count).map(row => columns.map(column => _cell(column, row))).flatten(),
  _foot-rule(columns.len()),
)

// Typst keeps some 25 kB for each cell. So in a long table a row is one line of text, and a band of rows is one cell.
#let _in-lines(columns, count) = {
  let line(row) = {
    let behind = 0 // what is left of the last column
    for column in columns {
      let body = _cell(column, row)
      if "start" in column {
        let before = column.span / 2 + (column.start)(row)
        h((behind + before) * 1em) + body
        behind = column.span - before - (column.length)(row)
      } else {
        h((behind + column.side) * 1em) + box(width: column.width * 1em, body)
        behind = column.span - column.side - column.width
      }
    }
  }
  let heading = grid(
    columns: columns.map(column => column.span * 1em),
    align: columns.map(_head-alignment),
    inset: columns.map(column => (x: column.side * 1em)),
    ..columns.map(column => column.head),
  )
  let band(rows) = table.cell(breakable: false, par(leading: 0.6em, rows.map(line).join(linebreak())))
  table(
    columns: (columns.map(column => column.span).sum() * 1em,),
    align: left,
    inset: (x: 0em, y: 0.5em),
    stroke: _head-rules,
    fill: (x, y) => _shade(y),
    table.header(heading),
    ..range(count).chunks(_rows-in-a-band).map(band),
    _foot-rule(1),
  )
}

// Columns of numbers that are aligned on their decimal points. The heading repeats on every page.
#let data-table(columns) = {
  set text(0.9em, number-width: "tabular")
  set par(justify: false, leading: 0.45em)
  layout(area => {
    let made = columns.map(column => column + _column(column, columns.any(each => each.unit != "")))
    let count = calc.max(..columns.map(column => column.cells.len()))
    let (content, room) = (made.map(column => column.width).sum(), area.width / text.size)
    let spaced = columns.filter(column => column.kind != "marks").len()
    let shrink = calc.min(1, room / (content + _least-gap * spaced))
    let gap = calc.min((room / shrink - content) / spaced, _widest-gap)
    let placed = made.map(column => column + if column.kind == "marks" { (span: column.width, side: 0) } else {
      (span: column.width + gap, side: calc.min(gap / 2 - 0.01, 0.6))
    })
    let rows = if count > _most-in-cells { _in-lines } else { _in-cells }
    set text(size: shrink * 1em)
    block(breakable: count > _most-unbroken, width: 100%, align(center, rows(placed, count)))
  })
}

// Keeps a table on the page of what follows it. A long one is left free, or it would start on a new page.
#let with-next(columns, body) = block(sticky: columns.first().cells.len() <= _most-unbroken, body)

#let plot(name, description) = block(breakable: false, above: 1.2em, {
  image(name, width: 100%, alt: description)
  legend(description)
})
