"""An empty workbook with an input's headers, for a user to fill in."""

import io

from obligor_workers.tables.declared.schema import Column, Input

# Excel would drop the zeros of 000001, and take a code such as MAR1 for a date. Dates have no
# format: a typed date brings its own, and under one a typed 2018 would become a day in 1905.
CELL_FORMATS = {"identifier": "@", "text": "@"}
LONGEST_TITLE, LONGEST_PROMPT = 31, 255
LAST_ROW = 1_048_575


def workbook_template(declared: Input) -> bytes:
    """It has one sheet and no example rows, so nothing but the user's data can be read from it."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(declared.name[:LONGEST_TITLE])
        sheet.freeze_panes(1, 0)
        for place, column in enumerate(declared.columns):
            cells = workbook.add_format({"num_format": CELL_FORMATS.get(column.kind, "General")})
            header = workbook.add_format({"bold": True, "bottom": 1})
            if column.required:
                header.set_bg_color("#DCE9F6")
            explanation = _explanation(declared, column)
            sheet.set_column(place, place, max(len(column.name) + 3, 13), cells)
            sheet.write_string(0, place, column.name, header)
            sheet.write_comment(0, place, explanation, {"x_scale": 2, "y_scale": 1.5})
            prompt = {"validate": "any", "input_message": explanation[:LONGEST_PROMPT]}
            sheet.data_validation(1, place, LAST_ROW, place, prompt)
    return content.getvalue()


def _explanation(declared: Input, column: Column) -> str:
    groups = [group for group in declared.one_of if column.name in group]
    needs = [f"Fill in {' or '.join(group)}." for group in groups]
    need = "Required." if column.required else " ".join(needs) or "It may stay empty."
    return f"{column.help.replace('`', '')} {need}"
