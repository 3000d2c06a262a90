"""Figs. 1 to 3: exact extinction times beside Park et al.'s WKB estimates."""

import numpy as np

from econoise.kit.plates import BLACK, COLOURS, GREY, PAGE, RED, Plate, listing, marks, panels, title
from econoise.kit.results import Result
from econoise.papers.beyond.readings import mean_times, per_size, rate_increase
from econoise.papers.park.readings import driven_ratios

_RATES = {"birth": "λ_b", "death": "λ_d"}


def scaling(exact: Result, simulated: Result, action: Result) -> Plate:
    sizes, times, slope = exact.values("system_size"), mean_times(exact), per_size(action, "action")
    runs = simulated["extinction_time"]
    fig, (whole, near, local) = panels(1, 3, PAGE, 2.5)
    for ax, largest in ((whole, sizes.max()), (near, 1.1 * runs["system_size"].max())):
        dense, shown = np.linspace(sizes.min(), largest, 200), sizes <= largest
        wkb = times[-1] * np.exp(slope * (dense - sizes[-1])) * np.sqrt(sizes[-1] / dense)
        ax.plot(dense, wkb, "--", color=GREY, label=r"$\propto M^{-1/2}e^{S_0}$")
        ax.plot(sizes[shown], times[shown], label="master equation", **marks(0, markersize=5))
        ax.set(yscale="log", xlabel="$M$", ylabel=r"$\tau_E$")
    near.errorbar(
        runs["system_size"], runs["mean_time"], runs["mean_time_error"], fmt=".", color=RED, label="Gillespie"
    )
    local.axhline(slope, color=GREY, linestyle="--", label="$S_0/M$")
    slopes = np.diff(np.log(times * np.sqrt(sizes))) / np.diff(sizes)
    local.plot((sizes[1:] + sizes[:-1]) / 2, slopes, label="master equation", **marks(0))
    local.set(xlabel="$M$", ylabel=r"$\mathrm{d}\ln(M^{1/2}\tau_E)\,/\,\mathrm{d}M$")
    for index, ax in enumerate((whole, near, local)):
        ax.legend(handlelength=1.5)
        title(ax, index)
    return Plate(
        fig,
        "Mean time until the first species is lost. (a) From the master equation, with the WKB law drawn through "
        f"the last point. (b) Small systems, with means and standard errors of {simulated.replicates} Gillespie runs "
        f"({runs['censored_runs'].sum()} censored); these start at coexistence, which adds a few time units. "
        f"(c) The local slope against the action. {listing(exact.parameters, payoff='μ', **_RATES)}.",
    )


def driven(exact: Result, simulated: Result, action: Result) -> Plate:
    unit = per_size(action, "log_susceptibility")
    fig, (ax,) = panels(width=4.6, height=3.1)
    for index, curve in enumerate(exact.each("system_size")):
        size, (amplitudes, ratios, _) = curve.parameters["system_size"], driven_ratios(curve)
        ax.plot(unit * size * amplitudes, ratios, label=f"exact, $M = {size:g}$", **marks(index, markersize=5))
    size, (amplitudes, ratios, errors) = simulated.parameters["system_size"], driven_ratios(simulated)
    ax.errorbar(unit * size * amplitudes, ratios, errors, fmt=".", color=BLACK, label=f"Gillespie, $M = {size:g}$")
    x = np.linspace(0, 1.05 * ax.dataLim.xmax, 200)
    ax.plot(x, 1 / np.i0(x), color=BLACK, linewidth=0.8, label=r"$1/I_0(\epsilon\chi_S)$")
    ax.plot(x, np.exp(-x), "--", color=GREY, label=r"$\exp(-\epsilon\chi_S)$")
    ax.axvline(0.01 * unit * action.parameters["system_size"], color=GREY, linestyle=":", linewidth=0.7)
    ax.set(xlabel=r"$\epsilon\chi_S$", ylabel=r"$\tau_E(\epsilon)\,/\,\tau_E(0)$", ylim=(0, 1.05))
    ax.legend(loc="lower left")
    return Plate(
        fig,
        "The mean time to extinction in a periodic environment, over that in a static one. The exact values "
        "approach the average over the drive's phase, 1/I0, and not Park et al.'s estimate at the best phase. The "
        f"dotted line marks their example, ε = 0.01 at M = {action.parameters['system_size']:g}. Bars are standard "
        f"errors from {simulated.replicates} runs. {listing(exact.parameters, payoff='μ', frequency='ω', **_RATES)}.",
    )


def resonance(exact: Result, wkb: Result) -> Plate:
    amplitude = max(exact.values("amplitude"))
    fig, (ax,) = panels(width=4.6, height=3.1)
    for index, curve in enumerate(wkb.each("frequency")):
        frequency, table = curve.parameters["frequency"], curve["action"]
        estimate = np.i0(amplitude * table["log_susceptibility"].to_numpy()) - 1
        ax.plot(table["payoff"], estimate, "--", color=COLOURS[index % len(COLOURS)], linewidth=0.8)
        style = marks(index, linestyle="-", label=rf"$\omega = {frequency:g}$")
        ax.plot(*rate_increase(exact, frequency), **style)
    ax.plot([], [], "--", color=GREY, linewidth=0.8, label=r"WKB, $I_0(\epsilon\chi_S) - 1$")
    ax.set(xlabel=r"$\mu$", ylabel=r"$\tau_E(0)\,/\,\tau_E(\epsilon) - 1$", ylim=(0, None))
    ax.legend()
    return Plate(
        fig,
        "The share by which a periodic environment raises the extinction rate, against the payoff: from the master "
        f"equation (symbols) and from WKB as I0(εχ_S) − 1 (dashed). ε = {amplitude:g}, "
        f"{listing(exact.parameters, system_size='M', **_RATES)}.",
    )
