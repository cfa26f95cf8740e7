"""Find the English of errors, warnings and help. Run it to list what `locale/ja.messages.toml` lacks."""

import ast
import json
import re
from itertools import product
from pathlib import Path

import regionpop
from regionpop.language import locale_file

PACKAGE = Path(regionpop.__file__).parent
RAISERS = {"InputError", "Unread", "BadCell", "ValueError", "error", "at_cell", "collecting", "find_model"}
NAMES = re.compile(r"(.*_)?(cause|remedy|where|source|place|hint|advice|need|homes|nearest)", re.IGNORECASE)


def _shapes(node):
    """Each text that an expression can give, with `{}` for whatever is not literal."""
    match node:
        case ast.Constant(value=str(text)):
            return [text]
        case ast.JoinedStr(values=parts):
            return [
                "".join(p) for p in product(*(_shapes(x) if isinstance(x, ast.Constant) else ["{}"] for x in parts))
            ]
        case ast.BinOp(op=ast.Add()):
            return [left + right for left, right in product(_shapes(node.left), _shapes(node.right))]
        case ast.IfExp():
            return _shapes(node.body) + _shapes(node.orelse)
        case ast.BoolOp():
            return [shape for value in node.values for shape in _shapes(value)]
    return ["{}"]


def _texts(node):
    """The shapes of an expression, and of the literals nested in its holes."""
    yield from _shapes(node)
    for inner in ast.walk(node):
        if isinstance(inner, ast.FormattedValue):
            yield from _shapes(inner.value)
        elif isinstance(inner, ast.List | ast.Tuple):
            yield from (shape for item in inner.elts for shape in _shapes(item))
        elif isinstance(inner, ast.ListComp | ast.GeneratorExp):
            yield from _shapes(inner.elt)


def _told(node):
    """The expressions in which a node words an error or a warning."""
    match node:
        case ast.Call(func=ast.Attribute(value=ast.Name(id="warnings"), attr="warn")):
            return node.args[:1]
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)) if name in RAISERS:
            return node.args + [keyword.value for keyword in node.keywords]
        case ast.Assign() | ast.AugAssign():
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            return [node.value] if any(NAMES.fullmatch(getattr(n, "id", "")) for n in ast.walk(target)) else []
        case ast.FunctionDef(name="nearest"):
            return [inner.value for inner in ast.walk(node) if isinstance(inner, ast.Return)]
    return []


def _is_worded(text):
    """Not a mere key, flag or file name."""
    return bool(re.search(r"[A-Za-z]{2}", text)) and " " in text.strip()


def error_templates():
    found = []
    for path in sorted(PACKAGE.rglob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        told = [expression for node in ast.walk(tree) for expression in _told(node)]
        used = {n.id for expression in told for n in ast.walk(expression) if isinstance(n, ast.Name)}
        told += [
            node.value
            for node in ast.walk(tree)
            if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") in used
            if isinstance(node.value, ast.Constant | ast.JoinedStr | ast.IfExp | ast.BinOp)
        ]
        found += [line for expression in told for text in _texts(expression) for line in text.split("\n")]
    found = [text + "{}" if text.endswith(" ") else text for text in found]  # something is added later
    return list(dict.fromkeys(filter(_is_worded, found)))


def help_texts():
    from typer.main import get_command

    from regionpop.cli import app

    program = get_command(app)
    found = []
    for command in (program, *program.commands.values()):
        found += [" ".join(paragraph.split()) for paragraph in (command.help or "").split("\n\n")]
        found += [command.rich_help_panel] if command is not program else []
        found += [getattr(parameter, "help", None) for parameter in command.params]
    return list(dict.fromkeys(filter(None, found)))


def _fits(text, known):
    """Help arrives with its holes filled, so it may match a whole sentence of the catalogue that has some."""
    sentences = (english for english in known if english.endswith(".") and not english.startswith("{}"))
    return text in known or any(re.fullmatch(re.escape(s).replace(r"\{\}", ".+"), text) for s in sentences)


def untranslated():
    known = locale_file("ja.messages")
    helps = [text for text in help_texts() if not _fits(text, known)]
    return list(dict.fromkeys([text for text in error_templates() if text not in known] + helps))


if __name__ == "__main__":
    for template in untranslated():
        print(f'{json.dumps(template, ensure_ascii=False)} = ""')
