// The full form: a first page of who, what and when, and then all that is needed to use the equation.
// Each plot stands before its table, so that none is left alone on the last page.
#import "sections.typ": *
#show: certificate.with(10.5pt, 22mm)

#letterhead
#v(8mm)
#title(27pt)
#v(5mm)
#amendment
#for group in c.particulars { ruled(1.05em, fields(group.map(((name, value)) => (name, typed(value))))) }
#if findings != () { ruled(1.05em, fields(findings)) }
#v(1fr)
#authorisation(1.05em)
#pagebreak()

#doubts
#method()
#traceability

= Calibration points
#lead[
  #prose(("Each u is a standard uncertainty. " + c.points_meaning).trim())
  #if c.points_have_u [The coverage of _U_ is stated in @uncertainty.]
  #if "residuals.svg" in c.files [The residual is the reference less the value that the equation gives for the reading.]
]
#for run in c.runs {
  if run.title != none [== #run.title]
  result-table(run.points)
}
#if "residuals.svg" in c.files { plot("residuals.svg", "The residuals of the points from the calibration equation.") }

#fixed-points
#calibration-equation(c.equation)
#readout

= Uncertainty in use <uncertainty>
#par(prose(c.table_meaning))
#par(prose(c.coverage))
#if "uncertainty.svg" in c.files {
  plot("uncertainty.svg", "The standard uncertainty of the calibration." + if c.marks_points { " Triangles mark the calibration points." })
}
#result-table(c.table)
#allowances("These belong to the table, and are not in the covariance. Each is fully correlated along the range.")

#if c.rule != none [
  = Conformity <rule>
  #lead[#prose(c.rule) The probability that the true value is within the tolerance is $p_"c"$ (JCGM 106).]
  #for run in c.runs {
    if run.title != none [== #run.title]
    lead(callout(if run.failed { alarm } else { ink }, strong(run.verdict)))
    if run.name + ".svg" in c.files {
      lead(plot(
        run.name + ".svg",
        "Each point with its expanded uncertainty. Solid lines join the tolerance limits"
          + if c.guarded { ", and dashed lines the acceptance limits" }
          + if run.failed { ". Squares mark the points that did not pass" }
          + if run.has_unjudged { ". Grey points have no verdict." } else { "." },
      ))
    }
    result-table(run.decisions)
  }
]

#notes
