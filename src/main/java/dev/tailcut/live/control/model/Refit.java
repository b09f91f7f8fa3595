package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Placement;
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
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.model.trace.Durations;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The slow part of the loop: fit the window, then predict. It shares no state with the controller.
 *
 * @param previous the newest model, whose fits may stand, and whose predictions may unless a search is due
 * @param chosen the plan to beat, which in a dry run is not the one in force
 */
public record Refit(
        ModelSettings settings,
        TimingWindow window,
        FitInput.Scope scope,
        ArrivalHistory.Traffic traffic,
        TierSlots tier,
        @Nullable FittedModel previous,
        Plan chosen,
        Plan inForce,
        boolean searchDue,
        long seed) {
    /** The fewest requests that have a p99. */
    public static final int MIN_REQUESTS = 100;

    /** Puts ten requests beyond p99. A fit to fewer is more often wrong about a kind's tail than the hedge is. */
    private static final int ADVISED_REQUESTS = 1_000;

    /** A light refit reads only this many requests: a quarter of the window, and still 40 beyond p99. */
    private static final int LIGHT_REQUESTS = 4_000;

    /** The most branches, and the most classes. MediaWiki's times need about this many to be fitted within 10%. */
    private static final int MAX_SIZE = 8;

    /** The size of the no-cancel paper's own fit. The shapes to try multiply with each further phase. */
    private static final int MAX_EXACT_PHASES = 10;

    /** A chain of this many states takes the exact solver about a second. */
    private static final int MAX_EXACT_STATES = 10_000;

    /** A previous search is void once a kind's p99, of one copy or of two, has moved by this factor. */
    private static final double TAIL_DRIFT = 1.3;

    /**
     * The share of the window, at its old end, that is left out of the arrivals. The window fills in order of ending,
     * so only the slow requests are left there, and their gaps would look like bursts.
     */
    private static final double RAGGED_SHARE = 0.05;

    /** Where a smaller share of a kind's requests may be copied, copies could not move its p99. */
    private static final double RARELY_REPLICABLE = 0.01;

    /** Returns nothing if too few requests measure the service. */
    public Optional<FittedModel> run() {
        List<RequestTiming> timings = window.readFrom(
                        0, settings.light() ? LIGHT_REQUESTS : Integer.MAX_VALUE, Background::checkpoint)
                .timings();
        // The exact solver knows only one kind of request, on alike backends that nothing disturbs.
        boolean plain = settings.solver() == Solver.EXACT;
        var input = new FitInput(settings.shared() ? SharedProcessor.toWork(timings) : timings, scope, plain);
        Durations replicable = input.durations(RequestTiming::replicable);
        Durations singles = input.durations(request -> !request.replicable());
        int requests = replicable.requestsWithFinished(1) + singles.requestsWithFinished(1);
        if (requests < MIN_REQUESTS) {
            return Optional.empty();
        }
        MarkovArrivals arrivals = arrivals(timings);
        double singleShare = (double) singles.requests() / (singles.requests() + replicable.requests());
        List<FittedKind> kinds = input.scales.size() > 1
                ? new KindFitter(input, scope.kinds(), previous == null ? List.of() : previous.kinds()).fit()
                : List.of(onlyKind(
                        input, replicable.requestsWithFinished(1) > 0 ? replicable : singles, singleShare, arrivals));
        Service service = kinds.size() == 1
                ? kinds.get(0).service()
                : new Mix(
                        kinds.stream().map(kind -> kind.asPart(isLosing(kind))).toList());
        Map<Integer, Double> slowdowns = plain ? Map.of() : scope.slowdowns();
        Workload workload = tier.carrying(arrivals, service, slowdowns, settings.shared());
        workload = plain
                ? workload.withMachines(1, workload.machines().with(List.of(), true))
                : workload.withTraffic(
                        kinds.size() > 1 || singles.requestsWithFinished(1) == 0
                                ? null
                                : new Workload.Singles(singleShare, CheSearch.fit(singles, maxSize(), 1)),
                        input.interference(seed));
        boolean losing = kinds.stream().allMatch(kind -> isLosing(kind) || kind.replicableShare() < RARELY_REPLICABLE);
        boolean lacksPairs = settings.needsPairs()
                && !losing
                && replicable.requestsWithFinished(2) < ModelSettings.pairsNeeded(settings.plans());
        Set<Integer> hedged = kinds.stream()
                .filter(this::isLeftToTheHedge)
                .map(kind -> kind.kind().number())
                .collect(Collectors.toSet());
        var search = new PlanSearch(
                lacksPairs ? settings.withOneCopy() : settings,
                workload,
                FitInput.overheadSeconds(timings),
                requests,
                hedged,
                losing && settings.needsPairs(),
                seed);
        return Optional.of(new FittedModel(
                kinds,
                arrivals,
                workload,
                input.contention.slope(),
                input.spells,
                input.pauses,
                slowdowns,
                search.overheadSeconds(),
                Math.max(input.sinceNanos, traffic.sinceNanos()),
                lacksPairs,
                previous != null && !searchDue && stillHolds(previous, search, kinds)
                        ? search.renew(previous.search(), inForce)
                        : search.all(lacksPairs ? inForce : chosen)));
    }

    /** Whether the hedge is trusted before the model. Without a budget work is cheap, so the model may try its luck. */
    private boolean isCautious() {
        return settings.plans().withoutModel().isAdaptive() && settings.plans().budget() != Plan.NO_BUDGET;
    }

    /** A CHE takes part of a spread of sizes for luck, so it can promise a gain where the hedge has found none. */
    private boolean isLosing(FittedKind kind) {
        return isCautious()
                && KindRecord.of(kind.kind().number(), scope.records()).losing();
    }

    private boolean isLeftToTheHedge(FittedKind kind) {
        // A fit takes a request's copies for alike, but a key's second backend is less likely to have it cached.
        boolean byKey = isCautious() && settings.plans().placement() == Placement.HASH;
        int needed = isCautious() ? ADVISED_REQUESTS : FittedKind.OWN_REQUESTS;
        return kind.replicableShare() > 0
                && !isLosing(kind)
                && (byKey || kind.requests() < needed || kind.pairs() < ModelSettings.pairsNeeded(settings.plans()));
    }

    /** A light refit needs only a body, stragglers, and two branches to spare. */
    private int maxSize() {
        return settings.light() ? MAX_SIZE / 2 : MAX_SIZE;
    }

    private FittedKind onlyKind(FitInput input, Durations durations, double singleShare, MarkovArrivals arrivals) {
        Che service = fit(durations, arrivals);
        return new FittedKind(
                scope.kinds().numbered(input.scales.firstKey()),
                1,
                1 - singleShare,
                service,
                durations.requestsWithFinished(1),
                durations.requestsWithFinished(2),
                Accuracy.roughMeanError(service, KaplanMeier.fastestOf(1, durations)),
                0);
    }

    /** Whether the predictions of the previous model may stand, but for that of the plan in force. */
    private boolean stillHolds(FittedModel old, PlanSearch search, List<FittedKind> kinds) {
        return old.of(inForce).isPresent()
                && search.isLike(old.search().searched())
                && kinds.size() == old.kinds().size()
                && IntStream.range(0, kinds.size())
                        .allMatch(i -> isLike(old.kinds().get(i), kinds.get(i)));
    }

    private static boolean isLike(FittedKind old, FittedKind now) {
        IntPredicate sameTail = copies -> KindFitter.isWithin(
                TAIL_DRIFT, now.service().percentile(99, copies), old.service().percentile(99, copies));
        return old.kind().equals(now.kind()) && sameTail.test(1) && sameTail.test(2);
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
                .filter(timing -> timing.arrivalNanos() >= Math.max(completeSinceNanos, traffic.sinceNanos()))
                .mapToDouble(timing -> timing.arrivalNanos() / 1e9)
                .sorted()
                .toArray();
        if (instants.length < 2 || instants[0] == instants[instants.length - 1]) {
            return new Poisson(traffic.rate());
        }
        return ArrivalFit.of(instants).model().atRate(traffic.rate());
    }
}
