"""Fits copulas to a user's file."""

from app.pricing.context import Context
from app.pricing.copula_fits import fit_copula
from app.schemas.copula_fits import FitAnswer, FitUpload


def fit_upload(request: FitUpload, context: Context) -> FitAnswer:
    from app.files.couples import read_fit_request  # it brings polars, which the server itself never loads

    data, origin = read_fit_request(request.file.content, request)
    with origin.naming_lines():
        answer = fit_copula(data, context)
    answer["file"] = origin.sheet.report
    answer["warnings"] += origin.sheet.warnings
    return answer
