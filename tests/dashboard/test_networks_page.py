"""The Networks page, and the changed network on the Simulation page."""

from ridgefusion.simulation import recovery
from tests.dashboard.test_pages import charts, choose, every_tab, problems, start, text, upload
from tests.helpers import report_of


def test_each_choice_changes_the_page_and_reaches_the_address_and_the_script(monkeypatch):
    app = start("networks", data="wine", method="rda", seed="7")
    before = text(app), charts(app)
    for name, value in (("fdr", 0.3), ("link_fdr", 0.001), ("nodes", 5), ("network_view", -2)):
        usual = app.session_state.choices[name]
        assert (text(choose(app, name, value)), charts(app)) != before
        assert name in app.query_params
        assert (text(choose(app, name, usual)), charts(app)) == before
    app.session_state.choices["pair"] = "ash", "hue"  # as a click leaves it
    assert "“ash” and “hue”: the partial correlation" in text(app.run())
    choose(choose(app, "node_names", ["hue", "ash", "flavanoids"]), "fdr", 0.2)
    assert len(list(every_tab(app, "networks"))) == 5
    monkeypatch.chdir("sample_data")
    report = report_of(app.code[0].value)
    assert (len(report.edges), report.to_dict()["fdr"]) == (3, 0.2)
    assert report.verdict in text(app)


def test_a_table_without_links_or_differences_has_every_tab(frame):
    app = upload(start("networks", method="rda", nodes="3"), frame.assign(label=["u", "v"] * 30))
    choose(app, "link_fdr", 0.001)
    assert app.session_state.choices["nodes"] == 100
    assert "may share one shape" in text(app)
    assert app.button(key="open_reading")
    assert len(list(every_tab(app, "networks"))) == 5


def test_more_rows_find_the_changed_network():
    app = start("simulation", experiment="network", network_rows="10")
    assert f"none of the {recovery.CHANGED} changed pairs" in text(app)
    assert "names 5 of the 5 changed pairs" in text(choose(app, "network_rows", 320))
    assert not problems(app)
