"""Checks a workbook's archive, and packs its XML again for fastexcel.

fastexcel sets aside memory for every cell up to the farthest, reads #N/A as an empty cell, rounds a number that it
gives as text, and does not tell the number 1.234 from the text "1.234". So each sheet is measured first, and those
cells are rewritten as text. fastexcel sees only the new archive, and so only what was checked.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, NamedTuple

import polars as pl

from app.errors import Refusal
from app.files.grids.grid import STORED
from app.files.grids.source import MEGABYTE, SAVE_AS, Source, check_size, opened, too_large, wrong_format

MAX_WORKBOOK_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_CELLS = 20_000_000
MAX_PARTS = 2000
MAX_PACKING_RATIO = 200
NOT_CALCULATED = "#NOT CALCULATED"

_BLOCK_BYTES = 4 * MEGABYTE
_USE_CSV = "Save the sheet as CSV, which may be much larger."

# For polars, whose regular expressions are quick and never backtrack.
_PREFIX = r"(?:[^\s<>:/]+:)?"
_PLAIN_ATTRIBUTES = r"""(?:\s+(?:r|s|cm|vm|ph)=["'][A-Za-z0-9]*["'])*"""
_SIMPLE_TAG = r"""^<[^\s<>]+(?:\s+[A-Za-z0-9:]+\s*=\s*(?:"[-+:. 0-9A-Za-z]*"|'[-+:. 0-9A-Za-z]*'))*\s*/?>$"""
_FORMULA = rf"<{_PREFIX}f(?:\s[^<>]*)?(?:/>|>[^<]*</{_PREFIX}f>)"
_VALUE = rf"\s*(?:{_FORMULA}\s*)?<{_PREFIX}v>\s*"


class Package(NamedTuple):
    archive: bytes
    dates_from_1904: bool


def damaged() -> Refusal:
    return Refusal.at("", "damaged_file", f"The workbook is damaged or incomplete. Open it in a spreadsheet. {SAVE_AS}")


def repack(source: Source) -> Package:
    check_size(source, MAX_WORKBOOK_BYTES, _USE_CSV)
    with opened(source) as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                return _repack(archive)
        # zipfile reports a broken or encrypted archive in all these ways.
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError):
            raise damaged() from None


def _repack(archive: zipfile.ZipFile) -> Package:
    parts = _checked_parts(archive)

    def text_of(name: str) -> str:
        return _xml(archive.read(parts[name])) if name in parts else ""

    from_1904 = re.search(r"""date1904=["'](1|true)""", text_of("xl/workbook.xml")) is not None
    percent_styles = _percent_styles(text_of("xl/styles.xml"))
    shared = pl.Series([text_of("xl/sharedstrings.xml")]).str.replace_all(rf"<{_PREFIX}si[\s/>]", "\0")
    size = _Size(shared.str.split("\0")[0][1:].str.len_bytes())
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as target:
        for part in parts.values():
            with archive.open(part) as reader, target.open(part.filename.replace("\\", "/"), "w") as writer:
                for xml in _row_blocks(reader):
                    size.add(xml)
                    writer.write(_rewrite(xml, percent_styles).encode())
            size.end_sheet()
    return Package(packed.getvalue(), from_1904)


def _checked_parts(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    parts = {part.filename.replace("\\", "/").lower(): part for part in archive.infolist()}
    if "xl/workbook.bin" in parts:
        raise wrong_format("a binary Excel workbook (.xlsb)")
    if "xl/workbook.xml" not in parts:
        raise wrong_format("an OpenDocument file" if "content.xml" in parts else "a zip archive, but not a workbook")
    parts = {name: part for name, part in parts.items() if re.fullmatch(r"(xl|_rels)/.*\.?(xml|rels)", name)}
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts.values()):
        raise damaged()
    # zipfile never reads more than the size that a part declares.
    unpacked = sum(part.file_size for part in parts.values())
    believable = max(10 * MEGABYTE, MAX_PACKING_RATIO * sum(part.compress_size for part in parts.values()))
    if unpacked > min(MAX_UNPACKED_BYTES, believable) or len(parts) > MAX_PARTS:
        raise too_large(
            f"The workbook unpacks to {unpacked / MEGABYTE:,.0f} MB in {len(parts):,} parts. The limits are "
            f"{MAX_UNPACKED_BYTES // MEGABYTE} MB, {MAX_PACKING_RATIO} times its packed size, and {MAX_PARTS:,} parts. "
            + _USE_CSV
        )
    return parts


def _xml(data: bytes) -> str:
    if b"<!DOCTYPE" in data or b"<!ENTITY" in data:
        raise Refusal.at("", "xml_entities", f"The workbook declares XML entities, which are not read. {SAVE_AS}")
    # Only parts that hold no cells are ever UTF-16, and they are of no use here.
    return "" if b"\0" in data else data.decode()


def _row_blocks(reader: IO[bytes]) -> Iterator[str]:
    """A part's XML in blocks that end with a row."""
    pending: list[bytes] = []
    while block := reader.read(_BLOCK_BYTES):
        rows, end, rest = block.rpartition(b"</row>" if b"</row>" in block else b"</x:row>")
        if end:
            yield _xml(b"".join([*pending, rows, end]))
            pending = []
        pending.append(rest)
    yield _xml(b"".join(pending))


def _find(xml: str, pattern: str) -> pl.Series:
    return pl.Series([xml]).str.extract_all(pattern)[0]


def _percent_styles(styles: str) -> list[int]:
    """The numbers of the cell styles that show a number as a percentage."""
    formats = _find(styles, rf"<{_PREFIX}numFmt\s[^<>]*>")
    codes = formats.str.extract(r'formatCode="([^"]*)"').str.replace_all(r"&quot;.*?&quot;|[\\_*].", "")
    percent = ["9", "10", *formats.filter(codes.str.contains("%")).str.extract(r'numFmtId="(\d+)"')]
    cell_styles = _find("".join(_find(styles, rf"(?s)<{_PREFIX}cellXfs.*?cellXfs>")), rf"<{_PREFIX}xf\b[^<>]*>")
    return cell_styles.str.extract(r'numFmtId="(\d+)"').is_in(percent).arg_true().to_list()


def _rewrite(xml: str, percent_styles: list[int]) -> str:
    # Declared sizes go, because memory is set aside on their word.
    text = pl.Series([xml]).str.replace_all(rf"""<{_PREFIX}dimension\s[^<>]*/>|\suniqueCount=["']\d*["']""", "")
    text = text.str.replace_all(rf"""(<{_PREFIX}c{_PLAIN_ATTRIBUTES}\s+t=["'])e(["'])""", "${1}str${2}")
    number_cell = rf"""<({_PREFIX})c({_PLAIN_ATTRIBUTES})(?:\s+t=["']n["'])?({_PLAIN_ATTRIBUTES})\s*>"""
    as_text = '<${1}c${2}${3} t="str"><${1}v>'
    no_value = rf"\s*{_FORMULA}\s*(?:<{_PREFIX}v\s*/>|<{_PREFIX}v></{_PREFIX}v>)?\s*</{_PREFIX}c>"
    text = text.str.replace_all(number_cell + no_value, as_text + NOT_CALCULATED + "</${1}v></${1}c>")
    if percent_styles:
        # Flag the cell first, because its style may stand before or after its type.
        style = rf"""\s+s=["'](?:{"|".join(map(str, percent_styles))})["']"""
        typed = rf"""{_PLAIN_ATTRIBUTES}(?:\s+t=["']n["'])?{_PLAIN_ATTRIBUTES}"""
        text = text.str.replace_all(rf"(<{_PREFIX}c{typed}){style}({typed})\s*>", "${1}${2} percent>")
        text = text.str.replace_all(
            rf"{number_cell[:-1]} percent>{_VALUE}([-+.0-9Ee]+)\s*<", as_text + STORED + "${4}%<"
        ).str.replace_all(" percent>", ">", literal=True)
    not_plain = r"(-?[0-9]*[.Ee][-+.0-9Ee]*|[0-9]{16,})\s*<"
    return text.str.replace_all(number_cell + _VALUE + not_plain, as_text + STORED + "${4}<").item()


@dataclass
class _Size:
    """How much memory the sheets would take, from the places of their cells and the shared text that they repeat."""

    shared_lengths: pl.Series
    text_bytes: int = 0
    earlier_cells: int = 0
    rows: int = 0
    unnumbered_rows: int = 0
    columns: int = 0

    def add(self, xml: str) -> None:
        tags = _find(xml, rf"<{_PREFIX}(?:c|row)(?:[\s/][^<>]*>?|>)")
        if tags.is_empty():
            return
        self._add_places(tags)
        if (cells := self.earlier_cells + self.rows * self.columns) > MAX_CELLS:
            raise too_large(
                f"A sheet reaches row {self.rows:,} and column {self.columns:,}, which makes {cells:,} cells. "
                f"The limit is {MAX_CELLS:,}. Delete stray cells far from the table, or save the sheet as CSV."
            )
        uses = _find(xml, rf"""t=["']s["'][^<>]*>{_VALUE}[0-9]+""").str.extract(r"([0-9]+)$").cast(int, strict=False)
        lengths = self.shared_lengths.gather(uses.filter(uses < len(self.shared_lengths)))
        self.text_bytes += int(lengths.cast(int).sum())
        if self.text_bytes > MAX_UNPACKED_BYTES:
            raise too_large(f"The cells hold more than {MAX_UNPACKED_BYTES // MEGABYTE} MB of text. {_USE_CSV}")

    def _add_places(self, tags: pl.Series) -> None:
        """A cell or a row that gives no place follows the one before it."""
        if not tags.str.contains(_SIMPLE_TAG).all() or tags.str.contains(r"\sr\s*=[^>]*\sr\s*=").any():
            raise damaged()
        tag, place, is_row = pl.col("tag"), pl.col("place"), pl.col("is_row")
        frame = tags.to_frame("tag").with_columns(
            place=tag.str.extract(r"""\sr\s*=\s*["']([^"']*)""").str.to_uppercase(),
            is_row=tag.str.contains(rf"^<{_PREFIX}row"),
        )
        unplaced = frame.group_by(is_row.cum_sum()).agg(cells=(place.is_null() & ~is_row).sum())["cells"].max()
        self.unnumbered_rows += frame.filter(is_row & place.is_null()).height
        # Formatting often runs to the sheet's edge, in empty tags that take no memory.
        counted = frame if unplaced else frame.filter(~tag.str.ends_with("/>") & ~is_row)
        places = counted["place"].drop_nulls()
        if not places.str.contains(r"^[A-Z]{0,3}[0-9]{1,7}$").all():
            raise damaged()
        last_row = places.str.strip_chars_start("ABCDEFGHIJKLMNOPQRSTUVWXYZ").cast(int).max()
        last_column = max(map(_column_number, places.str.strip_chars_end("0123456789").unique()), default=0)
        self.rows = max(self.rows, _count(last_row) + self.unnumbered_rows)
        self.columns = max(self.columns, last_column + _count(unplaced))

    def end_sheet(self) -> None:
        self.earlier_cells += self.rows * self.columns
        self.rows = self.unnumbered_rows = self.columns = 0


def _count(maximum: object) -> int:
    return maximum if isinstance(maximum, int) else 0


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
