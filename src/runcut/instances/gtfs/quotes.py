"""Reads a line of CSV whose quoted cells hold quotes that were not doubled, as in "The "Old" Mill, north side"."""


def split_at_paired_quotes(line: str, delimiter: str, width: int) -> list[str] | None:
    """The line's cells, if they number `width` when a quoted cell ends only once its quotes have paired up.

    Standard CSV ends such a cell at its first inner quote, so that a delimiter after it shifts the other cells.
    """
    cells: list[str] = []
    is_open = False
    for piece in line.split(delimiter):
        cell = cells.pop() + delimiter + piece if is_open else piece
        text = cell.strip()
        is_open = text.startswith('"') and (text.count('"') % 2 == 1 or not text.endswith('"'))
        cells.append(cell)
    if is_open or len(cells) != width:
        return None
    texts = map(str.strip, cells)
    return [text[1:-1].replace('""', '"') if text.startswith('"') else text for text in texts]
