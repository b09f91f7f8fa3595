package dev.tailcut.live.control;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.dispatch.Hedging;
import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.live.control.forecast.Forecasts;
import dev.tailcut.live.control.guard.BusyProxyGuard;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.live.control.guard.OverloadGuard;
import dev.tailcut.live.control.guard.Watchdog;
import dev.tailcut.live.control.model.FitInput;
import dev.tailcut.live.control.model.FittedKind;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.ModelSettings;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.live.control.model.Refit;
import dev.tailcut.live.control.model.SpellEstimate;
import dev.tailcut.live.control.model.TierSlots;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.PlanSpace;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/**
 * The online loop of one pool, as a state machine that is told the time. One thread ticks; any thread may read. Ticks
 * are quick, and refits run on another thread, so a slow refit never delays the answer to an overload.
 *
 * <p>The plan in force is the first of these that applies, and {@link #decide} alone chooses among them:
 *
 * <ol>
 *   <li>the fixed plan, if the settings leave nothing to choose;
 *   <li>one copy, while a guard asks for a {@link Hold};
 *   <li>the model's advice, as {@link PlanChooser} took it from the newest search;
 *   <li>the adaptive hedge, or one copy under a named policy.
 * </ol>
 *
 * <p>Where that gives a request one copy, the adaptive hedge still rescues it if it is very slow. A dry run decides in
 * the same way, but only reports its plan.
 */
public final class Controller {
    /** Short enough to meet an overload within a few ticks, and long enough for the ticks to cost next to nothing. */
    public static final long TICK_NANOS = MILLISECONDS.toNanos(50);

    /** Kinds and paces are reviewed this often, which notices a new kind or a slow backend within a second. */
    private static final long REVIEW_NANOS = MILLISECONDS.toNanos(250);

    /** With fewer arrivals than this since the last review, a tick could not yet see a change in their rate. */
    private static final int FEW_ARRIVALS = 25;

    /** While a pool is at rest, a tick can only end a hold or start a refit, and either can wait for a second. */
    private static final long RESTING_TICK_NANOS = SECONDS.toNanos(1);

    /** A tier is quick below this tail, which is about what a search on a busy core adds to it. */
    private static final double QUICK_SECONDS = 2e-3;

    /** A tier stays quick up to this tail, so that a host's own stalls do not set off searches. */
    private static final double STILL_QUICK_SECONDS = 5e-3;

    /** A dry run or a named policy has not asked for the hedge, so this is its budget once the model has its pairs. */
    private static final double PROBE_BUDGET = 0.03;

    /** Until then it may copy the slowest tenth, which gives the pairs within a few hundred requests. */
    private static final double FIRST_PROBE_BUDGET = 0.1;

    private final Logger log;
    private final Steering steering;
    private final TimingWindow window;
    private final Kinds kinds;
    private final BusyProxyGuard busyProxy;
    private final Watchdog watchdog = new Watchdog();
    private final OverloadGuard overload = new OverloadGuard();
    private final ModelKeeper models;
    private final GainMeter gains;
    private final TierTracker tier;
    private final Forecasts forecasts;
    private volatile ControlSettings settings;
    private PlanChooser chooser;
    private KindTable table;
    private List<KindRecord> records = List.of();

    /** What the loop would follow. Outside a dry run, it does. */
    private Decision decision;

    private Plan inForce;
    private boolean quick;
    private boolean resting;
    private long reviewedNanos;
    private long reviewedTimings;
    private long reviewedArrivals;
    private @Nullable Occupancy ticked;
    private long activeNanos;
    private long planSinceNanos;
    private long planChanges;
    private volatile ControlState state;

    /** {@code loopSeconds} reads the processor time that each of the proxy's event loops has used so far. */
    public Controller(
            ControlSettings settings,
            Steering steering,
            TimingWindow window,
            Kinds kinds,
            RefitRunner runner,
            Supplier<double[]> loopSeconds,
            Logger log,
            long nowNanos) {
        this.log = log;
        this.settings = settings;
        this.steering = steering;
        this.window = window;
        this.kinds = kinds;
        busyProxy = new BusyProxyGuard(loopSeconds);
        models = new ModelKeeper(window, runner);
        gains = new GainMeter(window, kinds);
        tier = new TierTracker(settings, steering);
        chooser = new PlanChooser(settings);
        table = kinds.table();
        inForce = settings.initialPlan();
        decision = new Decision(inForce, "");
        forecasts = new Forecasts(window, inForce, settings.objective(), nowNanos);
        state = steer(nowNanos);
    }

    public ControlSettings settings() {
        return settings;
    }

    public ControlState state() {
        return state;
    }

    public Comparison comparison() {
        return forecasts.ofPool();
    }

    /** What one copy would have given the requests that arrived since an instant. It takes some milliseconds. */
    public OneCopyReplay replaySince(long arrivalNanos) {
        return gains.replay(
                arrivalNanos, settings.objective(), steering.occupancy().slots(), state.model());
    }

    public List<KindReport> kindReports() {
        return KindReport.of(settings, state, forecasts.ofKinds(), kinds.table(), window, steering.kindRecords());
    }

    /** Keeps the timings, the capacities, any hold and, unless the plans or the objective change, the plan. */
    public void reconfigure(ControlSettings next, long nowNanos) {
        ControlSettings before = settings;
        if (next.equals(before)) {
            return;
        }
        settings = next;
        tier.reconfigure(next);
        boolean newPlans = !next.plans().equals(before.plans()) || next.dryRun() != before.dryRun();
        if (newPlans) {
            models.discardModel();
            decision = new Decision(next.initialPlan(), "");
        }
        if (newPlans || !next.objective().equals(before.objective())) {
            chooser = new PlanChooser(next);
            conditionsChanged(nowNanos);
        }
        models.abandonRefit();
        models.searchSoon(nowNanos);
        state = steer(nowNanos);
    }

    /** Stops the refit in progress, as the pool is closing. */
    void stop() {
        models.abandonRefit();
    }

    /** Returns true if it has started a refit, and so has had its turn at the solver. */
    public boolean tick(long nowNanos) {
        Plan before = decision.plan();
        Occupancy occupancy = steering.occupancy();
        if (!occupancy.equals(ticked) || occupancy.queued() > 0 || models.isRefitting()) {
            ticked = occupancy;
            activeNanos = nowNanos;
        }
        resting = nowNanos - activeNanos >= RESTING_TICK_NANOS;
        if (nowNanos - reviewedNanos < (resting ? RESTING_TICK_NANOS : isCalm(occupancy) ? REVIEW_NANOS : 0)) {
            return false;
        }
        if (nowNanos - reviewedNanos >= REVIEW_NANOS) {
            reviewedArrivals = occupancy.arrivals();
            review(nowNanos);
        }
        boolean loadShifted = models.countArrivals(nowNanos, occupancy.arrivals());
        if (tier.update(occupancy) || loadShifted) {
            conditionsChanged(nowNanos);
        }
        busyProxy.update(nowNanos);
        if (settings.chooses()
                && overload.update(occupancy, inForce, predicted(inForce).orElse(null))) {
            // A refit in progress knows nothing of the load that built the queue.
            models.abandonRefit();
            models.awaitFreshTimings(nowNanos);
        }
        boolean refitting = occupancy.healthyBackends() > 0
                && models.isRefitDue(nowNanos, busyProxy.hold().isPresent());
        if (refitting) {
            startRefit(nowNanos);
        }
        boolean refitted = models.poll(nowNanos);
        if (refitted) {
            takeAdvice(models.model(), nowNanos);
        }
        state = steer(nowNanos);
        forecasts.update(nowNanos, inForce, models.model(), refitted, table, settings.objective());
        if (refitted) {
            tellWatchdog(nowNanos);
        }
        if (!decision.plan().equals(before)) {
            log.info(
                    "pool {}: {} {} -> {}: {}",
                    settings.pool(),
                    settings.dryRun() ? "dry run, would change" : "plan",
                    before.label(),
                    decision.plan().label(),
                    decision.reason());
        }
        return refitting;
    }

    /** Whether nothing has come, ended or waited for a while, and no refit is running. */
    boolean isAtRest() {
        return resting;
    }

    /** Whether a tick can wait for the next review: no queue, no refit, no limit to test, and little traffic. */
    private boolean isCalm(Occupancy occupancy) {
        return occupancy.queued() == 0
                && !models.isRefitting()
                && !tier.hasLearnedLimits()
                && occupancy.arrivals() - reviewedArrivals < FEW_ARRIVALS;
    }

    private Decision decide(long nowNanos) {
        PlanSpace plans = settings.plans();
        if (!settings.chooses()) {
            return new Decision(
                    plans.initialPlan(),
                    models.failure().map(Hold::reason).orElse("the plan is fixed by the configuration"));
        }
        Decision advice = chooser.advice();
        Optional<Hold> guarded = busyProxy
                .hold()
                .or(this::quickTier)
                .or(() -> watchdog.hold(nowNanos))
                .or(overload::hold);
        if (guarded.isPresent()) {
            Hold hold = guarded.get();
            return new Decision(
                    hold.kind() == Hold.Kind.BACKLOG ? decision.plan() : plans.singleCopy(),
                    hold.reason(),
                    hold.kind());
        } else if (advice != null) {
            return advice;
        }
        boolean hedging = plans.withoutModel().isAdaptive() && records.stream().anyMatch(KindRecord::isKnown);
        String noBudget =
                plans.budget() == 0 && !settings.dryRun() ? "the budget allows no copies, and a prediction has " : "";
        Plan plan = hedging ? plans.withoutModel() : plans.singleCopy();
        return models.failure()
                .map(failure -> new Decision(plan, failure.reason(), failure.kind()))
                .orElseGet(() -> hedging
                        ? new Decision(plan, "slow requests get a second copy, while the model has " + dataSoFar())
                        : new Decision(plan, noBudget + "too little data: " + dataSoFar(), Hold.Kind.TOO_LITTLE_DATA));
    }

    private String dataSoFar() {
        FittedModel model = models.model();
        if (model == null && window.added() < Refit.MIN_REQUESTS) {
            return "%d of %d timed requests".formatted(window.added(), Refit.MIN_REQUESTS);
        }
        return model != null && model.lacksPairs()
                ? "%d of %d pairs of copies".formatted(model.pairs(), ModelSettings.pairsNeeded(settings.plans()))
                : "no search of the plans yet";
    }

    private Optional<Hold> quickTier() {
        String reason = "one copy's tail is within a few milliseconds, which leaves too little to gain";
        return quick ? Optional.of(new Hold(Hold.Kind.QUICK_TIER, reason)) : Optional.empty();
    }

    /** Whether searches are stopped, since they would cost more than any plan could gain. */
    private boolean isSavingTime() {
        return quick || busyProxy.hold().isPresent();
    }

    private void review(long nowNanos) {
        reviewedNanos = nowNanos;
        if (window.added() > reviewedTimings) {
            reviewedTimings = window.added();
            tier.reviewPaces();
        }
        kinds.review(nowNanos);
        KindTable before = table;
        table = kinds.table();
        for (Kind kind : table.kinds()) {
            if (table.sinceNanos(kind.number()) != before.sinceNanos(kind.number())) {
                steering.restartKind(kind.number(), table.earlierSeconds(kind.number()));
            }
        }
        records = steering.kindRecords();
    }

    private void startRefit(long nowNanos) {
        if (settings.chooses()) {
            watchdog.review(window, inForce, settings.objective(), nowNanos);
        }
        FittedModel model = models.model();
        TierSlots slots = tier.slots();
        var scope = new FitInput.Scope(
                tier.workers(),
                tier.slowdowns(),
                table,
                steering.kindRecords(),
                planSinceNanos,
                model == null ? SpellEstimate.NONE : model.spells());
        var refit = new Refit(
                settings.forRefit(slots, isSavingTime()),
                window,
                scope,
                models.traffic(),
                slots,
                model,
                decision.plan(),
                inForce,
                models.isSearchDue(nowNanos) || chooser.wantsConfirmation(nowNanos),
                state.counts().refits());
        models.start(refit, settings.refitEvery(), nowNanos);
    }

    /** Takes up a new model, or the lack of one after a failure. */
    private void takeAdvice(@Nullable FittedModel model, long nowNanos) {
        Objective objective = settings.objective();
        // A short mean can hide a long tail, so p99 must be short too.
        quick = predicted(settings.plans().singleCopy())
                .filter(one -> Math.max(one.value(objective), one.value(Objective.P99))
                        < (quick ? STILL_QUICK_SECONDS : QUICK_SECONDS))
                .isPresent();
        if (model == null || model.lacksPairs() || !settings.chooses()) {
            chooser.withdrawAdvice();
        } else {
            chooser.review(model, nowNanos);
        }
        Decision advice = chooser.advice();
        overload.review(advice == null ? inForce : advice.plan(), inForce);
        if (model != null) {
            model.kinds()
                    .forEach(own -> steering.expectCopySeconds(
                            own.kind().number(), own.service().mean()));
        }
    }

    private void tellWatchdog(long nowNanos) {
        FittedModel model = models.model();
        Prediction made = model == null ? null : model.of(inForce).orElse(null);
        if (model != null && made != null) {
            model.of(settings.plans().singleCopy())
                    .ifPresent(one -> watchdog.expect(
                            made.value(settings.objective()), one.value(settings.objective()), nowNanos));
        }
    }

    private Optional<Prediction.Stable> predicted(Plan plan) {
        return Optional.ofNullable(models.model()).flatMap(model -> model.stable(plan));
    }

    /** What was predicted no longer binds, and a whole search is due. */
    private void conditionsChanged(long nowNanos) {
        models.searchSoon(nowNanos);
        chooser.conditionsChanged(nowNanos);
        watchdog.conditionsChanged();
    }

    /** Decides, and puts the plan in force. */
    private ControlState steer(long nowNanos) {
        Hold.Kind before = decision.hold();
        decision = decide(nowNanos);
        Hold.Kind hold = decision.hold();
        boolean withdrawn = hold != null && hold.voidsAdvice();
        if (withdrawn) {
            chooser.withdrawAdvice();
        } else if (before != null && before.voidsAdvice()) {
            models.searchSoon(nowNanos);
            chooser.conditionsChanged(nowNanos);
        }
        FittedModel model = models.model();
        Plan plan = settings.dryRun() ? settings.initialPlan() : decision.plan();
        if (!plan.equals(inForce)) {
            inForce = plan;
            planChanges++;
            planSinceNanos = nowNanos;
        }
        gains.update(nowNanos, inForce);
        Plan steered = forScheduler(model);
        boolean gathering = chooser.advice() == null && !withdrawn;
        Hedging hedging = gathering ? Hedging.FULL : hold == Hold.Kind.PROXY_BUSY ? Hedging.PAUSED : Hedging.RESCUE;
        steering.steer(steered, settings.hedges() ? hedging : Hedging.OFF);
        String dryRun = "dry run, would choose " + decision.plan().label() + ": ";
        return new ControlState(
                settings.dryRun() ? new Decision(inForce, dryRun + decision.reason(), hold) : decision,
                steered,
                decision.plan(),
                Math.min(
                        steered.budget(),
                        records.stream()
                                .mapToDouble(KindRecord::hedgeShare)
                                .max()
                                .orElse(0)),
                tier.workers(),
                tier.room(),
                model,
                models.counts(planChanges, watchdog.suspensions()));
    }

    /** The plan in force, kept from kinds that it was not made for, and with the budget that the hedge may use. */
    private Plan forScheduler(@Nullable FittedModel model) {
        PlanSpace plans = settings.plans();
        Decision advice = chooser.advice();
        if (inForce.replicas() == 1
                && settings.hedges()
                && (settings.dryRun() || !plans.withoutModel().isAdaptive())) {
            return inForce.withBudget(Math.min(plans.budget(), advice == null ? FIRST_PROBE_BUDGET : PROBE_BUDGET));
        } else if (model == null || advice == null || !plans.isByKind() || inForce.isAdaptive()) {
            return inForce;
        }
        Map<Integer, Plan> known = model.kinds().stream()
                .map(FittedKind::kind)
                .filter(kind -> table.numbered(kind.number()).equals(kind))
                .collect(Collectors.toMap(Kind::number, kind -> inForce.forKind(kind.number())));
        return known.isEmpty() ? plans.withoutModel() : Plan.ofKinds(known);
    }
}
