// A trial of the laboratory's particulars: it fails where a certificate would.
#let c = json("content.json")
#set text(font: "Libertinus Serif")
#if "logo.svg" in c.files { image("logo.svg", width: 2cm) }
#for each in c.texts { par(each) }
