package dev.tailcut.offline.scenario;

import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.stochastic.MarkovChains;
import dev.tailcut.model.stochastic.arrivals.Arrivals;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.MapArrivals;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.model.stochastic.arrivals.ReplayedArrivals;
import dev.tailcut.model.trace.Trace;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Reads a scenario's {@code arrivals}. */
final class ArrivalKeys {
    private ArrivalKeys() {}

    static Arrivals read(Setting arrivals) {
        return switch (arrivals.type(List.of("poisson", "bursty", "map", "trace"))) {
            case "poisson" -> new Poisson(arrivals.having("rate").get("rate").positive());
            case "bursty" ->
                new Bursty(
                        arrivals.having("rate", "scv", "decay").get("rate").positive(),
                        ServiceKeys.scv(arrivals),
                        arrivals.get("decay").number("a number from 0 to below 1", decay -> decay >= 0 && decay < 1));
            case "map" -> map(arrivals.having("d0", "d1"));
            default -> replay(arrivals, TraceKeys.read(arrivals));
        };
    }

    private static Arrivals map(Setting arrivals) {
        double[][] d0 = Matrices.rates(arrivals.get("d0"), true);
        double[][] d1 = Matrices.rates(arrivals.get("d1"), false);
        if (d1.length != d0.length) {
            throw arrivals.get("d1").error("expected " + d0.length + " rows, as d0 has");
        }
        var both = new double[d0.length][d0.length];
        for (int from = 0; from < d0.length; from++) {
            double surplus = Matrices.surplus(d0, from, Arrays.stream(d1[from]).sum());
            if (!Matrices.isRounding(surplus)) {
                throw arrivals.get("d0")
                        .error("row " + (from + 1) + " of d0 + d1 must add up to 0; adjust the diagonal");
            }
            d0[from][from] *= 1 + surplus;
            for (int to = 0; to < d0.length; to++) {
                both[from][to] = d0[from][to] + d1[from][to];
            }
        }
        if (!IntStream.range(0, both.length).allMatch(phase -> MarkovChains.allReach(both, phase))) {
            throw arrivals.error("some phase of d0 + d1 cannot be reached from another; remove it or add a rate");
        }
        var process = new MapArrivals(d0, d1);
        if (!(process.rate() > 0)) {
            throw arrivals.get("d1").error("no request ever arrives; give it a rate above 0");
        }
        return process;
    }

    /** Replays the gaps between the trace's arrivals. A trace without arrival times is read as one column of gaps. */
    private static Arrivals replay(Setting arrivals, Trace trace) {
        double[] instants = trace.arrivalInstants();
        double[] gaps = instants.length > 1
                ? IntStream.range(1, instants.length)
                        .mapToDouble(i -> instants[i] - instants[i - 1])
                        .toArray()
                : trace.durations().finishedTimes();
        if (instants.length <= 1
                && trace.durations().totalCopies() > trace.durations().requests()) {
            throw arrivals.error(
                    "the trace has no arrival times; give it an arrival_ms column, or make it one column of gaps");
        }
        if (!(Arrays.stream(gaps).sum() > 0)) {
            throw arrivals.error("all of the trace's requests arrive at one instant; use a longer trace");
        }
        return new ReplayedArrivals(gaps);
    }
}
