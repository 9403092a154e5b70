"""The routes of copulas."""

from app.api.routing import Operation, Post
from app.examples import EXAMPLES
from app.jobs.uploads.couples import fit_upload
from app.pricing.copulas.convert import convert_copula
from app.pricing.copulas.fits import fit_copula

ROUTES: list[Operation] = [
    Post(
        "/v1/copulas/convert",
        calculate=convert_copula,
        examples={
            "Frank, from the literature's alpha": "copulas/convert-alpha.json",
            "Clayton, from Kendall's tau": "copulas/convert-tau.json",
        },
        tag="Copulas",
        summary="Convert between theta and Kendall's tau",
        description="Gives one copula's parameter, Kendall's tau, Spearman's rho and tail dependence.",
    ),
    Post(
        "/v1/copulas/fit",
        calculate=fit_copula,
        examples={
            "Ages at death of 40 simulated couples": "copulas/fit-pairs.json",
            "A simulated book of 120 couples, observed for 15 years": "copulas/fit-couples.json",
        },
        upload=fit_upload,
        upload_example={"file": EXAMPLES / "copulas/couples.csv"},
        tag="Copulas",
        summary="Fit copulas to pairs or to a book of couples",
        description=(
            "Estimates each family and ranks them by AIC. Complete pairs are fitted by their ranks. A book of couples, "
            "of whom most may still be alive, is fitted by maximum likelihood with Gompertz margins, and has standard "
            "errors. Each fit's `dependence` can be pasted into a policy.\n\n"
            "Do not fit two columns of a mortality table: that measures the shape of the age curve, not the "
            "dependence of spouses."
        ),
    ),
]
