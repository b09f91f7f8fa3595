package dev.tailcut.control.model;

import dev.tailcut.control.ControlSettings;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.fit.Accuracy;
import dev.tailcut.fit.ArrivalFit;
import dev.tailcut.fit.CheSearch;
import dev.tailcut.fit.Observed;
import dev.tailcut.fit.ShapeSearch;
import dev.tailcut.planning.Solver;
import dev.tailcut.queueing.nocancel.NoCancelQueue;
import dev.tailcut.simulation.Interference;
import dev.tailcut.simulation.Machines;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.Che;
import dev.tailcut.stochastic.MarkovArrivals;
import dev.tailcut.stochastic.Poisson;
import dev.tailcut.stochastic.SlowSpells;
import dev.tailcut.trace.Durations;
import dev.tailcut.trace.RequestTiming;
import dev.tailcut.trace.TimingWindow;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The slow part of the loop: fit the window, then predict. It shares no state with the controller.
 *
 * @param workers for each backend, the copies that it serves at once
 * @param current the plan to beat, which in a dry run is not the one in force
 * @param standing the newest survey, if it is recent enough to stand for the other candidates
 * @param light whether to give up precision for processor time, as no choice rests on the result
 */
public record Refit(
        ControlSettings settings,
        TimingWindow window,
        ArrivalHistory.Regime regime,
        int healthyBackends,
        List<Integer> workers,
        long serviceSinceNanos,
        long planSinceNanos,
        SpellEstimate spells,
        Plan current,
        @Nullable FittedModel standing,
        boolean light,
        long seed) {

    public static final int MIN_REQUESTS = 100;
    public static final int MIN_PAIRS = 30;
    public static final int LIGHT_REQUESTS = 4_000;

    private static final int MAX_SIZE = 8;
    private static final int LIGHT_SIZE = 4;
    private static final int MAX_EXACT_PHASES = 10;
    private static final int MAX_EXACT_STATES = 10_000;
    /** A standing survey is void once the load or the mean service time has moved by this share. */
    private static final double DRIFT = 0.06;

    /** The mean of a very quick service wanders by this much with nothing changed. */
    private static final double JITTER_SECONDS = 100e-6;

    /**
     * What a refit found.
     *
     * @param pairs the requests of which two copies ran to the end
     * @param survey null if there were too few requests or pairs
     * @param searched whether every candidate was predicted, or only the current plan
     */
    public record Findings(
            int requests,
            int pairs,
            long serviceSinceNanos,
            SpellEstimate spells,
            @Nullable FittedModel survey,
            boolean searched) {}

    public Findings run() {
        List<RequestTiming> timings = light ? window.readFrom(0, LIGHT_REQUESTS).timings() : window.snapshot();
        var evidence = new Evidence(
                settings.shared() ? ProcessorSharing.toWork(timings) : timings,
                workers,
                serviceSinceNanos,
                planSinceNanos,
                spells);
        int singles = evidence.singles.requestsWithFinished(1);
        int replicable = evidence.replicable.requestsWithFinished(1);
        int pairs = evidence.replicable.requestsWithFinished(2);
        boolean nothingToReplicate = evidence.singleShare > 0.99;
        if (singles + replicable < MIN_REQUESTS
                || (pairs < MIN_PAIRS && settings.needsPairs(healthyBackends) && !nothingToReplicate)) {
            return new Findings(singles + replicable, pairs, evidence.sinceNanos, evidence.spells, null, false);
        }
        MarkovArrivals arrivals = arrivals(timings);
        int slots = (int)
                Math.round(workers.stream().mapToInt(count -> count).average().orElseThrow());
        Durations fitted = replicable == 0 ? evidence.singles : evidence.replicable;
        Che service = fit(fitted, slots, arrivals);
        // The exact solver knows one kind of request and no contention, and was asked for by name.
        boolean plain = settings.solver() == Solver.EXACT;
        var workload = new Workload(healthyBackends, slots, arrivals, service)
                .withMachines(1, settings.shared() ? Machines.SHARED : Machines.PLAIN)
                .withTraffic(
                        plain || singles == 0
                                ? null
                                : new Workload.Singles(
                                        evidence.singleShare, CheSearch.fit(evidence.singles, maxSize(), 1)),
                        plain ? Interference.NONE : interference(evidence));
        var search = new PlanSearch(settings, workload, Evidence.overheadSeconds(timings), light, seed);
        FittedModel before = standing != null && isLike(standing.workload(), workload) ? standing : null;
        PlanSearch.Result result = before == null ? search.all(current) : search.again(before, current);
        var survey = new FittedModel(
                service,
                Accuracy.meanError(service, Observed.fastestOf(1, fitted)),
                arrivals,
                workload,
                evidence.contention.slope(),
                evidence.spells.isSignificant() ? evidence.spells.share() : 0,
                search.overheadSeconds(),
                result.candidates(),
                result.finalists(),
                before == null ? search.sizing() : before.sizing());
        return new Findings(singles + replicable, pairs, evidence.sinceNanos, evidence.spells, survey, before == null);
    }

    private int maxSize() {
        return light ? LIGHT_SIZE : MAX_SIZE;
    }

    private Interference interference(Evidence evidence) {
        Interference crowd = evidence.contention.slope() == 0 ? Interference.NONE : evidence.contention;
        if (!evidence.spells.isSignificant()) {
            return crowd;
        }
        SlowSpells pattern = evidence.spells.pattern(seed);
        return (work, backend, now, running) ->
                crowd.duration(work, backend, now, running) * pattern.slowdown(backend, now);
    }

    private static boolean isLike(Workload old, Workload now) {
        return old.servers() == now.servers()
                && Math.abs(now.arrivals().rate() / old.arrivals().rate() - 1) < DRIFT
                && Math.abs(now.cost(1) - old.cost(1)) < Math.max(DRIFT * old.cost(1), JITTER_SECONDS);
    }

    /** For the exact solver, with the most phases that leave it a chain which it can solve within a refit. */
    private Che fit(Durations durations, int slots, MarkovArrivals arrivals) {
        if (settings.solver() != Solver.EXACT) {
            return CheSearch.fit(durations, maxSize(), maxSize());
        }
        int replicas = Math.min(settings.plans().mostReplicas(), healthyBackends);
        int phases = MAX_EXACT_PHASES;
        while (phases > 1
                && NoCancelQueue.states(
                                healthyBackends * slots,
                                replicas,
                                phases,
                                ShapeSearch.GENERAL_CLASSES,
                                arrivals.d0().length)
                        > MAX_EXACT_STATES) {
            phases--;
        }
        return ShapeSearch.fit(durations, phases, ShapeSearch.Classes.GENERAL);
    }

    /** The rate comes from the scheduler's count, since the window lacks the requests still queued or refused. */
    private MarkovArrivals arrivals(List<RequestTiming> timings) {
        // The window fills in order of ending, so at its old end only the slow requests are left. Their gaps would look
        // like bursts.
        long whole = timings.stream()
                .limit(timings.size() / 20)
                .mapToLong(RequestTiming::arrivalNanos)
                .max()
                .orElse(0);
        double[] instants = timings.stream()
                .filter(timing -> timing.arrivalNanos() >= Math.max(whole, regime.sinceNanos()))
                .mapToDouble(timing -> timing.arrivalNanos() / 1e9)
                .sorted()
                .toArray();
        if (instants.length < 2 || instants[0] == instants[instants.length - 1]) {
            return new Poisson(regime.rate());
        }
        return ArrivalFit.of(instants).model().atRate(regime.rate());
    }
}
