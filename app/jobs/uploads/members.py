"""The calculation behind an upload of members and `jiwa aggregate --members`."""

from app.errors import moving_faults
from app.pricing.aggregate.claims import claims_of, metered
from app.pricing.context import Context
from app.schemas.aggregate.answer import AggregateAnswer
from app.schemas.aggregate.request import AggregateTerms, MemberUpload


def aggregate_upload(request: MemberUpload, context: Context) -> AggregateAnswer:
    from app.files.inputs.members import read_members

    file = read_members(request, context)
    terms = AggregateTerms.model_construct(**{name: getattr(request, name) for name in AggregateTerms.model_fields})
    with moving_faults(file.in_file):
        answer = claims_of(terms, file.members, metered(terms, len(file.lines), context))
    answer["warnings"] += file.warnings
    answer["file"] = file.report
    return answer
