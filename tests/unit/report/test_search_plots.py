import base64

from simtandem_adapter import Settings
from simtandem_adapter.report.search_plots import tuning_plots
from simtandem_adapter.settings.choices import Tuning


def test_a_logarithmic_axis_has_plain_numbers():
    (plot,) = tuning_plots(Tuning(Settings(), mass_errors=[0.0] * 150))
    image = base64.b64decode(plot.source.partition(",")[2]).decode()
    assert "<!-- 100 -->" in image and "mathdefault" not in image
