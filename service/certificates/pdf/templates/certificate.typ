// The calibration certificate (ISO/IEC 17025, 7.8). Its content is JSON, made by pdf.py.
#import "parts.typ": *
#let c = json("content.json")
#let laboratory = c.laboratory.first()

#set document(title: "Calibration certificate " + c.number, author: laboratory)
#pdf.attach(
  c.attachment,
  read("dcc.xml", encoding: none),
  relationship: "alternative",
  mime-type: "application/xml",
  description: "Digital Calibration Certificate",
)

#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", hyphenate: false)
#set par(justify: true, leading: 0.6em, spacing: 0.9em)
#set block(spacing: 1em)
#set heading(numbering: "1", supplement: [section])
#show heading.where(level: 1): set text(12.5pt, fill: ink, weight: "semibold")
#show heading.where(level: 1): set block(above: 1.7em, below: 0.85em)
#show heading.where(level: 2): it => block(above: 1.5em, below: 0.8em, sticky: true, text(10.5pt, weight: "semibold", it.body))
#set page(
  paper: "a4",
  margin: (x: 22mm, top: 22mm, bottom: 25mm),
  footer: context {
    set text(8.5pt, fill: faint)
    set par(justify: false)
    line(length: 100%, stroke: hairline)
    v(-0.3em)
    grid(
      columns: (1fr, auto, auto),
      column-gutter: 8mm,
      typed(laboratory),
      if c.draft [Draft, not a certificate] else [Certificate #c.number],
      [Page #counter(page).display() of #counter(page).final().first()],
    )
  },
  foreground: if c.draft { rotate(-50deg, text(130pt, fill: alarm.transparentize(88%), weight: "bold")[DRAFT]) },
)

// The first page: who, what and when.
#{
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
    if "logo.svg" in c.images {
      layout(_ => {
        let logo = image.with("logo.svg", alt: "Logo")
        if measure(logo(height: 20mm)).width > 50mm { logo(width: 50mm) } else { logo(height: 20mm) }
      })
    },
  )
  line(length: 100%, stroke: 1.2pt + ink)

  v(14mm)
  text(27pt, fill: ink)[Calibration certificate]
  block(above: 1.3em, text(14pt, if c.draft { text(fill: alarm)[Draft, without a number] } else [No. #c.number]))
  v(7mm)
  if c.amendment != none { callout(ink, typed(c.amendment)) }
  for group in c.particulars {
    block(width: 100%, stroke: (top: hairline), inset: (y: 1.05em), spacing: 0pt, above: 0pt, {
      fields(group.map(((name, value)) => (name, typed(value))))
    })
  }
  let findings = ()
  if c.conformity != none {
    let verdict = text(fill: if c.conformity.passed { black } else { alarm }, strong(c.conformity.verdict))
    findings.push(("Conformity", [#verdict (see @conformity)]))
  }
  if c.notes != () { findings.push(("Notes", [The notes in @notes bear on the result.])) }
  if findings != () { block(width: 100%, stroke: (top: hairline), inset: (y: 1.05em), spacing: 0pt, fields(findings)) }

  v(1fr)
  block(breakable: false, {
    block(width: 100%, stroke: (y: hairline), inset: (y: 1.05em), fields((
      ("Date of issue", if c.draft [Not issued] else { c.issued_on }),
      (if c.draft { "To be authorised by" } else { "Authorised by" }, typed(c.signatory)),
    )))
    set text(9pt, fill: faint)
    set par(justify: true)
    for statement in c.statements { par(typed(statement)) }
    par[
      The file #c.attachment, attached to this PDF, is its digital form and holds the results with every digit.
      #typed(c.authenticity)
    ]
  })
}
#pagebreak()

#if c.method != none or c.conditions != () [
  = #if c.conditions == () [Method] else if c.method == none [Conditions] else [Method and conditions]
  #if c.method != none { par(typed(c.method)) }
  #if c.conditions != () { fields(c.conditions) }
]

= Traceability
#for sentence in c.traceability { par(typed(sentence)) }
#if c.chain != () {
  set text(9.5pt)
  set par(justify: false, leading: 0.45em)
  table(
    columns: (1fr, auto, auto, 58mm),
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
  )
}

= Calibration points
#lead[
  #prose(c.points_meaning)
  #if "residuals.svg" in c.images [The residual is the reference less the value that the equation gives for the reading.]
]
#data-table(c.points)
#if "residuals.svg" in c.images { plot("residuals.svg", "The residuals of the points from the calibration equation.") }

= Calibration equation
#lead[#c.model. #c.evaluation]
#for formula in c.formulas { lead(equation(formula, c.breakable)) }
#data-table(c.parameters)
#if c.responsivity == none {
  legend[The spectral responsivity is in the attached digital certificate.]
} else if c.responsivity != false [
  == Spectral responsivity
  #lead[Straight lines join the samples, and it is zero beyond them.]
  #data-table(c.responsivity)
]

== Covariance of the parameters
#if c.covariance == () [
  The matrix is too large to print. It is in the attached digital certificate.
] else {
  lead[
    The matrix is symmetric, and each element is in the product of its two parameters' units.
    #if c.parameters.first().cells.len() > 12 [Elements that are not listed are zero.]
    #if c.reproduces [
      The parameters and the matrix have the digits that are needed to reproduce the table in @uncertainty;
      do not round them.
    ] else [
      Even with every digit it may not reproduce the table in @uncertainty:
      use the sensitivities in the attached digital certificate.
    ]
  ]
  for part in c.covariance { data-table(part) }
}

= Uncertainty in use <uncertainty>
#prose(c.table_meaning)

#lead(prose(c.coverage))
#data-table(c.table)
#if c.allowances != () [
  == Allowances
  #lead[These are in the table, and not in the covariance. Each is fully correlated along the range.]
  #fields(c.allowances.map(((name, words)) => (name, prose(words))))
]
#plot("uncertainty.svg", "The standard uncertainty of the calibration. Triangles mark the calibration points.")

#if c.conformity != none [
  = Conformity <conformity>
  #lead(callout(if c.conformity.passed { ink } else { alarm }, strong(c.conformity.verdict)))
  #lead[
    #prose(c.conformity.rule)
    The probability that the true error is within the tolerance is $p_"c"$ (JCGM 106).
  ]
  #data-table(c.conformity.table)
  #plot(
    "errors.svg",
    "The errors with their expanded uncertainties. Solid lines join the tolerance limits"
      + if c.conformity.guarded { ", and dashed lines the acceptance limits" }
      + if c.conformity.passed { "." } else { ". Squares mark the points that did not pass." },
  )
]

#if c.notes != () [
  = Notes on the result <notes>
  #list(..c.notes.map(typed))
]
#if c.remarks != none [
  = Remarks
  #typed(c.remarks)
]

#place(bottom + center, dy: 5mm, text(9pt, fill: faint, if c.draft [End of draft] else [End of certificate]))
