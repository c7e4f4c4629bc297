"""A tool as a Galaxy tool."""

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
_IN_FOLDER = dict.fromkeys(("proteins.tsv", "peptides.tsv", "psms.tsv"), "tabular")
_IN_FOLDER |= {"msstats.csv": "csv", "experiment.mzTab": "mztab", "report.html": "html"}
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
    root = etree.Element("tool", id=tool.name.lower(), name=tool.name, version=tool.version)
    root.set("profile", "22.05")
    _add(root, "description").text = tool.description
    package = _add(_add(root, "requirements"), "requirement", type="package", version=tool.version)
    package.text = "simtandem-adapter"
    _add(root, "version_command").text = f"{tool.name} --version"
    own = [tool.stored[parameter.name] for parameter in tool.own]
    lines = [f"{tool.name} -no_progress -threads \\${{GALAXY_SLOTS:-1}}", *map(_argument, own)]
    if any(parameter.kind is Kind.FOLDER for parameter in own):
        lines.insert(0, _LINK_RUNS)
        lines[2] = "-in runs"
    command = _add(root, "command", detect_errors="exit_code")
    command.text = etree.CDATA("\n" + "\n".join(lines) + "\n")

    inputs = _add(root, "inputs")
    outputs = _add(root, "outputs")
    for parameter in own:
        if parameter.kind is Kind.OUTPUT:
            _add_output(inputs, outputs, parameter)
        elif parameter.kind is Kind.FOLDER:
            for name, kind in _IN_FOLDER.items():
                about = {
                    "label": f"${{tool.name}} on ${{on_string}}: {name}",
                    "from_work_dir": f"results/{name}",
                }
                _add(outputs, "data", name=name.partition(".")[0], format=kind, **about)
        elif not parameter.advanced:
            _add_input(inputs, parameter)
    if advanced := [parameter for parameter in own if parameter.advanced]:
        section = _add(inputs, "section", name=_ADVANCED, title="Advanced", expanded="false")
        for parameter in advanced:
            _add_input(section, parameter)
    _add_test(_add(root, "tests"), tool)
    _add(root, "help").text = tool.manual
    citations = _add(root, "citations")
    for doi in tool.citations:
        _add(citations, "citation", type="doi").text = doi
    return xml_text(root)


def _add(parent: Any, tag: str, **attributes: str) -> Any:
    return etree.SubElement(parent, tag, attributes)


def _name(parameter: Parameter) -> str:
    """Cheetah cannot name a variable `in`."""
    return "input" if parameter.name == "in" else flat_name(parameter)


def _is_made(parameter: Parameter) -> bool:
    """Whether an output is always written."""
    return parameter.required or parameter.name == "out"


def _argument(parameter: Parameter) -> str:
    flag = f"-{parameter.name}"
    variable = f"${f'{_ADVANCED}.' * parameter.advanced}{_name(parameter)}"
    if parameter.kind is Kind.FOLDER:
        return f"{flag} results"
    if parameter.is_list:
        is_repeat = parameter.kind is Kind.STRING and not parameter.choices
        items = f"str({variable}).split(',')" if parameter.choices else variable
        return f"{flag}\n#for $item in {items}\n    '$item{'.entry' * is_repeat}'\n#end for"
    if parameter.kind is Kind.OUTPUT and not _is_made(parameter):
        return f"#if $write_{parameter.name}\n    {flag} '{variable}'\n#end if"
    if parameter.kind is Kind.INPUT and not parameter.required:
        return f"#if {variable}\n    {flag} '{variable}'\n#end if"
    return f"{flag} '{variable}'"


def _datatypes(parameter: Parameter) -> str:
    return ",".join(filter(None, (_DATATYPES.get(f, f.lower()) for f in parameter.formats)))


def _add_output(inputs: Any, outputs: Any, parameter: Parameter) -> None:
    label = f"${{tool.name}} on ${{on_string}}: {parameter.help}"
    data = _add(
        outputs,
        "data",
        name=parameter.name,
        format=_datatypes(parameter).split(",")[0],
        label=label,
    )
    if not _is_made(parameter):
        switch = f"write_{parameter.name}"
        _add(inputs, "param", name=switch, type="boolean", label=f"Also write: {parameter.help}")
        _add(data, "filter").text = switch


def _add_input(parent: Any, parameter: Parameter) -> None:
    name = _name(parameter)
    default = parameter.default
    about = {"label": parameter.help, "help": f"-{parameter.name}"}
    if parameter.kind is Kind.INPUT:
        details = {
            "optional": as_text(not parameter.required),
            "multiple": as_text(parameter.is_list),
        }
        _add(
            parent,
            "param",
            name=name,
            type="data",
            format=_datatypes(parameter),
            **details,
            **about,
        )
    elif parameter.choices:
        multiple = as_text(parameter.is_list)
        select = _add(parent, "param", name=name, type="select", multiple=multiple, **about)
        select.set("optional", "false")
        for choice in parameter.choices:
            selected = as_text(choice in default if parameter.is_list else choice == default)
            _add(select, "option", value=choice, selected=selected).text = choice
        _allow_all_but_quotes(select)
    elif parameter.is_list:
        repeat = _add(parent, "repeat", name=name, title=parameter.name, default=str(len(default)))
        entry = _add(repeat, "param", name="entry", type="text", value=as_text(default), **about)
        _allow_all_but_quotes(entry)
    else:
        _add_scalar(
            _add(parent, "param", name=name, type=_TYPES[parameter.kind], **about), parameter
        )


def _add_scalar(element: Any, parameter: Parameter) -> None:
    element.set("checked" if parameter.kind is Kind.BOOL else "value", as_text(parameter.default))
    for name, bound in (("min", parameter.minimum), ("max", parameter.maximum)):
        if bound is not None:
            element.set(name, str(bound))
    if parameter.kind is Kind.STRING:
        _allow_all_but_quotes(element)


def _allow_all_but_quotes(element: Any) -> None:
    """Galaxy would turn the > of Gln->pyro-Glu into __gt__. The command quotes every value."""
    valid = _add(_add(element, "sanitizer", invalid_char=""), "valid", initial="string.printable")
    _add(valid, "remove", value="'")


def _add_test(tests: Any, tool: Tool) -> None:
    test = _add(
        tests, "test", expect_num_outputs=str(len(_IN_FOLDER) if "out_dir" in tool.stored else 1)
    )
    for parameter in tool.own:
        if parameter.kind is Kind.INPUT and parameter.required:
            _add(test, "param", name=_name(parameter), value=_TEST_DATA[parameter.formats[0]])
    _add(_add(test, "assert_stdout"), "has_text", text=f"{tool.name} took")
