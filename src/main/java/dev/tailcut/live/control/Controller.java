package dev.tailcut.live.control;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Probing;
import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.guard.Guards;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.live.control.guard.Observation;
import dev.tailcut.live.control.model.ArrivalHistory;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.live.control.model.RefitOutcome;
import dev.tailcut.model.planning.Prediction;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The online loop of one pool, as a state machine that is told the time. One thread ticks; any thread may read. Ticks
 * are quick, and refits run on another thread, so a slow refit never delays the answer to an overload.
 *
 * <h2>States</h2>
 *
 * <ul>
 *   <li><b>Fixed.</b> The settings leave nothing to choose. The plan is predicted, and no guard changes it.
 *   <li><b>Held.</b> A guard asks for a {@link Hold}, and one copy is sent. The loop begins here, with too little
 *       data. A hold outlasts its guard's request until the next search, since the old choice no longer applies.
 *   <li><b>Following the model.</b> The plan is what {@link PlanChooser} made of the newest search.
 * </ul>
 *
 * A dry run goes through the same states, but only reports its plan. {@link #deriveDecision} alone decides among them.
 * When a hold begins or ends between refits, or the load or the tier shifts, the refit in progress is dropped and a
 * whole search is due.
 *
 * <h2>The guards' order</h2>
 *
 * {@link Guards} lists them, and the first that asks for a hold prevails:
 *
 * <ol>
 *   <li>The proxy is busy, and then
 *   <li>the tier is quick. These come first because they also stop the probes and searches that the others wait for.
 *   <li>The watchdog's fallback, which lasts for its set time whatever a model says.
 *   <li>An overload or a backlog, which lasts until the next refit.
 *   <li>There is no model. It is last because the others cause it, and their reasons say more.
 * </ol>
 */
public final class Controller {
    /** Short enough to meet an overload within a few ticks, and long enough for the ticks to cost next to nothing. */
    public static final long TICK_NANOS = MILLISECONDS.toNanos(50);

    private static final Logger LOG = LoggerFactory.getLogger("control");
    private static final String FIXED = "the plan is fixed by the configuration";

    /** New timings are reviewed this often, which finds a limit within a second or two. */
    private static final long REVIEW_NANOS = MILLISECONDS.toNanos(250);

    /** A review reads at most this many, which spans several times the copies of backends with 1,000 workers. */
    private static final int REVIEWED_REQUESTS = 8_000;

    /** It reads only this many while learning is stopped to save processor time. */
    private static final int LIGHTLY_REVIEWED_REQUESTS = 500;

    private final Steering steering;
    private final TimingWindow window;
    private final Kinds kinds;
    private final DoubleSupplier loopSeconds;
    private final Guards guards = new Guards();
    private final Probes probes = new Probes();
    private final ModelKeeper models;
    private final GainMeter gains;
    private final TierTracker tier;
    private volatile ControlSettings settings;
    private PlanChooser chooser;
    private Occupancy occupancy;

    /** What to follow once no guard asks for a hold. */
    private Decision choice;

    /** What the loop would follow. Outside a dry run, it does. */
    private Decision decision;

    /** The kind of hold that the guards asked for when they were last consulted. */
    private Hold.@Nullable Kind held;

    private Plan inForce;
    private long reviewedNanos;
    private long reviewedTimings;
    private long planSinceNanos;
    private long planChanges;
    private long fallbacks;
    private volatile PredictionHistory predictions;
    private volatile ControlState state;

    public Controller(
            ControlSettings settings,
            Steering steering,
            TimingWindow window,
            Kinds kinds,
            Executor solver,
            ProcessorTime processor,
            long nowNanos) {
        this.settings = settings;
        this.steering = steering;
        this.window = window;
        this.kinds = kinds;
        loopSeconds = processor.ofEventLoops();
        models = new ModelKeeper(window, solver, processor.ofRefits());
        gains = new GainMeter(window, kinds);
        tier = new TierTracker(settings, steering);
        chooser = new PlanChooser(settings);
        occupancy = steering.occupancy();
        inForce = settings.initialPlan();
        choice = new Decision(inForce, FIXED);
        decision = choice;
        predictions = PredictionHistory.startingWith(nowNanos, null, 0);
        consultGuards(nowNanos);
        state = steer(nowNanos);
    }

    public ControlSettings settings() {
        return settings;
    }

    public ControlState state() {
        return state;
    }

    public Comparison comparison(long nowNanos) {
        return predictions.compare(nowNanos, window);
    }

    /** What one copy would have given the requests that arrived since an instant. It takes some milliseconds. */
    public OneCopyReplay replaySince(long arrivalNanos) {
        return gains.replay(
                arrivalNanos, settings.objective(), steering.occupancy().slots(), state.model());
    }

    public List<KindReport> kindReports(long nowNanos) {
        return KindReport.of(settings, state, comparison(nowNanos), kinds.table(), window);
    }

    /** Keeps the timings, the capacities, any hold and, if the new settings allow the same plans, the plan. */
    public void reconfigure(ControlSettings next, long nowNanos) {
        ControlSettings before = settings;
        if (next.equals(before)) {
            return;
        }
        settings = next;
        occupancy = steering.occupancy();
        tier.reconfigure(next);
        boolean newPlans = !next.plans().equals(before.plans()) || next.dryRun() != before.dryRun();
        if (newPlans) {
            models.discardModel();
            choice = new Decision(next.initialPlan(), next.chooses() ? "the configuration has changed" : FIXED);
            decision = choice;
        }
        if (newPlans || !next.objective().equals(before.objective())) {
            chooser = new PlanChooser(next);
            conditionsChanged(nowNanos);
        }
        models.searchAtOnce(nowNanos);
        models.refitWithoutNewTimings();
        consultGuards(nowNanos);
        state = steer(nowNanos);
    }

    public void tick(long nowNanos) {
        Plan before = decision.plan();
        occupancy = steering.occupancy();
        if (nowNanos - reviewedNanos >= REVIEW_NANOS) {
            review(nowNanos);
        }
        if (tier.update(nowNanos, occupancy)) {
            conditionsChanged(nowNanos);
        }
        guards.onTick(observe(nowNanos));
        consultGuardsBetweenRefits(nowNanos);
        models.lookAtTraffic(nowNanos, occupancy, settings.refitEvery())
                .ifPresent(traffic -> refitIfDue(traffic, nowNanos));
        long serviceSinceNanos = models.serviceSinceNanos();
        models.poll(nowNanos).ifPresent(outcome -> {
            if (models.serviceSinceNanos() > serviceSinceNanos) {
                chooser.conditionsChanged();
            }
            takeUp(outcome, nowNanos);
        });
        state = steer(nowNanos);
        if (!decision.plan().equals(before)) {
            LOG.info(
                    "pool {}: {} {} -> {}: {}",
                    settings.pool(),
                    settings.dryRun() ? "dry run, would change" : "plan",
                    before.label(),
                    decision.plan().label(),
                    decision.reason());
        }
    }

    private Decision deriveDecision(@Nullable Hold hold) {
        if (!settings.chooses()) {
            boolean failed = hold != null && hold.kind() == Hold.Kind.MODEL_FAILED;
            return new Decision(settings.initialPlan(), hold != null && failed ? hold.reason() : FIXED);
        }
        if (hold == null) {
            return choice;
        }
        Plan plan = hold.kind().keepsPlan() ? decision.plan() : settings.plans().singleCopy();
        return new Decision(plan, hold.reason(), hold.kind());
    }

    private void review(long nowNanos) {
        TimingWindow.Batch batch =
                window.readFrom(reviewedTimings, isLearning() ? REVIEWED_REQUESTS : LIGHTLY_REVIEWED_REQUESTS);
        reviewedNanos = nowNanos;
        kinds.review(nowNanos);
        reviewedTimings = batch.next();
        tier.review(batch, occupancy, nowNanos);
        probes.review(batch.timings(), kinds.table());
    }

    private void refitIfDue(ArrivalHistory.Regime traffic, long nowNanos) {
        if (models.isOutdatedBy(traffic)) {
            conditionsChanged(nowNanos);
        }
        if (!models.isRefitDue(nowNanos, held == Hold.Kind.PROXY_BUSY)) {
            return;
        }
        guards.beforeRefit(observe(nowNanos));
        consultGuardsBetweenRefits(nowNanos);
        var order = new ModelKeeper.Order(
                settings,
                tier.shape(),
                tier.workers(),
                kinds.table(),
                decision.plan(),
                inForce,
                planSinceNanos,
                !isLearning(),
                chooser.wantsConfirmation(nowNanos));
        models.startRefit(order, traffic, nowNanos);
    }

    private void takeUp(RefitOutcome outcome, long nowNanos) {
        RefitOutcome.Findings findings = outcome instanceof RefitOutcome.Findings found ? found : null;
        FittedModel model = findings == null ? null : findings.model();
        if (findings != null && model != null) {
            model.kinds()
                    .forEach(own -> steering.expectCopySeconds(
                            own.kind().number(), own.service().mean()));
            if (settings.chooses()) {
                choice = findings.searched()
                        ? chooser.choose(model, decision.plan(), nowNanos)
                        : model.stable(decision.plan())
                                .map(same -> chooser.explain(model, same))
                                .orElse(choice);
            }
        }
        guards.afterRefit(observe(nowNanos), outcome);
        consultGuards(nowNanos);
        if (model != null) {
            predictionOfPlan()
                    .ifPresent(made -> predictions =
                            predictions.with(nowNanos, made, model.requests(), models.steadySinceNanos()));
        }
    }

    private void consultGuardsBetweenRefits(long nowNanos) {
        Hold.Kind before = held;
        consultGuards(nowNanos);
        if (held != before) {
            conditionsChanged(nowNanos);
        }
    }

    /** Derives the decision, and puts its plan in force. */
    private void consultGuards(long nowNanos) {
        Hold hold = guards.hold().orElse(null);
        held = hold == null ? null : hold.kind();
        decision = deriveDecision(hold);
        choice = decision;
        Plan plan = settings.dryRun() ? settings.initialPlan() : decision.plan();
        if (!plan.equals(inForce)) {
            inForce = plan;
            planChanges++;
            planSinceNanos = nowNanos;
            discardWhatIsDiscredited(nowNanos);
            FittedModel model = models.model();
            predictions = PredictionHistory.startingWith(
                    nowNanos, predictionOfPlan().orElse(null), model == null ? 0 : model.requests());
        }
    }

    /** A hold that has just withdrawn a plan may show that the model behind the plan, or its timings, were wrong. */
    private void discardWhatIsDiscredited(long nowNanos) {
        if (held == Hold.Kind.FALLBACK) {
            fallbacks++;
            models.discardTimingsBefore(nowNanos);
        } else if (held == Hold.Kind.OVERLOAD) {
            models.discardModel();
            models.awaitFreshTimings(nowNanos);
        } else if (held == Hold.Kind.TOO_LITTLE_DATA) {
            models.discardModel();
        }
    }

    /** What was predicted no longer binds, and a whole search is due. */
    private void conditionsChanged(long nowNanos) {
        models.searchAtOnce(nowNanos);
        chooser.conditionsChanged();
        guards.conditionsChanged();
    }

    private Observation observe(long nowNanos) {
        // A fixed plan's copies are the operator's choice, so the guards that judge a plan are shown none.
        Plan single = settings.plans().singleCopy();
        return new Observation(
                nowNanos,
                occupancy,
                window,
                loopSeconds,
                settings.objective(),
                models.model(),
                settings.chooses() ? inForce : single,
                settings.chooses() ? choice.plan() : single,
                single,
                held,
                this::replaySince);
    }

    private Optional<Prediction> predictionOfPlan() {
        return Optional.ofNullable(models.model()).flatMap(model -> model.of(inForce));
    }

    private boolean isLearning() {
        return held == null || !held.stopsLearning();
    }

    /** A plan that was made for the pool's only kind is kept from any new kind, which may be far longer. */
    private Plan forModelledKinds(Plan plan, @Nullable FittedModel model) {
        return model != null
                        && settings.plans().isByKind()
                        && plan.replicas() > 1
                        && plan.byKind().isEmpty()
                ? Plan.ofKinds(Map.of(model.busiestKind().number(), plan))
                : plan;
    }

    private ControlState steer(long nowNanos) {
        FittedModel model = models.model();
        Plan steered = forModelledKinds(inForce, model);
        Map<Integer, Probing> probing = settings.needsPairs(occupancy.healthyBackends()) && isLearning()
                ? probes.probing(steered, settings.objective(), kinds.table(), models.pairs(), models.rate(), model)
                : Map.of();
        if (gains.update(nowNanos, settings, inForce, model)) {
            steering.steer(settings.plans().singleCopy(), Map.of());
        } else {
            steering.steer(steered, probing);
        }
        Decision shown = settings.dryRun()
                ? new Decision(
                        inForce,
                        "dry run, would choose " + decision.plan().label() + ": " + decision.reason(),
                        decision.hold())
                : decision;
        var counts = new ControlState.Counts(
                planChanges, models.refits(), models.failures(), fallbacks, models.solverSeconds());
        return new ControlState(
                shown,
                steered,
                decision.plan(),
                probing.values().stream()
                        .mapToDouble(one -> Math.min(one.share(), one.budget()))
                        .max()
                        .orElse(0),
                tier.workers(),
                tier.room(),
                model,
                counts);
    }
}
