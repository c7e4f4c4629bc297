"""A tool as a Galaxy tool."""

from textwrap import indent
from typing import Any

from lxml import etree

from simtandem_adapter.settings.ini import xml_text
from simtandem_adapter.settings.json_parameters import flat_name
from simtandem_adapter.settings.parameters import Kind, Parameter, as_text
from simtandem_adapter.settings.tool import Tool

_DATATYPES = {
    "ini": "xml",
    "tsv": "tabular",
    "raw": "thermo.raw",
    "d": "",
    "idparquet": "",
    "pin": "",
}
_TYPES = {Kind.INT: "integer", Kind.DOUBLE: "float", Kind.STRING: "text", Kind.BOOL: "boolean"}
_IN_FOLDER = {
    "proteins.tsv": "tabular",
    "contrasts.tsv": "tabular",
    "sites.tsv": "tabular",
    "site_contrasts.tsv": "tabular",
    "peptides.tsv": "tabular",
    "psms.tsv": "tabular",
    "runs.tsv": "tabular",
    "samples.tsv": "tabular",
    "msstats.csv": "csv",
    "experiment.mzTab": "mztab",
    "report.html": "html",
}
"""The files of an output folder that become Galaxy's outputs, with their datatypes."""
_LINK_RUNS = """#import re
mkdir runs &&
#for $run in $input
    #set $name = re.sub('[^A-Za-z0-9_.-]', '_', $run.element_identifier)
    ln -s '$run' 'runs/${name}.${run.ext.split(".")[-1]}' &&
#end for"""
"""Galaxy names its files by number, but a design names the runs as the user does."""
_ADVANCED = "advanced"
_TEST_DATA = {"fasta": "proteins.fasta", "mzML": "spectra.mzML", "idXML": "search.idXML"}


def galaxy_text(tool: Tool) -> str:
    parameters = [tool.stored[parameter.name] for parameter in tool.parameters]
    root = etree.Element("tool", id=tool.name.lower(), name=tool.name, version=tool.version)
    root.set("profile", "22.05")
    _add(root, "description").text = tool.description
    requirements = _add(root, "requirements")
    package = _add(requirements, "requirement", type="package", version=tool.version)
    package.text = "simtandem-adapter"
    _add(root, "version_command").text = f"{tool.name} --version"
    command = _add(root, "command", detect_errors="exit_code")
    command.text = etree.CDATA(_command(tool.name, parameters))
    _add_inputs_and_outputs(root, parameters)
    _add_test(_add(root, "tests"), tool)
    _add(root, "help").text = tool.manual
    citations = _add(root, "citations")
    for doi in tool.citations:
        _add(citations, "citation", type="doi").text = doi
    return xml_text(root)


def _command(tool_name: str, parameters: list[Parameter]) -> str:
    """The Cheetah template of the command line."""
    takes_runs = any(parameter.kind is Kind.FOLDER for parameter in parameters)
    lines = [_LINK_RUNS] if takes_runs else []
    lines.append(f"{tool_name} -no_progress -threads \\${{GALAXY_SLOTS:-1}}")
    for parameter in parameters:
        if takes_runs and parameter.name == "in":
            lines.append("-in runs")
        else:
            lines.append(_argument(parameter))
    return "\n" + "\n".join(lines) + "\n"


def _add_inputs_and_outputs(root: Any, parameters: list[Parameter]) -> None:
    inputs = _add(root, "inputs")
    outputs = _add(root, "outputs")
    for parameter in parameters:
        if parameter.kind is Kind.OUTPUT:
            _add_output(inputs, outputs, parameter)
        elif parameter.kind is Kind.FOLDER:
            _add_files_of_folder(outputs)
        elif not parameter.advanced:
            _add_input(inputs, parameter)
    advanced = [parameter for parameter in parameters if parameter.advanced]
    if advanced:
        section = _add(inputs, "section", name=_ADVANCED, title="Advanced", expanded="false")
        for parameter in advanced:
            _add_input(section, parameter)


def _add_files_of_folder(outputs: Any) -> None:
    for name, datatype in _IN_FOLDER.items():
        data = _add(outputs, "data", name=name.partition(".")[0], format=datatype)
        data.set("label", f"${{tool.name}} on ${{on_string}}: {name}")
        data.set("from_work_dir", f"results/{name}")


def _add(parent: Any, tag: str, **attributes: str) -> Any:
    return etree.SubElement(parent, tag, attributes)


def _name(parameter: Parameter) -> str:
    """Cheetah cannot name a variable `in`."""
    return "input" if parameter.name == "in" else flat_name(parameter)


def _is_always_written(parameter: Parameter) -> bool:
    return parameter.required or parameter.name == "out"


def _argument(parameter: Parameter) -> str:
    flag = f"-{parameter.name}"
    section = f"{_ADVANCED}." if parameter.advanced else ""
    variable = f"${section}{_name(parameter)}"
    if parameter.kind is Kind.FOLDER:
        return f"{flag} results"
    if parameter.is_list:
        argument = f"{flag}\n{_loop_over_items(parameter, variable)}"
    else:
        argument = f"{flag} '{variable}'"
    if _is_always_written(parameter):
        return argument
    return f"#if {_is_given(parameter, variable)}\n{indent(argument, '    ')}\n#end if"


def _is_given(parameter: Parameter, variable: str) -> str:
    """A condition in Cheetah. A default that was passed would count as set, and not be tuned."""
    default = parameter.default
    if parameter.kind is Kind.OUTPUT:
        return f"$write_{parameter.name}"
    if parameter.kind is Kind.INPUT:
        return variable
    if parameter.is_list and parameter.choices:
        return f"set(str({variable}).split(',')) != set({list(default)!r})"
    if parameter.is_list:
        return f"[str($item.entry) for $item in {variable}] != {list(default)!r}"
    if parameter.kind in (Kind.INT, Kind.DOUBLE):
        return f"float(str({variable})) != {default!r}"
    return f"str({variable}) != {as_text(default)!r}"


def _loop_over_items(parameter: Parameter, variable: str) -> str:
    """Galaxy holds choices as one text with commas, and free texts as a repeat of entries."""
    if parameter.choices:
        return f"#for $item in str({variable}).split(',')\n    '$item'\n#end for"
    item = "$item.entry" if parameter.kind is Kind.STRING else "$item"
    return f"#for $item in {variable}\n    '{item}'\n#end for"


def _datatypes(parameter: Parameter) -> str:
    datatypes = [_DATATYPES.get(ending, ending.lower()) for ending in parameter.formats]
    return ",".join(datatype for datatype in datatypes if datatype)


def _add_output(inputs: Any, outputs: Any, parameter: Parameter) -> None:
    label = f"${{tool.name}} on ${{on_string}}: {parameter.help}"
    data = _add(
        outputs,
        "data",
        name=parameter.name,
        format=_datatypes(parameter).split(",")[0],
        label=label,
    )
    if not _is_always_written(parameter):
        switch = f"write_{parameter.name}"
        _add(inputs, "param", name=switch, type="boolean", label=f"Also write: {parameter.help}")
        _add(data, "filter").text = switch


def _add_input(parent: Any, parameter: Parameter) -> None:
    name = _name(parameter)
    default = parameter.default
    multiple = as_text(parameter.is_list)
    labels = {"label": parameter.help, "help": f"-{parameter.name}"}
    if parameter.kind is Kind.INPUT:
        data = _add(parent, "param", name=name, type="data", format=_datatypes(parameter))
        data.set("optional", as_text(not parameter.required))
        data.set("multiple", multiple)
        data.attrib.update(labels)
    elif parameter.choices:
        select = _add(parent, "param", name=name, type="select", multiple=multiple, **labels)
        _add_choices(select, parameter)
    elif parameter.is_list:
        repeat = _add(parent, "repeat", name=name, title=parameter.name, default=str(len(default)))
        entry = _add(repeat, "param", name="entry", type="text", value=as_text(default), **labels)
        _allow_all_but_quotes(entry)
    else:
        scalar = _add(parent, "param", name=name, type=_TYPES[parameter.kind], **labels)
        _add_scalar(scalar, parameter)


def _add_choices(select: Any, parameter: Parameter) -> None:
    select.set("optional", "false")
    selected = parameter.default if parameter.is_list else [parameter.default]
    for choice in parameter.choices:
        _add(select, "option", value=choice, selected=as_text(choice in selected)).text = choice
    _allow_all_but_quotes(select)


def _add_scalar(element: Any, parameter: Parameter) -> None:
    element.set("checked" if parameter.kind is Kind.BOOL else "value", as_text(parameter.default))
    for name, bound in (("min", parameter.minimum), ("max", parameter.maximum)):
        if bound is not None:
            element.set(name, str(bound))
    if parameter.kind is Kind.STRING:
        _allow_all_but_quotes(element)


def _allow_all_but_quotes(element: Any) -> None:
    """Galaxy would turn the > of Gln->pyro-Glu into __gt__. The command quotes every value."""
    sanitizer = _add(element, "sanitizer", invalid_char="")
    valid = _add(sanitizer, "valid", initial="string.printable")
    _add(valid, "remove", value="'")


def _add_test(tests: Any, tool: Tool) -> None:
    outputs = len(_IN_FOLDER) if "out_dir" in tool.stored else 1
    test = _add(tests, "test", expect_num_outputs=str(outputs))
    for parameter in tool.parameters:
        if parameter.kind is Kind.INPUT and parameter.required:
            _add(test, "param", name=_name(parameter), value=_TEST_DATA[parameter.formats[0]])
    _add(_add(test, "assert_stdout"), "has_text", text=f"{tool.name} took")
