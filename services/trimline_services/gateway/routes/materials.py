"""Materials."""

from fastapi import APIRouter

from trimline.core.fields import Document, Id
from trimline.core.validation import validate
from trimline_services.gateway.bodies import JsonBody, described
from trimline_services.gateway.context import Gateway
from trimline_services.store import materials
from trimline_services.store.material_intake import MaterialDefinition, define, delete
from trimline_services.store.materials import MaterialView

router = APIRouter(prefix="/api/materials", tags=["Materials"])


class MaterialAnswer(MaterialView):
    """The material after a change, and what the person who made it should know."""

    warnings: list[str]


class _Named(Document):
    id: Id


@router.get("")
def list_materials(gateway: Gateway) -> list[MaterialView]:
    with gateway.database.reading() as connection:
        return materials.views(connection)


@router.get("/{id:text}")
def get_material(gateway: Gateway, id: str) -> MaterialView:
    with gateway.database.reading() as connection:
        return materials.view(connection, id)


@router.put("/{id:text}", openapi_extra=described(MaterialDefinition))
def define_material(gateway: Gateway, id: str, body: JsonBody) -> MaterialAnswer:
    """Defines a material, or changes it. Its kind is fixed once it has orders or stock."""
    validate(_Named, {"id": id})
    definition = validate(MaterialDefinition, body)
    with gateway.database.writing() as connection:
        warnings = define(connection, id, definition)
        return MaterialAnswer(**dict(materials.view(connection, id)), warnings=warnings)


@router.delete("/{id:text}")
def delete_material(gateway: Gateway, id: str) -> MaterialView:
    """Only one with no orders, stock or plans."""
    with gateway.database.writing() as connection:
        view = materials.view(connection, id)
        delete(connection, id)
        return view
