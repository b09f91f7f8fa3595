package dev.tailcut.control;

import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.fit.ArrivalFit;
import dev.tailcut.fit.CheSearch;
import dev.tailcut.fit.ShapeSearch;
import dev.tailcut.planning.Patience;
import dev.tailcut.planning.Predictor;
import dev.tailcut.planning.Solver;
import dev.tailcut.queueing.nocancel.NoCancelQueue;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.Che;
import dev.tailcut.stochastic.MarkovArrivals;
import dev.tailcut.stochastic.Poisson;
import dev.tailcut.trace.Durations;
import dev.tailcut.trace.RequestTiming;
import dev.tailcut.trace.TimingWindow;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The slow part of the loop: fit the window, then predict every candidate. It shares no state with the controller. */
record Refit(
        ControlSettings settings, TimingWindow window, LoadHistory.Regime regime, Occupancy occupancy, Plan current) {
    static final int MIN_REQUESTS = 100;
    static final int MIN_PAIRS = 30;

    private static final int MAX_REQUESTS = 8_000;
    private static final int MAX_SIZE = 8;
    private static final int MAX_EXACT_PHASES = 10;
    private static final int MAX_EXACT_STATES = 10_000;

    /**
     * @param pairs the requests of which two copies ran to the end
     * @param survey null if there were too few requests or pairs
     */
    record Findings(int requests, int pairs, @Nullable Survey survey) {}

    /** Whether choosing a plan depends on how a request's copies go together. */
    static boolean needsPairs(ControlSettings settings, Occupancy occupancy) {
        return !settings.plans().isFixed() && settings.plans().mostReplicas() > 1 && occupancy.healthyBackends() > 1;
    }

    Findings run() {
        List<RequestTiming> all = window.snapshot();
        List<RequestTiming> recent = all.subList(Math.max(0, all.size() - MAX_REQUESTS), all.size());
        Durations durations = Durations.of(recent);
        int requests = durations.requestsWithFinished(1);
        int pairs = durations.requestsWithFinished(2);
        if (requests < MIN_REQUESTS || (pairs < MIN_PAIRS && needsPairs(settings, occupancy))) {
            return new Findings(requests, pairs, null);
        }

        MarkovArrivals arrivals = arrivals(recent);
        Che service = settings.solver() == Solver.EXACT
                ? ShapeSearch.fit(durations, phasesThatFit(arrivals), ShapeSearch.Classes.GENERAL)
                : CheSearch.fit(durations, MAX_SIZE, MAX_SIZE);
        var workload = new Workload(occupancy.healthyBackends(), occupancy.slotsEach(), arrivals, service);
        var predictor = new Predictor(settings.solver(), Patience.ONLINE, 1, settings.objective());
        var candidates = Stream.concat(settings.plans().candidates(workload).stream(), Stream.of(current))
                .distinct()
                .map(plan -> predictor.predictSomehow(workload, plan))
                .toList();
        return new Findings(requests, pairs, new Survey(service, arrivals, workload.load(), candidates));
    }

    /** The most phases that leave the exact solver a chain which it can solve within a refit. */
    private int phasesThatFit(MarkovArrivals arrivals) {
        int servers = (int) occupancy.slots();
        int replicas = Math.min(settings.plans().mostReplicas(), occupancy.healthyBackends());
        int phases = MAX_EXACT_PHASES;
        while (phases > 1
                && NoCancelQueue.states(servers, replicas, phases, ShapeSearch.GENERAL_CLASSES, arrivals.d0().length)
                        > MAX_EXACT_STATES) {
            phases--;
        }
        return phases;
    }

    /** The rate comes from the scheduler's count, since the window lacks the requests still queued or refused. */
    private MarkovArrivals arrivals(List<RequestTiming> timings) {
        double[] instants = timings.stream()
                .filter(timing -> timing.arrivalNanos() >= regime.sinceNanos())
                .mapToDouble(timing -> timing.arrivalNanos() / 1e9)
                .sorted()
                .toArray();
        if (instants.length < 2 || instants[0] == instants[instants.length - 1]) {
            return new Poisson(regime.rate());
        }
        return ArrivalFit.of(instants).model().atRate(regime.rate());
    }
}
