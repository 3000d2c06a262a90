"""Fig. 1: the flow and its fixed points."""

from econoise.kit.plates import BLACK, GREY, Plate, panels, top_legend
from econoise.kit.results import Result
from econoise.papers.park.figures.common import rates

_KINDS = (("stable", "o", BLACK), ("saddle", "D", GREY), ("unstable", "o", "white"))


def figure(study: Result) -> Plate:
    fig, (ax,) = panels(height=2.95)
    size = study.parameters["points"]
    grid = {name: column.to_numpy().reshape(size, size).T for name, column in study["flow"].items()}
    stream = ax.streamplot(
        grid["n"][0],
        grid["m"][:, 0],
        grid["n_rate"],
        grid["m_rate"],
        color=grid["lyapunov"],
        linewidth=0.7,
        arrowsize=0.7,
    )
    fig.colorbar(stream.lines, label=r"$\phi(n, m)$", shrink=0.9)
    for unstable, (name, marker, fill) in enumerate(_KINDS):
        found = study["fixed_points"].query(f"unstable == {unstable}")
        ax.plot(found["n"], found["m"], marker, mfc=fill, mec=BLACK, ms=6, clip_on=False, zorder=5, label=name)
    ax.set(xlabel="$n$", ylabel="$m$", aspect="equal", xlim=(0, grid["n"].max()), ylim=(0, grid["m"].max()))
    ax.tick_params(pad=5)
    top_legend(fig, ax)
    return Plate(
        fig,
        "Flow of the rate equations in a static environment, coloured by the Lyapunov function φ, with the four "
        f"fixed points. {rates(study, payoff='μ')}.",
    )
