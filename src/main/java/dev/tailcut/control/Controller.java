package dev.tailcut.control;

import dev.tailcut.control.capacity.CapacityLearner;
import dev.tailcut.control.guard.BusyProxyGuard;
import dev.tailcut.control.guard.OverloadGuard;
import dev.tailcut.control.guard.QuickTierGuard;
import dev.tailcut.control.guard.Watchdog;
import dev.tailcut.control.model.ArrivalHistory;
import dev.tailcut.control.model.FittedModel;
import dev.tailcut.control.model.Refit;
import dev.tailcut.control.model.SpellEstimate;
import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Steering;
import dev.tailcut.planning.Prediction;
import dev.tailcut.trace.TimingWindow;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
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
    private static final String FIXED = "the plan is fixed by the configuration";
    private static final String TOO_BUSY = "tailcut itself is short of processor time, which copies would add to";
    private static final long SECOND = TimeUnit.SECONDS.toNanos(1);

    /** Fewer arrivals than this since a shift say only that the traffic has paused. */
    private static final int MIN_ARRIVALS = 20;

    private final Steering steering;
    private final TimingWindow window;
    private final ArrivalHistory history = new ArrivalHistory();
    private final RefitSchedule schedule = new RefitSchedule();
    private final OverloadGuard guard = new OverloadGuard();
    private final QuickTierGuard quickTier = new QuickTierGuard();
    private final RefitRunner runner;
    private final CapacityLearner capacity;
    private final BusyProxyGuard ownLoad;
    private volatile ControlSettings settings;
    private PlanChooser chooser;
    private Watchdog watchdog;
    private int healthyBackends;

    /** What the loop would follow. Outside a dry run, it does. */
    private Verdict verdict;

    private @Nullable FittedModel survey;
    private SpellEstimate spells = SpellEstimate.NONE;
    private List<Integer> workers;
    private long loadSinceNanos;
    private long serviceSinceNanos;
    private long planSinceNanos;

    private long timingsSeen;

    private int pairs;
    private long planChanges;
    private long refits;
    private long failures;
    private long fallbacks;

    private volatile PredictionHistory forecasts;
    private volatile ControlState state;

    public Controller(
            ControlSettings settings,
            Steering steering,
            TimingWindow window,
            Executor solver,
            DoubleSupplier loopSeconds,
            long nowNanos) {
        ownLoad = new BusyProxyGuard(loopSeconds, nowNanos);
        this.settings = settings;
        this.steering = steering;
        this.window = window;
        runner = new RefitRunner(solver);
        capacity = new CapacityLearner(window);
        capacity.setSlots(settings.slots(), steering);
        capacity.growTo(steering.occupancy().backends());
        chooser = new PlanChooser(settings);
        watchdog = new Watchdog(settings.objective());
        workers = capacity.learned();
        verdict = withoutModel(0, 0);
        forecasts = PredictionHistory.startingWith(nowNanos, null);
        state = steer(steering.occupancy());
    }

    public ControlSettings settings() {
        return settings;
    }

    public ControlState state() {
        return state;
    }

    public Comparison comparison(long nowNanos) {
        return forecasts.compare(nowNanos, window);
    }

    /** Keeps the timings, the capacities and, if the new settings allow the same plans, the plan. */
    public void reconfigure(ControlSettings next, long nowNanos) {
        ControlSettings before = settings;
        if (next.equals(before)) {
            return;
        }
        Plan inForce = inForce();
        settings = next;
        capacity.setSlots(next.slots(), steering);
        chooser = new PlanChooser(next);
        watchdog = new Watchdog(next.objective());
        if (!next.plans().equals(before.plans()) || next.dryRun() != before.dryRun()) {
            survey = null;
            verdict = new Verdict(next.initialPlan(), next.chooses() ? "the configuration has changed" : FIXED);
            notePlan(inForce, nowNanos);
        }
        startAfresh(nowNanos);
        timingsSeen = 0;
        state = steer(steering.occupancy());
    }

    public void tick(long nowNanos) {
        Occupancy occupancy = steering.occupancy();
        history.record(nowNanos, occupancy.arrivals());
        Plan before = verdict.plan();
        capacity.growTo(occupancy.backends());
        // Copies that share a backend are meant to slow each other, so their times show no limit.
        if (settings.chooses() && !settings.shared()) {
            learnCapacity(nowNanos, occupancy);
        }
        followTier(nowNanos, occupancy);
        if (ownLoad.update(nowNanos, occupancy.arrivals()) && settings.chooses()) {
            startAfresh(nowNanos);
            adopt(ownLoad.isTooBusy() ? new Verdict(settings.plans().singleCopy(), TOO_BUSY) : verdict, nowNanos);
        }
        if (settings.chooses()) {
            watchQueue(nowNanos, occupancy);
        }
        if (runner.isIdle() && schedule.claimLook(nowNanos, settings.refitEvery())) {
            considerRefit(nowNanos, occupancy);
        }
        runner.poll(nowNanos, findings -> takeUp(findings, nowNanos), why -> {
            failures++;
            survey = null;
            adopt(new Verdict(settings.initialPlan(), why), nowNanos);
        });
        state = steer(occupancy);
        if (!verdict.plan().equals(before)) {
            String change = settings.dryRun() ? "dry run, would change" : "plan";
            LOG.info(
                    "pool {}: {} {} -> {}: {}",
                    settings.pool(),
                    change,
                    before.label(),
                    verdict.plan().label(),
                    verdict.reason());
        }
    }

    private void learnCapacity(long nowNanos, Occupancy occupancy) {
        capacity.learn(nowNanos);
        if (!settings.dryRun()) {
            capacity.enforce(occupancy, steering);
        }
    }

    private void followTier(long nowNanos, Occupancy occupancy) {
        List<Integer> learned = settings.chooses() && !settings.shared()
                ? capacity.learned()
                : Collections.nCopies(occupancy.backends(), settings.slots());
        // A tier of hundreds always has some backend coming or going, which the next refit will see.
        if (Math.abs((double) total(learned) / total(workers) - 1) > 0.2
                || Math.abs(occupancy.healthyBackends() - healthyBackends) > 0.05 * healthyBackends) {
            healthyBackends = occupancy.healthyBackends();
            startAfresh(nowNanos);
        }
        workers = learned;
    }

    private void watchQueue(long nowNanos, Occupancy occupancy) {
        guard.observe(
                occupancy, survey == null ? null : survey.stable(inForce()).orElse(null));
        if (guard.isTripped() && inForce().canOverload()) {
            survey = null;
            String reason = "overload: " + occupancy.queued() + " requests are queued, more than the model can explain";
            adopt(new Verdict(settings.plans().singleCopy(), reason), nowNanos);
            startAfresh(nowNanos);
            schedule.lookAfterASecond(nowNanos);
        }
    }

    /** Conditions have changed, so what was predicted no longer binds, and a whole search is due. */
    private void startAfresh(long nowNanos) {
        runner.disown();
        chooser.conditionsChanged();
        watchdog.forget();
        schedule.searchAtOnce(nowNanos);
    }

    private void considerRefit(long nowNanos, Occupancy occupancy) {
        ArrivalHistory.Regime regime = history.current();
        if (window.added() == timingsSeen
                || occupancy.healthyBackends() == 0
                || regime.arrivals() < (regime.shifted() ? MIN_ARRIVALS : 1)) {
            return;
        }
        boolean newLoad = regime.shifted() && regime.sinceNanos() > loadSinceNanos + SECOND;
        if (newLoad
                && survey != null
                && Math.abs(regime.rate() / survey.arrivals().rate() - 1) > 0.15) {
            startAfresh(nowNanos);
        }
        if (!schedule.claimRefit(nowNanos, settings.refitEvery(), ownLoad.isTooBusy())) {
            return;
        }
        timingsSeen = window.added();
        loadSinceNanos = regime.sinceNanos();
        if (settings.chooses() && watchdog.judge(inForce(), window.latenciesSince(watchdog.sinceNanos()), nowNanos)) {
            fallbacks++;
            serviceSinceNanos = nowNanos;
            adopt(
                    new Verdict(
                            settings.plans().singleCopy(),
                            watchdog.suspension(nowNanos).orElseThrow()),
                    nowNanos);
            return;
        }
        if (quickTier.update(window, settings.objective(), inForce().replicas(), ownLoad.isTooBusy())) {
            schedule.searchNext(nowNanos);
        }
        boolean search = schedule.isSearchDue(nowNanos) || chooser.wantsSecondOpinion(nowNanos);
        var refit = new Refit(
                isHeldBack() ? settings.unreplicated() : settings,
                window,
                regime,
                occupancy.healthyBackends(),
                workers,
                serviceSinceNanos,
                planSinceNanos,
                spells,
                verdict.plan(),
                search ? null : survey,
                thrift().isPresent(),
                refits);
        runner.start(refit::run, settings.refitEvery(), nowNanos);
    }

    private void takeUp(Refit.Findings findings, long nowNanos) {
        pairs = findings.pairs();
        spells = findings.spells();
        if (findings.serviceSinceNanos() > serviceSinceNanos) {
            serviceSinceNanos = findings.serviceSinceNanos();
            chooser.conditionsChanged();
        }
        FittedModel found = findings.survey();
        if (found == null) {
            schedule.refitWithinASecond(nowNanos);
            // After a shift, a plan whose copies cannot queue may as well stay while the new evidence comes in.
            if (watchdog.suspension(nowNanos).isEmpty()
                    && (survey == null || inForce().canOverload())) {
                survey = null;
                adopt(withoutModel(findings.requests(), pairs), nowNanos);
            }
            return;
        }
        refits++;
        survey = found;
        steering.expectCopySeconds(found.service().mean());
        schedule.fitted(findings, nowNanos);
        adopt(decide(found, findings.searched(), nowNanos), nowNanos);
        Prediction single = found.of(settings.plans().singleCopy()).orElse(null);
        if (single != null) {
            found.stable(inForce()).ifPresent(chosen -> watchdog.promise(chosen, single, nowNanos));
        }
    }

    private Verdict decide(FittedModel found, boolean searched, long nowNanos) {
        if (!settings.chooses()) {
            return withoutModel(0, 0);
        }
        String suspension = thrift().or(() -> watchdog.suspension(nowNanos)).orElse(null);
        if (suspension != null) {
            schedule.searchNext(nowNanos);
            return new Verdict(settings.plans().singleCopy(), suspension);
        }
        if (!searched) {
            return found.stable(verdict.plan())
                    .map(same -> chooser.explain(found, same))
                    .orElse(verdict);
        }
        Verdict next = chooser.choose(found, verdict.plan(), nowNanos);
        if (guard.seesBacklog() && next.plan().canOverload() && !next.plan().equals(verdict.plan())) {
            schedule.searchNext(nowNanos);
            return new Verdict(verdict.plan(), "the queue has to drain before more copies are added");
        }
        return next;
    }

    private void adopt(Verdict next, long nowNanos) {
        Plan before = inForce();
        verdict = next;
        notePlan(before, nowNanos);
    }

    private void notePlan(Plan before, long nowNanos) {
        Prediction prediction = survey == null ? null : survey.of(inForce()).orElse(null);
        if (!inForce().equals(before)) {
            planChanges++;
            planSinceNanos = nowNanos;
            forecasts = PredictionHistory.startingWith(nowNanos, prediction);
        } else if (prediction != null) {
            forecasts = forecasts.with(nowNanos, prediction, Math.max(loadSinceNanos, serviceSinceNanos));
        }
    }

    /** Why the loop's own work would cost more than it could gain, if it would. */
    private Optional<String> thrift() {
        return Optional.ofNullable(ownLoad.isTooBusy() ? TOO_BUSY : quickTier.isQuick() ? QuickTierGuard.REASON : null);
    }

    /** Whether copies are out of the question, whatever the model says. */
    private boolean isHeldBack() {
        return settings.chooses() && thrift().isPresent();
    }

    private Plan inForce() {
        return settings.dryRun() ? settings.initialPlan() : verdict.plan();
    }

    private Verdict withoutModel(int requests, int pairsSeen) {
        String reason = settings.chooses()
                ? "too little data: %d of %d timed requests and %d of %d pairs of copies; probing for more"
                        .formatted(requests, Refit.MIN_REQUESTS, pairsSeen, Refit.MIN_PAIRS)
                : FIXED;
        return new Verdict(settings.initialPlan(), reason);
    }

    private ControlState steer(Occupancy occupancy) {
        Plan plan = inForce();
        double probeShare = settings.needsPairs(occupancy.healthyBackends()) && !isHeldBack()
                ? ProbeShare.shareUnder(plan, pairs)
                : 0;
        steering.steer(plan, probeShare);
        Verdict shown = settings.dryRun()
                ? new Verdict(plan, "dry run, would choose " + verdict.plan().label() + ": " + verdict.reason())
                : verdict;
        return new ControlState(
                shown,
                verdict.plan(),
                probeShare,
                workers,
                survey,
                new ControlState.Counts(planChanges, refits, failures, fallbacks, runner.workedSeconds()));
    }

    private static int total(List<Integer> counts) {
        return counts.stream().mapToInt(count -> count).sum();
    }
}
