from tests.formats.field.reading import read

__all__ = ["read"]
