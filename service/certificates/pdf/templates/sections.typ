// What the full and the short form share (ISO/IEC 17025, 7.8). The content is JSON, made by document.py.
#import "parts.typ": *
#let c = json("content.json")
#let laboratory = c.laboratory.first()

#let certificate(size, margin, body) = {
  set document(title: "Calibration certificate " + c.number, author: laboratory)
  set text(font: "Libertinus Serif", size: size, lang: "en", hyphenate: false)
  set par(justify: true, leading: 0.6em, spacing: 0.9em)
  set block(spacing: 1em)
  set heading(numbering: "1", supplement: [section])
  show heading.where(level: 1): set text(size + 2pt, fill: ink, weight: "semibold")
  show heading.where(level: 1): set block(above: 1.5em, below: 0.8em)
  show heading.where(level: 2): it => block(above: 1.4em, below: 0.8em, sticky: true, text(size, weight: "semibold", it.body))
  set page(
    paper: "a4",
    margin: (x: margin, top: margin, bottom: margin + 3mm),
    footer: context {
      set text(8.5pt, fill: faint)
      set par(justify: false)
      line(length: 100%, stroke: hairline)
      v(-0.3em)
      let (page, pages) = (counter(page).get().first(), counter(page).final().first())
      grid(
        columns: (1fr, auto, auto),
        column-gutter: 8mm,
        typed(laboratory),
        if c.draft [Draft, not a certificate] else [Certificate #c.number],
        [Page #page of #pages#if page == pages [ · End of #if c.draft [draft] else [certificate]]],
      )
    },
    foreground: if c.draft { rotate(-50deg, text(130pt, fill: alarm.transparentize(88%), weight: "bold")[DRAFT]) },
  )
  pdf.attach(
    c.attachment,
    read("dcc.xml", encoding: none),
    relationship: "alternative",
    mime-type: "application/xml",
    description: "Digital Calibration Certificate",
  )
  body
}

#let letterhead = {
  set par(justify: false)
  grid(
    columns: (1fr, auto),
    column-gutter: 10mm,
    align: (left + horizon, right + horizon),
    {
      text(16pt, fill: ink, weight: "semibold", typed(laboratory))
      block(above: 0.9em, text(9.5pt, fill: faint, {
        typed(c.laboratory.slice(1).join("  ·  "))
        if c.accreditation != none [\ #typed(c.accreditation)]
      }))
    },
    if "logo.svg" in c.files {
      layout(_ => {
        let logo = image.with("logo.svg", alt: "Logo")
        if measure(logo(height: 20mm)).width > 50mm { logo(width: 50mm) } else { logo(height: 20mm) }
      })
    },
  )
  line(length: 100%, stroke: 1.2pt + ink)
}

#let title(size) = grid(
  columns: (1fr, auto),
  align: horizon,
  {
    text(size, fill: ink)[Calibration certificate]
    block(above: 1.3em, text(14pt, if c.draft { text(fill: alarm)[Draft, without a number] } else [No. #c.number]))
  },
  if "qr.svg" in c.files { image("qr.svg", width: 24mm, alt: "QR code of the number and the hash") },
)

#let amendment = if c.amendment != none {
  callout(ink, {
    typed(c.amendment)
    if c.changes != () { list(..c.changes.map(typed)) }
  })
}

#let ruled(gap, body) = block(width: 100%, stroke: (top: hairline), inset: (y: gap), spacing: 0pt, {
  set par(justify: false)
  body
})

#let verdict(run) = text(fill: if run.failed { alarm } else { black }, strong(run.verdict))

// What a reader must not miss, for the first page.
#let findings = {
  let found = ()
  if c.adjustment != none { found.push(("Adjustment", c.adjustment)) }
  for run in c.runs.filter(run => run.verdict != none) {
    found.push((if run.title == none { "Conformity" } else { "Conformity " + run.name }, verdict(run)))
  }
  if c.rule != none { found.push(("Judged against", [#typed(c.judged_against) (@rule)])) }
  if c.outside_scope != none { found.push(("Accreditation", c.outside_scope)) }
  if c.doubts != () {
    found.push(("Doubts", text(fill: alarm, strong[The result or its uncertainty may be wrong: see @doubts.])))
  }
  if c.notes != () { found.push(("Notes", [The notes in @notes bear on the result.])) }
  found
}

#let authorisation(gap) = block(breakable: false, {
  block(width: 100%, stroke: (y: hairline), inset: (y: gap), fields((
    ("Date of issue", if c.draft [Not issued] else { c.issued_on }),
    (if c.draft { "To be authorised by" } else { "Authorised by" }, typed(c.signatory)),
  )))
  set text(0.86em, fill: faint)
  for statement in c.statements { par(typed(statement)) }
  par(justify: false)[
    The file #c.attachment, attached to this PDF, is its digital form and holds the results with every digit.
    #typed(c.authenticity)
    #if not c.draft [Its SHA-256 hash is #c.sha256.]
    #if not c.draft and c.verification_url != none [It can be verified at #typed(c.verification_url).]
  ]
})

#let doubts = if c.doubts != () [
  = Doubts about the result <doubts>
  #for (finding, acknowledgement) in c.doubts {
    callout(alarm, {
      par(typed(finding))
      if acknowledgement != none { par(emph(typed(acknowledgement))) }
    })
  }
]

#let method(columns: 1) = {
  let has-method = c.method != none or c.procedure != none
  if has-method or c.conditions != () [
    = #if c.conditions == () [Method] else if has-method [Method and conditions] else [Conditions]
    #if c.procedure != none { par[Procedure: #typed(c.procedure).] }
    #if c.method != none { par(typed(c.method)) }
    #if c.conditions != () {
      set par(justify: false)
      let parts = c.conditions.chunks(calc.ceil(c.conditions.len() / columns))
      grid(columns: (1fr,) * columns, column-gutter: 5mm, ..parts.map(fields))
    }
  ]
}

#let traceability = [
  = Traceability
  #for sentence in c.traceability { par(chemical(typed(sentence))) }
  #if c.chain != () {
    set text(0.9em)
    set par(justify: false, leading: 0.45em)
    block(breakable: c.chain.len() > 4, table(
      columns: (1fr, auto, auto, 62mm),
      inset: (x: 0.6em, y: 0.5em),
      stroke: (x, y) => (top: if y == 0 { 0.8pt + ink } else if y == 1 { 0.4pt + ink } else { hairline }),
      table.header[Reference][Link][Date][Certificate],
      ..c.chain.map(each => (
        typed(each.title),
        if each.direct [direct] else [upstream],
        each.performed_on,
        {
          if each.number == none [None stated] else { typed(each.number) }
          linebreak()
          text(8pt, fill: faint, if each.issuer == none [Record #each.id] else { typed(each.issuer) })
        },
      )).flatten(),
      table.hline(stroke: 0.8pt + ink),
    ))
  }
]

// A table of results, with what its marks mean.
#let result-table(columns) = if columns.first().kind == "marks" {
  with-next(columns, data-table(columns))
  legend(c.outside_scope)
} else {
  data-table(columns)
}

#let fixed-points = if c.fixed_points != none [
  = Fixed points
  #lead(prose(c.fixed_points.meaning))
  #result-table(c.fixed_points.table)
]

#let readout = if c.readout != none [
  = Coefficients for a readout
  #lead[
    #c.readout.title. The coefficients have the digits that are needed to reproduce the table; do not round them.
    Any other that the readout asks for is zero.
    #if c.readout.tables.len() > 1 [A readout that takes the equation's own parameters gets those on the right.]
  ]
  #if c.readout.definitions != () {
    lead(block(width: 100%, math.equation(block: true, c.readout.definitions.map(maths).join(h(3em)))))
  }
  #grid(columns: (1fr,) * c.readout.tables.len(), column-gutter: 10mm, ..c.readout.tables.map(data-table))
]

#let allowances(meaning) = if c.allowances != () [
  == Allowances
  #lead(prose(meaning))
  #fields(c.allowances.map(((name, formula, words)) => (name, if formula != none [#maths(formula), ] + prose(words))))
]

#let calibration-equation(e) = [
  = Calibration equation
  #lead[#e.title. #e.evaluation #e.units]
  #for formula in e.formulas { lead(equation(formula, e.breakable)) }
  #data-table(e.parameters)
  #if e.responsivity != none [
    == Spectral responsivity
    #lead[Straight lines join the samples, and it is zero beyond them.]
    #data-table(e.responsivity)
  ] else if e.has_responsivity {
    legend[The spectral responsivity is in the attached digital certificate.]
  }

  == Covariance of the parameters
  #if e.covariance == () [
    The matrix is too large to print. It is in the attached digital certificate.
  ] else {
    lead[
      The matrix is symmetric, and each element is in the product of its two parameters' units.
      #if e.is_sparse [Elements that are not listed are zero.]
      #if e.reproduces [
        The parameters and the matrix have the digits that are needed to reproduce the table in @uncertainty;
        do not round them.
      ] else [
        Even with every digit it may not reproduce the table in @uncertainty:
        use the sensitivities in the attached digital certificate.
      ]
    ]
    for part in e.covariance { data-table(part) }
  }
]

#let notes = [
  #if c.notes != () [
    = Notes on the result <notes>
    #list(..c.notes.map(typed))
  ]
  #if c.remarks != none [
    = Remarks
    #typed(c.remarks)
  ]
]
