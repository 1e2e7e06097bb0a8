"""Turn Markdown into the body of a page that holds its own pictures."""

import base64
import re
from collections.abc import Mapping

from markdown_it import MarkdownIt


def page_body(markdown: str, pictures: Mapping[str, bytes], *, html: bool) -> str:
    """``html`` lets tags in the text through, which is only for text of our own."""

    def embedded(image: re.Match[str]) -> str:
        return f'<img src="data:image/png;base64,{base64.b64encode(pictures[image[1]]).decode()}"'

    body = MarkdownIt("commonmark", {"html": html}).enable("table").render(markdown)
    return re.sub(r'<img src="([\w-]+\.png)"', embedded, body)
