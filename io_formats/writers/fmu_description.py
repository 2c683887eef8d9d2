"""The modelDescription.xml of a layout's FMI 2.0 unit."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from engine.layout import Layout
from io_formats.writers.fmu_variables import Variable, fmu_variables
from resources.about import NAME, VERSION
from resources.wording import headline, printable


def model_description(layout: Layout, identifier: str, guid: str) -> bytes:
    variables = fmu_variables(layout)
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=identifier,
        guid=guid,
        description=printable(f"{headline(layout)}. One step is one frame."),
        generationTool=f"{NAME} {VERSION}",
        variableNamingConvention="flat",
    )
    simulation = SubElement(
        root,
        "CoSimulation",
        modelIdentifier=identifier,
        canHandleVariableCommunicationStepSize=_literal(not layout.estimator.depends_on_time),
        canGetAndSetFMUstate="true",
    )
    SubElement(SubElement(simulation, "SourceFiles"), "File", name=f"{identifier}.c")
    if units := sorted(set(filter(None, map(_unit, variables)))):
        SubElement(root, "UnitDefinitions").extend([Element("Unit", name=unit) for unit in units])
    SubElement(SubElement(root, "LogCategories"), "Category", name="logStatusError")
    if rate := layout.required_frame_rate or layout.rig.frame_rate:
        SubElement(root, "DefaultExperiment", startTime="0", stepSize=_literal(1 / rate))

    listed = SubElement(root, "ModelVariables")
    outputs = SubElement(SubElement(root, "ModelStructure"), "Outputs")
    for reference, variable in enumerate(variables):
        listed.append(_scalar(variable, reference))
        if variable.causality == "output":
            # Only a step changes an output, so a host sees no algebraic loop through the unit.
            SubElement(outputs, "Unknown", index=str(reference + 1), dependencies="")
    indent(root)
    return tostring(root, "UTF-8", xml_declaration=True) + b"\n"


def _scalar(variable: Variable, reference: int) -> Element:
    scalar = Element(
        "ScalarVariable",
        name=variable.name,
        valueReference=str(reference),
        description=printable(variable.description),
        causality=variable.causality,
        variability="discrete",
    )
    if variable.causality == "output":
        scalar.set("initial", "exact")
    kind = "Boolean" if isinstance(variable.start, bool) else "Real"
    value = SubElement(scalar, kind, start=_literal(variable.start))
    if unit := _unit(variable):
        value.set("unit", unit)
    return scalar


def _unit(variable: Variable) -> str:
    return printable(variable.unit or "").strip()


def _literal(value: float | bool) -> str:
    return str(value).lower()
