package dev.tailcut.live.control;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.ArrivalHistory;
import dev.tailcut.live.control.model.FitInput;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.Refit;
import dev.tailcut.live.control.model.RefitOutcome;
import dev.tailcut.live.control.model.SpellEstimate;
import dev.tailcut.live.control.model.TierSlots;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** Keeps a pool's model up to date: it knows when a refit is due, starts it, and holds what refits have found. */
final class ModelKeeper {
    /** Fewer arrivals than this since a shift say only that the traffic has paused. */
    private static final int MIN_ARRIVALS = 20;

    /** The estimate of when the load shifted wanders by up to this much, so a later one is another shift. */
    private static final long SAME_SHIFT_NANOS = SECONDS.toNanos(1);

    /** A shift in the rate of less than this share can wait for the next regular refit. */
    private static final double URGENT_RATE_CHANGE = 0.15;

    private final TimingWindow window;
    private final RefitRunner runner;
    private final DoubleSupplier solverSeconds;
    private final ArrivalHistory arrivals = new ArrivalHistory();
    private final RefitSchedule schedule = new RefitSchedule();
    private @Nullable FittedModel model;
    private SpellEstimate spells = SpellEstimate.NONE;
    private double rate = Double.POSITIVE_INFINITY;
    private long loadSinceNanos;
    private long serviceSinceNanos;
    private long fittedNanos;
    private long timingsSeen;
    private int pairs;
    private long refits;
    private long failures;

    /** What the controller asks of a refit. The terms are those of {@link Refit}. */
    record Order(
            ControlSettings settings,
            TierSlots tier,
            List<Integer> workers,
            KindTable kinds,
            Plan chosen,
            Plan inForce,
            long planSinceNanos,
            boolean light,
            boolean search) {}

    ModelKeeper(TimingWindow window, Executor solver, DoubleSupplier solverSeconds) {
        this.window = window;
        this.solverSeconds = solverSeconds;
        runner = new RefitRunner(solver);
    }

    /** The newest model, or null if there is none that can be trusted. */
    @Nullable
    FittedModel model() {
        return model;
    }

    /** The requests with two finished copies that the newest refit found. */
    int pairs() {
        return pairs;
    }

    /** The requests a second at the last look at the traffic, or infinity before the first. */
    double rate() {
        return rate;
    }

    /** Since when both the load and the service times have been as they are now. */
    long steadySinceNanos() {
        return Math.max(loadSinceNanos, serviceSinceNanos);
    }

    long serviceSinceNanos() {
        return serviceSinceNanos;
    }

    long refits() {
        return refits;
    }

    long failures() {
        return failures;
    }

    double solverSeconds() {
        return solverSeconds.getAsDouble();
    }

    /** Counts the arrivals. Every so often, if there is something new to fit, it returns the present traffic. */
    Optional<ArrivalHistory.Regime> lookAtTraffic(long nowNanos, Occupancy occupancy, Duration refitEvery) {
        arrivals.record(nowNanos, occupancy.arrivals());
        schedule.account(nowNanos, solverSeconds(), refitEvery);
        if (!runner.isIdle()
                || !schedule.claimLook(nowNanos, refitEvery)
                || window.added() == timingsSeen
                || occupancy.healthyBackends() == 0) {
            return Optional.empty();
        }
        ArrivalHistory.Regime traffic = arrivals.current();
        if (traffic.arrivals() < (traffic.shifted() ? MIN_ARRIVALS : 1)) {
            return Optional.empty();
        }
        rate = traffic.rate();
        return Optional.of(traffic);
    }

    /** Whether the load has shifted so far from the model's that a refit should not wait for its turn. */
    boolean isOutdatedBy(ArrivalHistory.Regime traffic) {
        return model != null
                && traffic.shifted()
                && traffic.sinceNanos() > loadSinceNanos + SAME_SHIFT_NANOS
                && Math.abs(traffic.rate() / model.arrivals().rate() - 1) > URGENT_RATE_CHANGE;
    }

    boolean isRefitDue(long nowNanos, boolean proxyBusy) {
        return schedule.isRefitDue(nowNanos, proxyBusy);
    }

    void startRefit(Order order, ArrivalHistory.Regime traffic, long nowNanos) {
        ControlSettings settings = order.settings();
        timingsSeen = window.added();
        loadSinceNanos = traffic.sinceNanos();
        var refit = new Refit(
                settings.forRefit(order.tier().slots().size(), !(order.light() && settings.chooses())),
                window,
                new FitInput.Scope(order.workers(), order.kinds(), serviceSinceNanos, order.planSinceNanos(), spells),
                traffic,
                order.tier(),
                model == null ? List.of() : model.kinds(),
                order.chosen(),
                order.inForce(),
                order.search() || schedule.isSearchDue(nowNanos) ? null : model,
                order.light(),
                order.inForce().replicas() == 1
                        && nowNanos - fittedNanos >= settings.refitEvery().toNanos(),
                refits);
        schedule.started(nowNanos, settings.refitEvery());
        runner.start(refit::run, settings.refitEvery(), nowNanos);
    }

    /** Takes up the outcome of a refit, if one has just ended. */
    Optional<RefitOutcome> poll(long nowNanos) {
        Optional<RefitOutcome> outcome = runner.poll(nowNanos);
        if (outcome.orElse(null) instanceof RefitOutcome.Findings findings) {
            pairs = findings.pairs();
            spells = findings.spells();
            serviceSinceNanos = Math.max(serviceSinceNanos, findings.serviceSinceNanos());
            schedule.finished(findings, nowNanos);
            if (findings.model() != null) {
                refits++;
                fittedNanos = nowNanos;
                model = findings.model();
            }
        } else if (outcome.isPresent()) {
            failures++;
            model = null;
        }
        return outcome;
    }

    /** Drops any refit in progress, and searches all the plans as soon as there is a new timing. */
    void searchAtOnce(long nowNanos) {
        runner.disown();
        schedule.searchAtOnce(nowNanos);
    }

    /** Lets the next refit run on the timings that the last one had. */
    void refitWithoutNewTimings() {
        timingsSeen = 0;
    }

    void awaitFreshTimings(long nowNanos) {
        schedule.awaitFreshTimings(nowNanos);
    }

    void discardModel() {
        model = null;
    }

    void discardTimingsBefore(long nanos) {
        serviceSinceNanos = nanos;
    }
}
