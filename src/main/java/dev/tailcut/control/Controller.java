package dev.tailcut.control;

import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;
import dev.tailcut.dispatch.Steering;
import dev.tailcut.planning.Prediction;
import dev.tailcut.trace.TimingWindow;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The online loop of one pool, as a state machine that is told the time.
 *
 * <p>Each tick is quick: it watches the queue and takes up a finished refit. The refits run on the given executor, so
 * a slow one never delays the answer to an overload. One thread ticks; any thread may read.
 */
public final class Controller {
    public static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    private static final Logger LOG = LoggerFactory.getLogger("control");
    private static final double EAGER_PROBE_SHARE = 0.3;
    private static final double STEADY_PROBE_SHARE = 0.05;
    private static final int PLENTY_OF_PAIRS = 300;
    /** Fewer arrivals than this since a shift say only that the traffic has paused. */
    private static final int MIN_ARRIVALS = 20;

    private static final int MIN_OVERLOAD_QUEUE = 8;
    /** A pause of the process leaves a queue that is gone by the next tick. */
    private static final int OVERLOAD_TICKS = 3;

    private static final long SETTLE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final ControlSettings settings;
    private final Steering steering;
    private final TimingWindow window;
    private final Executor solver;
    private final LoadHistory history = new LoadHistory();

    private Verdict verdict;
    private @Nullable Survey survey;
    private @Nullable CompletableFuture<Refit.Findings> refit;
    private boolean refitIsStale;
    private long regimeSinceNanos;
    private long nextRefitNanos;
    private long timingsSeen;
    private int pairs;
    private int overloadedTicks;
    private long planChanges;
    private long refits;
    private long failures;

    private volatile Forecasts forecasts;
    private volatile ControlState state;

    public Controller(
            ControlSettings settings, Steering steering, TimingWindow window, Executor solver, long nowNanos) {
        this.settings = settings;
        this.steering = steering;
        this.window = window;
        this.solver = solver;
        verdict = withoutModel(0, 0);
        forecasts = Forecasts.startingWith(nowNanos, null);
        nextRefitNanos = nowNanos + settings.refitEvery().toNanos();
        state = steer(steering.occupancy());
    }

    public ControlSettings settings() {
        return settings;
    }

    public ControlState state() {
        return state;
    }

    public Comparison comparison(long nowNanos) {
        return forecasts.compare(nowNanos, window.snapshot());
    }

    public void tick(long nowNanos) {
        Occupancy occupancy = steering.occupancy();
        history.record(nowNanos, occupancy.arrivals());
        Plan before = verdict.plan();
        overloadedTicks = isOverloaded(occupancy) ? overloadedTicks + 1 : 0;
        if (overloadedTicks >= OVERLOAD_TICKS && !settings.plans().isFixed() && Verdict.canOverload(before)) {
            String reason = "overload: " + occupancy.queued() + " requests are queued, more than the model can explain";
            adopt(new Verdict(settings.plans().singleCopy(), reason), null, nowNanos);
            refitIsStale = true;
            nextRefitNanos = nowNanos + SETTLE_NANOS;
        }
        if (refit == null && nowNanos >= nextRefitNanos) {
            startRefit(nowNanos, occupancy);
        }
        if (refit != null && refit.isDone()) {
            finishRefit(refit, nowNanos);
        }
        state = steer(occupancy);
        if (!verdict.plan().equals(before)) {
            LOG.info(
                    "pool {}: plan {} -> {}: {}",
                    settings.pool(),
                    before.label(),
                    verdict.plan().label(),
                    verdict.reason());
        }
    }

    /** Whether the queue alone would take longer to drain than all but one request in a thousand should take. */
    private boolean isOverloaded(Occupancy occupancy) {
        if (survey == null || occupancy.queued() < Math.max(MIN_OVERLOAD_QUEUE, occupancy.healthyBackends())) {
            return false;
        }
        return !(survey.of(verdict.plan()).orElse(null) instanceof Prediction.Stable expected)
                || occupancy.queued() * expected.cost() / occupancy.slots()
                        > expected.latency().percentile(99.9);
    }

    private void startRefit(long nowNanos, Occupancy occupancy) {
        LoadHistory.Regime regime = history.current();
        if (window.added() == timingsSeen || regime.arrivals() < (regime.shifted() ? MIN_ARRIVALS : 1)) {
            nextRefitNanos =
                    nowNanos + Math.min(SETTLE_NANOS, settings.refitEvery().toNanos());
            return;
        }
        nextRefitNanos = nowNanos + settings.refitEvery().toNanos();
        timingsSeen = window.added();
        regimeSinceNanos = regime.sinceNanos();
        refitIsStale = false;
        refit = CompletableFuture.supplyAsync(
                new Refit(settings, window, regime, occupancy, verdict.plan())::run, solver);
    }

    private void finishRefit(CompletableFuture<Refit.Findings> done, long nowNanos) {
        refit = null;
        try {
            Refit.Findings findings = done.join();
            if (!refitIsStale) {
                takeUp(findings, nowNanos);
            }
        } catch (CompletionException e) {
            failures++;
            survey = null;
            adopt(new Verdict(settings.plans().initialPlan(), "the model failed: " + e.getCause()), null, nowNanos);
            LOG.warn("pool {}: the model failed", settings.pool(), e.getCause());
        }
    }

    private void takeUp(Refit.Findings findings, long nowNanos) {
        pairs = findings.pairs();
        Survey found = findings.survey();
        survey = found;
        if (found == null) {
            adopt(withoutModel(findings.requests(), pairs), null, nowNanos);
            return;
        }
        refits++;
        Verdict next = settings.plans().isFixed() ? verdict : Verdict.from(found, verdict.plan(), settings);
        if (overloadedTicks > 0
                && Verdict.canOverload(next.plan())
                && !next.plan().equals(verdict.plan())) {
            next = new Verdict(verdict.plan(), "the queue has to drain before more copies are added");
        }
        adopt(next, found.of(next.plan()).orElse(null), nowNanos);
    }

    private void adopt(Verdict next, @Nullable Prediction prediction, long nowNanos) {
        if (!next.plan().equals(verdict.plan())) {
            planChanges++;
            forecasts = Forecasts.startingWith(nowNanos, prediction);
        } else if (prediction != null) {
            forecasts = forecasts.with(nowNanos, prediction, regimeSinceNanos);
        }
        verdict = next;
    }

    private Verdict withoutModel(int requests, int pairsSeen) {
        String reason = settings.plans().isFixed()
                ? "the plan is fixed by the configuration"
                : "too little data: %d of %d timed requests and %d of %d pairs of copies; probing until there are enough"
                        .formatted(requests, Refit.MIN_REQUESTS, pairsSeen, Refit.MIN_PAIRS);
        return new Verdict(settings.plans().initialPlan(), reason);
    }

    private ControlState steer(Occupancy occupancy) {
        Plan plan = verdict.plan();
        boolean showsPairs = plan.policy() == Policy.NO_CANCEL && plan.replicas() > 1;
        double probeShare = showsPairs || !Refit.needsPairs(settings, occupancy)
                ? 0
                : pairs < PLENTY_OF_PAIRS ? EAGER_PROBE_SHARE : STEADY_PROBE_SHARE;
        steering.steer(plan, probeShare);
        return new ControlState(verdict, probeShare, survey, planChanges, refits, failures);
    }
}
