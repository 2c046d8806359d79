import pytest

import spatiodemog as sd
from spatiodemog.datasets._simulate import DEFAULT_COEFFICIENTS


@pytest.mark.parametrize("years", [(1980, 1990, 2000, 2010), (1971, 1986, 1991)])
def test_without_noise_the_coefficients_come_back_exactly(covariates, years):
    fit = sd.ChiVoss(4, covariates=covariates).fit(sd.datasets.simulate(60, noise=0, years=years))
    assert fit.coefficients["estimate"].to_dict() == pytest.approx(DEFAULT_COEFFICIENTS)
    assert fit.diagnostics().loc["moran_i"].isna().all()


def test_with_noise_they_come_back_within_their_standard_errors(covariates):
    fit = sd.ChiVoss(4, covariates=covariates, lag_covariates="sqrt(old)").fit(sd.datasets.simulate(3000, seed=5))
    for term, truth in DEFAULT_COEFFICIENTS.items():
        assert fit.coefficients.loc[term, "estimate"] == pytest.approx(
            truth, abs=3 * fit.coefficients.loc[term, "std_error"]
        )
    assert fit.residuals.std() == pytest.approx(0.05, rel=0.05)


def test_the_seed_decides_everything():
    first, again, other = (sd.datasets.simulate(30, seed).to_frame() for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first["pop2010"].equals(other["pop2010"])


def test_polygons_tile_their_square_and_the_label_says_simulated(simulated):
    assert simulated.geometry.area.sum() == pytest.approx(simulated.geometry.union_all().envelope.area)
    assert repr(simulated.until(1990).subset(simulated.ids[:9])).startswith("Simulated data")
