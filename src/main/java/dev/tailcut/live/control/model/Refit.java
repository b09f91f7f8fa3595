package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.model.background.Background;
import dev.tailcut.model.fit.Accuracy;
import dev.tailcut.model.fit.ArrivalFit;
import dev.tailcut.model.fit.CheSearch;
import dev.tailcut.model.fit.KaplanMeier;
import dev.tailcut.model.fit.ShapeSearch;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.queueing.nocancel.NoCancelQueue;
import dev.tailcut.model.simulation.Interference;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.model.trace.Durations;
import java.util.Collections;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The slow part of the loop: fit the window, then predict. It shares no state with the controller.
 *
 * @param regime the present stretch of steady traffic
 * @param fitted the kinds of the newest model, whose fits may stand
 * @param chosen the plan to beat, which in a dry run is not the one in force
 * @param previous the newest model, whose predictions may stand for the other candidates; null to search them all
 * @param light whether to give up precision for processor time, as no choice rests on the result
 * @param withoutPairs whether to predict one copy if there are too few pairs, or else to give no model
 */
public record Refit(
        ModelSettings settings,
        TimingWindow window,
        FitInput.Scope scope,
        ArrivalHistory.Regime regime,
        TierSlots tier,
        List<FittedKind> fitted,
        Plan chosen,
        Plan inForce,
        @Nullable FittedModel previous,
        boolean light,
        boolean withoutPairs,
        long seed) {

    /** The fewest requests that have a p99. */
    public static final int MIN_REQUESTS = 100;

    /** Probes aim at slow requests, so this few pairs tell copies which go together from copies which do not. */
    public static final int MIN_PAIRS = 15;

    /** A light refit reads only this many requests: a quarter of the window, and still 40 beyond p99. */
    public static final int LIGHT_REQUESTS = 4_000;

    /** The most branches, and the most classes. MediaWiki's times need about this many to be fitted within 10%. */
    private static final int MAX_SIZE = 8;

    /** The most branches and classes of a light refit: a body, stragglers, and two to spare. */
    private static final int LIGHT_MAX_SIZE = 4;

    /** The size of the no-cancel paper's own fit. The shapes to try multiply with each further phase. */
    private static final int MAX_EXACT_PHASES = 10;

    /** A chain of this many states takes the exact solver about a second. */
    private static final int MAX_EXACT_STATES = 10_000;

    /** A previous search is void once the rate or the mean time has moved by this share, which is above their noise. */
    private static final double DRIFT = 0.06;

    /** It is also void once p99 of one copy, or of two, has moved by this factor, as when a first pause is seen. */
    private static final double TAIL_DRIFT = 1.5;

    /** The mean of a very quick service wanders by this much with nothing changed. */
    private static final double JITTER_SECONDS = 100e-6;

    /** Above this share of requests that cannot be replicated, the rest could not move p99, so no pairs are awaited. */
    private static final double NEARLY_ALL = 0.99;

    /**
     * The share of the window, at its old end, that is left out of the arrivals. The window fills in order of ending,
     * so only the slow requests are left there, and their gaps would look like bursts.
     */
    private static final double RAGGED_SHARE = 0.05;

    public RefitOutcome.Findings run() {
        List<RequestTiming> timings = window.readFrom(
                        0, light ? LIGHT_REQUESTS : Integer.MAX_VALUE, Background::checkpoint)
                .timings();
        // The exact solver knows one kind of request, on alike backends that nothing disturbs, and was asked for by
        // name.
        boolean plain = settings.solver() == Solver.EXACT;
        List<RequestTiming> work = settings.shared() ? SharedProcessor.toWork(timings) : timings;
        var evidence = plain ? FitInput.ofOneKind(work, scope) : new FitInput(work, scope);
        int singles = evidence.singles.requestsWithFinished(1);
        int replicable = evidence.replicable.requestsWithFinished(1);
        int requests = singles + replicable;
        int pairs = evidence.replicable.requestsWithFinished(2);
        boolean lacksPairs = pairs < MIN_PAIRS && settings.needsPairs() && evidence.singleShare <= NEARLY_ALL;
        if (requests < MIN_REQUESTS || (lacksPairs && !withoutPairs)) {
            return new RefitOutcome.Findings(requests, pairs, evidence.sinceNanos, evidence.spells, null, false);
        }
        MarkovArrivals arrivals = arrivals(timings);
        List<FittedKind> kinds = evidence.kindNumbers().size() > 1
                ? new KindFitter(evidence, scope.kinds(), fitted, settings.needsPairs()).fit()
                : List.of(onlyKind(evidence, arrivals));
        Workload workload = workload(evidence, kinds, arrivals, plain);
        var search = new PlanSearch(
                lacksPairs ? settings.withOneCopy() : settings,
                workload,
                FitInput.overheadSeconds(timings),
                requests,
                light || lacksPairs,
                seed);
        FittedModel valid =
                previous != null && !previous.lacksPairs() && !lacksPairs && isLike(previous, workload, kinds)
                        ? previous
                        : null;
        PlanSearch.Result result =
                valid == null ? search.all(lacksPairs ? inForce : chosen) : search.renew(valid, inForce);
        var model = new FittedModel(
                kinds,
                arrivals,
                workload,
                evidence.contention.slope(),
                evidence.spells.isSignificant() ? evidence.spells.share() : 0,
                evidence.pauses,
                evidence.slowdowns,
                search.overheadSeconds(),
                result.candidates(),
                result.finalists(),
                valid == null ? search.withoutBudget() : valid.withoutBudget(),
                lacksPairs,
                valid == null ? search.sizing() : valid.sizing());
        return new RefitOutcome.Findings(requests, pairs, evidence.sinceNanos, evidence.spells, model, valid == null);
    }

    private int maxSize() {
        return light ? LIGHT_MAX_SIZE : MAX_SIZE;
    }

    private FittedKind onlyKind(FitInput evidence, MarkovArrivals arrivals) {
        Durations durations = evidence.replicable.requestsWithFinished(1) == 0 ? evidence.singles : evidence.replicable;
        Che service = fit(durations, arrivals);
        return new FittedKind(
                scope.kinds().numbered(Collections.min(evidence.kindNumbers())),
                1,
                1 - evidence.singleShare,
                service,
                FittedKind.Source.OWN,
                durations.requestsWithFinished(1),
                durations.requestsWithFinished(2),
                Accuracy.roughMeanError(service, KaplanMeier.fastestOf(1, durations)),
                0);
    }

    private Workload workload(FitInput evidence, List<FittedKind> kinds, MarkovArrivals arrivals, boolean plain) {
        Service service = kinds.size() == 1
                ? kinds.get(0).service()
                : new Mix(kinds.stream().map(FittedKind::asPart).toList());
        Workload workload = tier.carrying(arrivals, service, evidence.slowdowns, settings.shared());
        if (plain) {
            return workload.withMachines(1, workload.machines().with(List.of(), true));
        }
        Workload.Singles singles = kinds.size() > 1 || evidence.singles.requestsWithFinished(1) == 0
                ? null
                : new Workload.Singles(evidence.singleShare, CheSearch.fit(evidence.singles, maxSize(), 1));
        return workload.withTraffic(singles, evidence.interference(seed));
    }

    private static boolean isLike(FittedModel previous, Workload now, List<FittedKind> kinds) {
        Workload old = previous.workload();
        return old.backends() == now.backends()
                && now.machines().limited() == old.machines().limited()
                && (!now.machines().limited() || Math.abs((double) now.servers() / old.servers() - 1) < DRIFT)
                && kinds.size() == previous.kinds().size()
                && IntStream.range(0, kinds.size())
                        .allMatch(i -> isLike(previous.kinds().get(i), kinds.get(i)))
                && (old.interference() == Interference.NONE) == (now.interference() == Interference.NONE)
                && Math.abs(now.arrivals().rate() / old.arrivals().rate() - 1) < DRIFT
                // The mean of a mix swings with each long straggler, and matters only through the load.
                && (kinds.size() > 1
                        ? Math.abs(now.load() - old.load()) < DRIFT
                        : Math.abs(now.cost(1) - old.cost(1)) < Math.max(DRIFT * old.cost(1), JITTER_SECONDS));
    }

    private static boolean isLike(FittedKind old, FittedKind now) {
        IntPredicate sameTail = copies -> Math.abs(Math.log(
                        now.service().percentile(99, copies) / old.service().percentile(99, copies)))
                < Math.log(TAIL_DRIFT);
        return old.kind().equals(now.kind()) && old.source() == now.source() && sameTail.test(1) && sameTail.test(2);
    }

    /** Fits the service. For the exact solver it takes the most phases whose chain can be solved within a refit. */
    private Che fit(Durations durations, MarkovArrivals arrivals) {
        if (settings.solver() != Solver.EXACT) {
            return CheSearch.fit(durations, maxSize(), maxSize());
        }
        int replicas = Math.min(settings.plans().mostReplicas(), tier.slots().size());
        int servers = tier.slots().values().stream().mapToInt(each -> each).sum();
        int phases = MAX_EXACT_PHASES;
        while (phases > 1
                && NoCancelQueue.states(servers, replicas, phases, ShapeSearch.GENERAL_CLASSES, arrivals.d0().length)
                        > MAX_EXACT_STATES) {
            phases--;
        }
        return ShapeSearch.fit(durations, phases, ShapeSearch.Classes.GENERAL);
    }

    /** Fits the arrivals. Their rate is the scheduler's count, since the window lacks queued and refused requests. */
    private MarkovArrivals arrivals(List<RequestTiming> timings) {
        long completeSinceNanos = timings.stream()
                .limit((long) (RAGGED_SHARE * timings.size()))
                .mapToLong(RequestTiming::arrivalNanos)
                .max()
                .orElse(0);
        double[] instants = timings.stream()
                .filter(timing -> timing.arrivalNanos() >= Math.max(completeSinceNanos, regime.sinceNanos()))
                .mapToDouble(timing -> timing.arrivalNanos() / 1e9)
                .sorted()
                .toArray();
        if (instants.length < 2 || instants[0] == instants[instants.length - 1]) {
            return new Poisson(regime.rate());
        }
        return ArrivalFit.of(instants).model().atRate(regime.rate());
    }
}
