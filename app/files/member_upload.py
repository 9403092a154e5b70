"""The calculation behind an upload of members and `jiwa aggregate --members`."""

import re

from app.errors import Fault, Refusal
from app.pricing.aggregate import aggregate_claims
from app.pricing.context import Context
from app.schemas.aggregate import AggregateRequest, AggregateTerms, MemberUpload
from app.schemas.aggregate_answer import AggregateAnswer
from app.schemas.parsing import validate


def aggregate_upload(request: MemberUpload, context: Context) -> AggregateAnswer:
    """The rows become the members of an ordinary request, so they meet the same rules and give the same answer."""
    from app.files.members import read_members  # brings polars, which the server itself never loads

    file = read_members(request, context)

    def on_its_line(fault: Fault) -> Fault:
        if member := re.fullmatch(r"/members/(\d+)(?:.*/(\w+))?", fault.pointer):
            field = f", `{member[2]}`" if member[2] else ""
            return Fault("/file", fault.code, f"Line {file.lines[int(member[1])]}{field}: {fault.detail}")
        return fault._replace(pointer="/file") if fault.pointer == "/members" else fault

    terms = {name: getattr(request, name) for name in AggregateTerms.model_fields}
    try:
        answer = aggregate_claims(validate(AggregateRequest, {**terms, "members": file.members}), context)
    except Refusal as refusal:
        raise Refusal(map(on_its_line, refusal.faults), refusal.count) from None
    answer["warnings"] += file.warnings
    answer["file"] = file.report
    return answer
