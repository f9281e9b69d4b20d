from pypdf import PdfReader


def text_of_page(path):
    """Of a PDF, which must have only one."""
    (page,) = PdfReader(path).pages
    return " ".join(page.extract_text().split())
