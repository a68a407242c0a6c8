"""People's words in a chart. Plotly reads some HTML in every text, and `%{...}` in templates."""

from html import escape


def as_text(plain: str) -> str:
    """What Plotly shows as `plain`. Quotes stay, since it would show `&quot;` as it stands."""
    return escape(plain, quote=False).replace("%{", "%&#123;")
