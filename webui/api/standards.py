"""Operations on standards."""

from typing import Any

from pydantic import Field

from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from huegate.specs.actor import Role
from huegate.specs.definitions.service import lookup
from huegate.specs.standards import queries, service
from huegate.specs.standards.links import completed
from huegate.webui.api.operation import operation
from huegate.webui.api.schemas import Given, Paging, Standard, StandardPage, StandardSummary
from huegate.webui.context import actor, db

_EXAMPLE = {
    "code": "GREY-50",
    "illuminant": "D65",
    "observer": 10,
    "reference": {"lab": [50, 0, 0]},
    "criteria": [{"metric": "de2000", "max": 1.0}],
}


class StandardQuery(Paging):
    q: str = Field("", description="Words of the code, name, customer, product or tags.")


class VersionQuery(Given):
    version: int | None = Field(None, ge=1, le=10**9, description="By default the approved one, or else the newest.")


class NewVersion(Given):
    specification: dict[str, Any] = Field(description="The tables of a specification file.", examples=[_EXAMPLE])
    reason: str = Field("", description="Needed for a code that exists.")
    based_on: int | None = Field(
        None, ge=0, le=10**9, description="Refuse unless this is the newest version; 0 for a new code."
    )
    draft: bool = False


class Approval(Given):
    version: int = Field(ge=1, le=10**9)


def _summary(version: queries.VersionSummary) -> dict[str, Any]:
    return vars(version) | {"id": version.standard_id, "version": version.number}


def _whole(standard_id: int, number: int | None) -> Standard:
    version = queries.get_version(db(), standard_id, number)
    return Standard.model_validate(_summary(version) | {"specification": specification_document(version.specification)})


@operation("GET", "/standards")
def list_standards(query: StandardQuery) -> StandardPage:
    """List the newest version of each standard, by code."""
    page = queries.list_standards(db(), query.q, query.cursor, query.limit)
    return StandardPage(
        standards=[StandardSummary(**_summary(version)) for version in page.items], next_cursor=page.after
    )


@operation("POST", "/standards", Role.MANAGER, status=201)
def save_standard(body: NewVersion) -> Standard:
    """Store a standard, or the next version of one."""
    spec = parse_specification(completed(db(), body.specification), find=lookup(db()))
    (saved,) = service.save_standards(db(), actor(), [spec], body.reason, body.based_on, draft=body.draft)
    return _whole(saved.version.standard_id, saved.version.number)


@operation("GET", "/standards/<id:standard_id>")
def get_standard(standard_id: int, query: VersionQuery) -> Standard:
    """Get a standard with its specification."""
    return _whole(standard_id, query.version)


@operation("POST", "/standards/<id:standard_id>/approvals", Role.MANAGER, status=201)
def approve_standard(standard_id: int, body: Approval) -> Standard:
    """Approve a draft."""
    return _whole(standard_id, service.approve(db(), actor(), standard_id, body.version).number)
