from matplotlib.figure import Figure

from obligor_workers.reports.figures import whole_numbers


def test_one_year_gets_an_axis_of_three():
    axes = Figure().subplots()
    axes.plot([2008], [0.1], "o")
    whole_numbers(axes.xaxis)
    assert axes.get_xlim() == (2007, 2009)
