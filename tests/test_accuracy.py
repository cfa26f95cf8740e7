"""The studies of docs/accuracy.md and docs/koike.md."""

import accuracy


def test_koikes_table_is_reproduced_with_his_findings(reference):
    table = accuracy.koike(reference)
    assert (table["mean gap"] < 1.3).all()
    assert table.ours[["pool", "biregional"]].max() < 0.6 < 1.3 < table.ours.split_net_rate < table.ours.net_rate
    assert (abs(table.ours - table.his) < 0.2).all()


def test_auto_beats_ipss_on_the_six_cases(reference):
    mean = accuracy.six_cases(reference)["mean", ""]
    assert round(mean.IPSS, 2) == 1.12
    assert mean.auto <= 0.75


def test_auto_beats_ipss_by_sex_and_age(reference):
    table = accuracy.sex_and_age(reference)
    assert table.loc["IPSS", ["5 years, 85+", "10 years"]].round(2).tolist() == [1.26, 2.35]
    assert (table.loc["auto"] < table.loc["IPSS"]).all()


def test_auto_beats_the_net_models_elsewhere_and_every_model_in_australia(reference):
    table = accuracy.other_origins(reference)
    assert (table.loc["auto"] < table.loc[["net_rate", "split_net_rate", "cohort_ratios"]].min()).all()
    assert (table.filter(like="Australia").idxmin() == "auto").all()


def test_municipal_totals_in_2020(reference):
    errors = accuracy.municipal_2020(reference).level
    assert round(errors.IPSS, 2) == 1.73
    assert errors.auto < min(1.85, errors.drop(["auto", "IPSS"]).min())


def test_koikes_findings_hold_on_real_transitions(reference):
    gaps = accuracy.australian_models(reference)
    assert (gaps.loc[["pool", "biregional"]].max() < gaps.loc["split_net_rate"] / 4).all()
    assert (gaps.loc["split_net_rate"] < gaps.loc["net_rate"]).all()
