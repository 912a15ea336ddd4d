"""Builds small DCCs in the shapes that other laboratories' software writes. All figures are invented."""

CELSIUS, KELVIN, OHM = r"\degreecelsius", r"\kelvin", r"\ohm"
REFERENCE, READING, ERROR = "basic_referenceValue", "basic_measuredValue", "basic_measurementError"


def element(tag, *children, **attributes):
    stated = "".join(f' {name}="{value}"' for name, value in attributes.items() if value)
    return f"<{tag}{stated}>{''.join(map(str, children))}</{tag}>"


def named(name):
    return element("dcc:name", element("dcc:content", name))


def listed(tag, numbers):
    """Text is taken as it is, since its digits show how it was rounded."""
    text = " ".join(map(str, numbers)) if isinstance(numbers, list | tuple) else numbers
    return element(f"si:{tag}XMLList", text)


def expanded(size, k=2, probability=0.95, distribution=None):
    parts = [listed("uncertainty", size), listed("coverageFactor", k), listed("coverageProbability", probability)]
    return element("si:expandedUncXMLList", *parts, listed("distribution", distribution) if distribution else "")


def region(matrix, units, k=2.8):
    """`units` is one unit, or a matrix of them."""
    units = [[units] * len(matrix)] * len(matrix) if isinstance(units, str) else units
    columns = [
        element(
            "si:columnXMLList",
            *(
                element("si:covarianceXMLList", listed("value", value), listed("unit", unit))
                for value, unit in zip(*pair, strict=True)
            ),
        )
        for pair in zip(matrix, units, strict=True)
    ]
    parts = [element("si:covarianceMatrixXMLList", *columns), listed("coverageFactor", k)]
    inner = element("si:ellipsoidalRegionMUXMLList", *parts, listed("coverageProbability", 0.95))
    return element("si:measurementUncertaintyMultivariateXMLList", inner)


def values(numbers, unit=CELSIUS, *uncertainty):
    return element("si:realListXMLList", listed("value", numbers), listed("unit", unit), *uncertainty)


def real(number, unit=CELSIUS, size=None):
    parts = element("si:uncertainty", size), element("si:coverageFactor", 2), element("si:coverageProbability", 0.95)
    uncertainty = element("si:expandedUnc", *parts) if size else ""
    return element("si:real", element("si:value", number), element("si:unit", unit), uncertainty)


def quantity(ref_type, *forms):
    return element("dcc:quantity", element("si:hybrid", *forms) if len(forms) > 1 else forms[0], refType=ref_type)


def table(*quantities, **attributes):
    return element("dcc:list", *quantities, **attributes)


def result(*data, **attributes):
    return element("dcc:result", named("Result"), element("dcc:data", *data), **attributes)


def coefficients(names, numbers, units, *uncertainty):
    stated = listed("label", names), listed("value", numbers), listed("unit", units), *uncertainty
    return result(quantity(None, element("si:realListXMLList", *stated)), refType="gp_coefficients")


def condition(status, *data, **attributes):
    parts = named("Adjustment"), element("dcc:status", status), element("dcc:data", *data)
    return element("dcc:influenceCondition", *parts, **attributes)


def measurement(*results, conditions=()):
    influences = element("dcc:influenceConditions", *conditions) if conditions else ""
    return element("dcc:measurementResult", named("Calibration"), influences, element("dcc:results", *results))


def validity(low, high, unit=CELSIUS):
    ends = (quantity(f"basic_validityRange{end}", real(at, unit)) for end, at in (("Min", low), ("Max", high)))
    return element("dcc:statement", element("dcc:data", *ends), refType="basic_validityRange")


def recalibration(tag, text):
    return element("dcc:statement", element(f"dcc:{tag}", text), refType="basic_recalibration")


def dcc(*parts, number="T-1", issuer="Example Institute", day="2025-01-31", replaces=None, statements=()):
    """`parts` are measurements, or the results of one."""
    change = element("dcc:typeOfChange", "substituted"), element("dcc:replacedUniqueIdentifier", replaces)
    core = element(
        "dcc:coreData",
        element("dcc:uniqueIdentifier", number),
        element("dcc:endPerformanceDate", day) if day else "",
        element("dcc:reportAmendedSubstituted", *change) if replaces else "",
    )
    laboratory = element("dcc:calibrationLaboratory", element("dcc:contact", named(issuer)))
    administration = element("dcc:administrativeData", core, laboratory, element("dcc:statements", *statements))
    measurements = parts if parts[0].startswith("<dcc:measurementResult") else [measurement(*parts)]
    attributes = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si", "schemaVersion": "3.3.0"}
    content = administration, element("dcc:measurementResults", *measurements)
    return element("dcc:digitalCalibrationCertificate", *content, **attributes).encode()


def thermometer(references="0.00 50.00 100.00", readings="0.03 50.05 100.04", uncertainty=None, **attributes):
    """The table of an indicating thermometer, with U at the references."""
    return table(
        quantity(REFERENCE, values(references, CELSIUS, uncertainty or expanded(0.08))),
        quantity(READING, values(readings)),
        **attributes,
    )
