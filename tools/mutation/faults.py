"""Small faults to put into the source: every one of a few kinds, or those written out in a file."""

import ast
import tomllib
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path

OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
COMPARISONS = {
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.GtE),
    ast.Gt: (ast.GtE, ast.Lt),
    ast.GtE: (ast.Gt, ast.LtE),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
}
_PAIRS = {"min": "max", "minimum": "maximum", "argmin": "argmax", "any": "all", "floor": "ceil", "sum": "mean"}
OPPOSITES = _PAIRS | {second: first for first, second in _PAIRS.items()}
DROPPED = {"abs", "clip", "nan_to_num", "round", "sqrt"}
"""Functions and methods of one value, which can be left out."""
BOUNDS = {"min", "max", "minimum", "maximum"}
"""These can be left out where they have two arguments."""


@dataclass(frozen=True)
class Fault:
    """`source` is the whole of `file` with the fault in it. `lines` are those of the statement that it changes."""

    file: str
    line: int
    change: str
    source: bytes
    lines: range
    is_cached: bool

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.change}"


def mutants(root: Path, file: str) -> Iterator[Fault]:
    source = (root / file).read_bytes()
    tree, lines = ast.parse(source), source.splitlines(keepends=True)
    for node in _code(tree):
        for changed in _changes(node):
            start = sum(map(len, lines[: node.lineno - 1])) + node.col_offset
            end = sum(map(len, lines[: node.end_lineno - 1])) + node.end_col_offset
            new = ast.unparse(changed)
            text = new if isinstance(node, ast.stmt) else f"({new})"
            change = f"{ast.unparse(node)}  ->  {new}  (column {node.col_offset + 1})"
            yield Fault(
                file, node.lineno, change, source[:start] + text.encode() + source[end:], *_place(tree, node.lineno)
            )


def named(root: Path, listing: Path) -> Iterator[Fault]:
    for name, fault in tomllib.loads(listing.read_text(encoding="utf-8")).items():
        file, old = fault["file"], fault["old"]
        text = (root / file).read_text(encoding="utf-8") if (root / file).is_file() else ""
        if text.count(old) != 1:
            raise SystemExit(f"{listing.name}, {name}: {file} has {old!r} {text.count(old)} times, and must once.")
        line, source = text[: text.index(old)].count("\n") + 1, text.replace(old, fault["new"])
        compile(source, f"{file} with {name}", "exec")  # or any test would catch it
        yield Fault(file, line, name, source.encode(), *_place(ast.parse(text), line))


def _code(node: ast.AST) -> Iterator[ast.AST]:
    """Every node outside annotations and formatted strings."""
    yield node
    for field, value in ast.iter_fields(node):
        if field not in ("annotation", "returns"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST) and not isinstance(child, ast.JoinedStr):
                    yield from _code(child)


def _changes(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op) if type(op) in OPERATORS:
            yield _with(node, op=OPERATORS[type(op)]())
        case ast.Compare(ops=ops):
            for position, op in enumerate(ops):
                for other in COMPARISONS.get(type(op), ()):
                    yield _with(node, ops=[*ops[:position], other(), *ops[position + 1 :]])
        case ast.UnaryOp(op=ast.USub() | ast.Not() | ast.Invert(), operand=operand):
            yield operand
        case ast.Constant(value=value) if type(value) is int:
            yield ast.Constant(value + max(value // 10, 1))
        case ast.Constant(value=value) if type(value) is float:
            yield ast.Constant(float(f"{value * 1.1:.6g}") if value else 0.1)
        case ast.Call(func=ast.Name(id=name)):
            yield from _without_call(name, node.args)
            if name in OPPOSITES and name != "sum":  # there is no built-in mean
                yield _with(node, func=ast.Name(OPPOSITES[name]))
        case ast.Call(func=ast.Attribute(value=owner, attr=name) as function):
            is_function = isinstance(owner, ast.Name) and owner.id in ("np", "math")
            if is_function or name in DROPPED:
                yield from _without_call(name, node.args if is_function else [owner])
            if name in OPPOSITES:
                yield _with(node, func=_with(function, attr=OPPOSITES[name]))


def _without_call(name: str, arguments: list[ast.expr]) -> Iterator[ast.expr]:
    values = [one for one in arguments if not isinstance(one, ast.Constant | ast.Starred)]
    if values and (name in DROPPED or (name in BOUNDS and len(arguments) == 2)):
        yield values[0]


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy(node)
    vars(changed).update(fields)
    return changed


def _place(tree: ast.Module, line: int) -> tuple[range, bool]:
    """The lines of the innermost statement at `line`, without any body; and whether a cached function holds it."""
    around = [node for node in ast.walk(tree) if isinstance(node, ast.stmt) and node.lineno <= line <= node.end_lineno]
    is_cached = any("cache" in ast.unparse(one) for node in around for one in getattr(node, "decorator_list", ()))
    if not around:  # a decorator
        return range(line, line + 1), False
    inner = around[-1]
    last = max(inner.body[0].lineno - 1, line) if hasattr(inner, "body") else inner.end_lineno
    return range(inner.lineno, last + 1), is_cached
