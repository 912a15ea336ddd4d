// The short form: what a customer needs of a simple instrument, on two pages. The equation may follow as an annex.
#import "sections.typ": *
#show: certificate.with(10pt, 18mm)

#let table-in-use = [
  = Table of values <uncertainty>
  #lead(prose(c.table_meaning))
  #result-table(c.table)
]

#letterhead
#title(22pt)
#amendment
#let (item, customer, job) = c.particulars.map(group => group.map(((name, value)) => (name, typed(value))))
#ruled(0.9em, grid(columns: (1fr, 1fr), column-gutter: 6mm, fields(item, width: 25mm), fields(customer, width: 25mm)))
#ruled(0.9em, fields(job + findings))
#block(above: 0pt, authorisation(0.9em))

#doubts
#method(columns: 2)
#traceability

= Results
#let meaning = (c.points_meaning + if c.points_have_u { " " + c.coverage }).trim()
#if meaning != "" { lead(prose(meaning)) }
#for run in c.runs {
  if run.title != none [== #run.title]
  if run.verdict == none { result-table(run.points) } else {
    with-next(run.points, result-table(run.points))
    block(above: 0.7em, verdict(run))
  }
}
#if not c.points_have_u { par(prose("The uncertainty of the calibration is in the tables that follow. " + c.coverage)) }
#if c.rule != none [
  = Decision rule <rule>
  #prose(c.rule)
]

#fixed-points
#readout
#if c.needs_table { table-in-use }
#allowances(
  "These apply to the instrument in use, and are not in the U of the calibration points."
    + if c.needs_table or c.equation != none { " They are in that of the table of values." },
)
#notes

#if c.equation != none {
  pagebreak()
  text(16pt, fill: ink)[Annex]
  if not c.needs_table { table-in-use }
  calibration-equation(c.equation)
}
