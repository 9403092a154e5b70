"""The calculation behind an upload of members and `jiwa aggregate --members`."""

from app.errors import moving_faults
from app.pricing.aggregate.claims import aggregate_claims
from app.pricing.context import Context
from app.schemas.aggregate.answer import AggregateAnswer
from app.schemas.aggregate.request import AggregateRequest, AggregateTerms, MemberUpload
from app.schemas.parsing import validate


def aggregate_upload(request: MemberUpload, context: Context) -> AggregateAnswer:
    """The rows become the members of an ordinary request, so they meet the same rules and give the same answer."""
    from app.files.inputs.members import read_members

    file = read_members(request, context)
    terms = {name: getattr(request, name) for name in AggregateTerms.model_fields}
    with moving_faults(file.in_file):
        answer = aggregate_claims(validate(AggregateRequest, {**terms, "members": file.members}), context)
    answer["warnings"] += file.warnings
    answer["file"] = file.report
    return answer
