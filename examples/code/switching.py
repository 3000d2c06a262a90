from econoise.kit.plates import COLUMN, Plate, line, marks, panels
from econoise.kit.results import Result


def figure(exact: Result, splitting: Result, runs: Result) -> Plate:
    fig, (ax,) = panels(width=1.5 * COLUMN, height=3)
    for random, kind in enumerate(("periodic", "random")):
        times = exact.at(random=random)["extinction_time"]
        (curve,) = ax.plot(times["constants.rate"], times["mean_time"], **line(random, label=f"{kind}, exact"))
        for index, (method, study) in enumerate({"splitting": splitting, "direct runs": runs}.items()):
            times = study.at(random=random)["extinction_time"]
            style = marks(index, color=curve.get_color(), label=f"{kind}, {method}")
            ax.errorbar(times["constants.rate"], times["mean_time"], times["mean_time_error"], **style)
    ax.set(xscale="log", yscale="log", xlabel="switching rate", ylabel="mean time to extinction")
    ax.legend()
    return Plate(fig, "Mean times to extinction against the switching rate, with their standard errors.")
