"""The styles of a workbook's cells, as far as they say something about what the cells mean."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from fgsp._io.formats.cells import Style

_BUILT_IN_FORMATS = {
    "1": "0",
    "2": "0.00",
    "3": "#,##0",
    "4": "#,##0.00",
    "9": "0%",
    "10": "0.00%",
    "11": "0.00E+00",
    "46": "[h]:mm:ss",
}


def styles_in(xml: bytes) -> dict[str, Style]:
    """By the number that cells refer to them with."""
    root = ElementTree.fromstring(xml)
    own = root.iterfind("{*}numFmts/{*}numFmt")
    formats = _BUILT_IN_FORMATS | {form.get("numFmtId", ""): form.get("formatCode", "") for form in own}
    fonts, fills = _numbered(root, "{*}fonts/{*}font"), _numbered(root, "{*}fills/{*}fill")
    styles = {}
    for number, entry in _numbered(root, "{*}cellXfs/{*}xf").items():
        font, fill = fonts.get(entry.get("fontId", "")), fills.get(entry.get("fillId", ""))
        styles[number] = Style(
            number_format=formats.get(entry.get("numFmtId", ""), ""),
            struck_out=_is_on(font, "strike"),
            bold=_is_on(font, "b"),
            fill=_attribute(fill, "{*}patternFill/{*}fgColor", "rgb")[-6:].upper(),
            indented=_attribute(entry, "{*}alignment", "indent") not in ("", "0"),
        )
    return styles


def striking_rules(xml: bytes) -> set[str]:
    """The numbers of the conditional formats that strike a cell out."""
    formats = _numbered(ElementTree.fromstring(xml), "{*}dxfs/{*}dxf")
    return {number for number, entry in formats.items() if _is_on(entry.find("{*}font"), "strike")}


def struck_texts(xml: bytes) -> set[str]:
    """The numbers of the shared texts in which some letters are struck out."""
    texts = _numbered(ElementTree.fromstring(xml), "{*}si") if b"strike" in xml else {}
    return {number for number, text in texts.items() if has_struck_letters(text)}


def has_struck_letters(text: Element) -> bool:
    return any(_is_on(font, "strike") for font in text.iterfind("{*}r/{*}rPr"))


def _numbered(root: Element, path: str) -> dict[str, Element]:
    return {str(number): element for number, element in enumerate(root.iterfind(path))}


def _attribute(parent: Element | None, path: str, name: str) -> str:
    element = None if parent is None else parent.find(path)
    return "" if element is None else element.get(name, "")


def _is_on(font: Element | None, effect: str) -> bool:
    element = None if font is None else font.find(f"{{*}}{effect}")
    return element is not None and element.get("val") not in ("0", "false")
