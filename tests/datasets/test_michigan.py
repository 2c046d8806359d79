def test_the_counts_agree_with_the_thesis_text(michigan):
    counts = michigan.population
    assert counts.shape == (172, 5)
    assert counts.loc["Saginaw", :1970].tolist() == [82794, 92918, 98265, 91849]
    assert counts.loc["East Detroit", 1960] == counts.loc["East Detroit", 1970]
    # Kim counts the towns that lost people in each decade: 19, 25, 52 and 101.
    assert (counts.diff(axis=1) < 0).sum().tolist()[1:] == [19, 25, 52, 101]


def test_towns_lie_in_their_counties(michigan):
    assert michigan.parent[["Ann Arbor", "East Detroit", "Port Huron", "Ironwood"]].tolist() == [
        "Washtenaw",
        "Macomb",
        "St. Clair",
        "Gogebic",
    ]
    state = michigan.outlines.to_crs(3078).union_all()
    assert michigan.geometry.to_crs(3078).distance(state).max() < 2000
    assert not michigan.geometry.duplicated().any()
