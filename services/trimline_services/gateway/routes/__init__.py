"""The API's routes, one module for each thing that they are about."""

from starlette.convertors import PathConvertor, register_url_convertor


class _AnyText(PathConvertor):
    """Users' ids may hold slashes, and even line breaks."""

    regex = r"[\s\S]+"


register_url_convertor("text", _AnyText())
