package dev.tailcut.live.control;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.RecordingDriver;
import dev.tailcut.core.dispatch.Scheduler;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.kinds.Sample;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.Samples;
import dev.tailcut.model.background.Background;
import dev.tailcut.model.planning.Basis;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import dev.tailcut.model.stochastic.Product;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.Services;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.testbed.TierPreset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.helpers.NOPLogger;

class ControllerTest {
    private static final Service STRAGGLERS = TierPreset.STRAGGLERS.service();
    private static final Service QUICK_WITH_STRAGGLERS =
            Che.independent(List.of(Erlang.withMean(4, 2e-4), Erlang.withMean(4, 0.03)), List.of(0.97, 0.03));
    private static final String PAPER = "policy: no-cancel; refit-every: 2s";

    @Test
    @Slow
    void aReloadKeepsThePlanAndTheEvidence() {
        var loop = new VirtualLoop(TierPreset.STRAGGLERS.service(), 0.2, "").run(15);
        Plan plan = loop.plan();
        long changes = loop.planChanges();

        loop.reconfigure("refit-every: 4s; slo: p99=1s");
        assertThat(loop.run(1).plan()).isEqualTo(plan);
        assertThat(loop.planChanges()).isEqualTo(changes);

        loop.reconfigure("policy: cancel-on-complete");
        assertThat(loop.run(0.6).plan().label()).matches("cancel-on-complete r=[23]");
    }

    @Test
    void aProxyThatIsShortOfProcessorTimeSendsOneCopyAndStillPredicts() {
        var loop = new VirtualLoop(TierPreset.STRAGGLERS.service(), 0.2, "").run(10);

        loop.ownLoad = 0.6;
        assertThat(loop.run(3).plan().replicas()).isOne();
        assertThat(loop.run(45).hold()).isEqualTo(Hold.Kind.PROXY_BUSY);
        assertThat(loop.controller.state().probeShare()).isZero();
        assertThat(loop.modelledP99()).isGreaterThan(0.1);

        loop.ownLoad = 0.33;
        assertThat(loop.run(8).plan().label()).startsWith("no-cancel");
    }

    @Test
    void aTailOfUnderTwoMillisecondsIsNotWorthACopy() {
        var loop = new VirtualLoop(Che.erlang(1, 3.3e-4), 0.003, "").run(10);

        assertThat(loop.plan().replicas()).isOne();
        assertThat(loop.hold()).isEqualTo(Hold.Kind.QUICK_TIER);
        assertThat(new VirtualLoop(Che.erlang(1, 1e-3), 0.01, "").run(10).plan().replicas())
                .isGreaterThan(1);
    }

    @ParameterizedTest
    @CsvSource({"0.0016, false", "0.016, true"})
    void aGainOfUnderHalfAMillisecondIsNotWorthACopy(double meanSeconds, boolean worthIt) {
        var loop = new VirtualLoop(Che.erlang(25, meanSeconds), 0.05, "policy: no-cancel; objective: p90").run(15);

        assertThat(loop.plan().replicas() > 1).as(loop.reason()).isEqualTo(worthIt);
    }

    @Test
    @Slow
    void aQuickTierIsPredictedButNeitherCopiedNorSearchedUntilItGrowsATail() {
        var loop = new VirtualLoop(Che.erlang(4, 2e-4), 0.02, "").run(15);

        assertThat(loop.hold()).isEqualTo(Hold.Kind.QUICK_TIER);
        assertThat(loop.tier.steering().notCopied().values().stream()
                        .mapToLong(count -> count)
                        .sum())
                .isCloseTo(loop.tier.steering().occupancy().arrivals(), within(3L));
        assertThat(loop.controller.state().model().candidates()).hasSize(1);
        assertThat(loop.modelledP99()).isCloseTo(loop.comparison().actual().percentile(99), withinPercentage(10));

        loop.tier.setService(QUICK_WITH_STRAGGLERS);
        assertThat(loop.run(8).plan().replicas()).isGreaterThan(1);
        assertThat(loop.p99Over(15))
                .as("quick again, but only thanks to the copies")
                .isLessThan(2e-3);
    }

    @Test
    @Slow
    void aTierStaysQuickWithATailThatWouldNotHaveMadeItSo() {
        Service mild = Che.erlang(20, 2e-3);
        var loop = new VirtualLoop(Che.erlang(4, 2e-4), 0.02, "").run(5);
        loop.tier.setService(mild);

        assertThat(loop.run(12).hold()).isEqualTo(Hold.Kind.QUICK_TIER);
        assertThat(new VirtualLoop(mild, 0.2, "").run(5).hold()).isNull();
    }

    @Test
    void aShortMeanDoesNotMakeATierWithStragglersQuick() {
        var loop = new VirtualLoop(QUICK_WITH_STRAGGLERS, 0.05, "policy: none; objective: mean").run(12);
        loop.reconfigure("objective: mean");

        assertThat(loop.run(4).plan().replicas()).isGreaterThan(1);
    }

    @Test
    void aBackendThatFlapsNeitherStopsRefitsNorLiftsTheirAllowance() {
        var loop = new VirtualLoop(STRAGGLERS, 0.05, "policy: none").run(5);
        long before = loop.controller.state().counts().refits();
        List<Runnable> running = new ArrayList<>();
        loop.solver = running::add;
        loop.secondsARefit = 0.5;

        // Each refit outlasts a flap, and takes half a second of processor time.
        for (int flap = 0; flap < 600; flap++) {
            loop.tier.steering().setHealthy(0, flap % 2 == 0);
            List<Runnable> begun = List.copyOf(running);
            running.clear();
            loop.run(0.2);
            begun.forEach(Runnable::run);
        }

        // Two minutes earn 6 s, and 3 s can have been saved.
        assertThat(loop.controller.state().counts().refits() - before).isBetween(12L, 20L);
    }

    @Test
    void aKindsNumberThatIsGivenAgainBeginsWithTheNewKindsTimes() {
        var kinds = new Kinds();
        var scheduler = new Scheduler<>(4, 1, 1, Samples.ONE_COPY, new SplittableRandom(1), new RecordingDriver());
        var controller = new Controller(
                VirtualLoop.settings(1, ""),
                scheduler,
                new TimingWindow(1),
                kinds,
                new RefitRunner(Runnable::run, () -> 0, () -> 0),
                () -> new double[0],
                NOPLogger.NOP_LOGGER,
                0);
        kinds.setNamed(List.of("exports"), 1);
        controller.tick(SECONDS.toNanos(1));
        scheduler.restartKind(1, Collections.nCopies(100, 5.0));

        kinds.setNamed(List.of(), 2);
        for (int id = 0; id < 30; id++) {
            kinds.offer(new Sample(new RequestLine("GET", "", "/items/" + id), 0.01, Set.of()));
        }
        controller.tick(SECONDS.toNanos(2));

        assertThat(kinds.table().numbered(1).name()).isEqualTo("GET /items/{id}");
        assertThat(scheduler.kindRecords().get(1).medianSeconds()).isCloseTo(0.01, withinPercentage(7));
    }

    @Test
    void theModelFollowsTheHealthyBackendsAtOnce() {
        var loop = new VirtualLoop(TierPreset.STRAGGLERS.service(), 0.2, "refit-every: 10s").run(15);

        for (int backend = 0; backend < 6; backend++) {
            loop.tier.steering().setHealthy(backend, false);
        }

        assertThat(loop.run(1).controller.state().model().workload().load()).isBetween(0.33, 0.47);
    }

    @Test
    void replicatesUnderLightLoadStopsUnderHeavyAndStartsAgain() {
        var loop = new VirtualLoop(STRAGGLERS, 0.15, PAPER);
        assertThat(loop.run(6).plan().replicas()).isGreaterThan(1);

        loop.setLoad(0.65);
        assertThat(loop.run(2).plan().replicas()).isOne();
        long changes = loop.controller.state().counts().planChanges();
        assertThat(loop.run(30).controller.state().counts().planChanges()).isEqualTo(changes);
        assertThat(loop.reason()).contains("would overload");

        loop.setLoad(0.15);
        assertThat(loop.run(6).plan().replicas()).isGreaterThan(1);
    }

    @Test
    void anOverloadIsMetFromTheQueueWhileARefitHangsAndThatRefitIsNotBelieved() {
        var loop = new VirtualLoop(STRAGGLERS, 0.15, PAPER).run(7);
        List<Runnable> hung = new ArrayList<>();
        loop.solver = hung::add;
        loop.run(2).setLoad(0.65);

        assertThat(loop.run(1).plan().replicas()).isOne();
        assertThat(loop.hold()).isEqualTo(Hold.Kind.OVERLOAD);

        loop.run(3);
        assertThat(hung).hasSize(1);
        hung.get(0).run();
        assertThat(loop.run(1).plan().replicas()).isOne();
    }

    @Test
    void withNoBudgetTheReasonNamesItBeforeAndAfterTheFirstModel() {
        var loop = new VirtualLoop(STRAGGLERS, 0.002, "budget: 0%").run(10);

        assertThat(loop.reason()).startsWith("the budget allows no copies");
        assertThat(loop.run(90).reason()).endsWith("and the budget allows no copies");
        assertThat(loop.controller.kindReports())
                .singleElement()
                .satisfies(kind -> assertThat(kind.reason()).endsWith("and the budget allows no copies"));
    }

    @Test
    void aDryRunWithNoBudgetWaitsForNoPairsAndSpeaksOfNoProbes() {
        var loop = new VirtualLoop(STRAGGLERS, 0.002, "dry-run: true; budget: 0%").run(10);

        assertThat(loop.controller.state().probeShare()).isZero();
        assertThat(loop.reason()).matches("dry run, would choose none: too little data: \\d+ of 100 timed requests");
        assertThat(loop.run(90).controller.kindReports())
                .singleElement()
                .satisfies(kind -> assertThat(kind.reason()).endsWith("and the budget allows no copies"));
    }

    @Test
    void withTooLittleDataItProbesAtOneCopyAndSaysSo() {
        var loop = new VirtualLoop(STRAGGLERS, 0.002, PAPER).run(10);

        assertThat(loop.plan().replicas()).isOne();
        assertThat(loop.controller.state().probeShare()).isPositive();
        assertThat(loop.hold()).isEqualTo(Hold.Kind.TOO_LITTLE_DATA);
        assertThat(loop.reason()).matches("too little data: \\d+ of 100 timed requests.*");
        assertThat(loop.comparison().predicted()).isNull();
        assertThat(loop.comparison().actual()).isNotNull();
        assertThat(loop.run(90).plan().replicas()).isGreaterThan(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"no-cancel", "cancel-on-complete", "partial-fork", "hedge"})
    @Slow
    void everyPolicyIsSteeredAndPredicted(String policy) {
        var loop = new VirtualLoop(STRAGGLERS, 0.2, "policy: " + policy).run(60);

        Comparison comparison = loop.comparison();
        assertThat(EnumNames.of(loop.plan().policy())).isEqualTo(policy);
        assertThat(loop.plan().replicas()).isGreaterThan(1);
        assertThat(comparison.actual().percentile(99)).isLessThan(0.03);
        assertThat(loop.modelledP99()).isCloseTo(comparison.actual().percentile(99), withinPercentage(12));
    }

    @Test
    void copiesThatCannotHelpAreNotSent() {
        var loop = new VirtualLoop(
                        Product.fullyCorrelated(Services.discrete(List.of(0.01, 0.1), List.of(0.95, 0.05))), 0.2, "")
                .run(40);

        assertThat(loop.plan().replicas()).isOne();
        assertThat(loop.reason()).contains("gain too little");
    }

    @Test
    void aFixedPlanIsPredictedButNeverChangedOrProbed() {
        var loop = new VirtualLoop(STRAGGLERS, 0.2, "policy: no-cancel; replicas: 2").run(12);
        assertThat(loop.comparison().predictedLatency()).isNotNull();

        loop.setLoad(0.6);
        loop.run(12);

        assertThat(loop.controller.state().counts().planChanges()).isZero();
        assertThat(loop.controller.state().probeShare()).isZero();
        assertThat(loop.controller.state().model().candidates())
                .map(Object::getClass)
                .isEqualTo(List.of(Prediction.Unstable.class, Prediction.Stable.class));
    }

    @Test
    @Slow
    void thePredictionOnShowWasMadeBeforeWhatIsMeasured() {
        var loop = new VirtualLoop(Che.erlang(8, 0.008), 0.1, "policy: none; refit-every: 1s").run(60);

        loop.tier.setService(
                Che.independent(List.of(Erlang.withMean(8, 0.0077), Erlang.withMean(8, 0.1)), List.of(0.97, 0.03)));
        Comparison comparison = loop.run(27).comparison();

        assertThat(comparison.predictedLatency().percentile(99)).isLessThan(0.02);
        assertThat(comparison.actual().percentile(99)).isGreaterThan(0.06);
        assertThat(loop.controller.state().model().service().percentile(99.9, 1))
                .as("the newest fit knows better")
                .isGreaterThan(0.06);
    }

    @Test
    void aRefitThatIsStoppedWithItsThreadHasNotFailed() {
        var loop = new VirtualLoop(STRAGGLERS, 0.2, "");
        loop.solver = refit -> {
            Thread.currentThread().interrupt();
            Background.run(refit);
            assertThat(Thread.interrupted()).isTrue();
        };

        assertThat(loop.run(2).controller.state().counts())
                .extracting(ControlState.Counts::refits, ControlState.Counts::failures)
                .containsExactly(0L, 0L);
    }

    @Test
    void aPauseInTrafficChangesNothing() {
        var loop = new VirtualLoop(STRAGGLERS, 0.65, PAPER).run(10);

        loop.setLoad(1e-9);
        loop.run(60);

        assertThat(loop.plan().replicas()).isOne();
        assertThat(loop.comparison().predictedLatency()).isNotNull();
        assertThat(loop.comparison().actual()).isNotNull();
    }

    @Test
    void aModelThatFailsLeavesOneCopyInForceAndRecovers() {
        // No distribution can be fitted to times that are all zero.
        var loop = new VirtualLoop(STRAGGLERS, 0.15, PAPER);
        loop.tier.setService(Services.discrete(List.of(0.0), List.of(1.0)));

        assertThat(loop.run(5).hold()).isEqualTo(Hold.Kind.MODEL_FAILED);
        assertThat(loop.plan().replicas()).isOne();
        assertThat(loop.controller.state().counts().failures()).isPositive();

        loop.tier.setService(STRAGGLERS);
        assertThat(loop.run(20).plan().replicas()).isGreaterThan(1);
    }

    @Test
    void burstyTrafficIsModelledAsSuch() {
        var loop = new VirtualLoop(STRAGGLERS, 0.2, "policy: none");
        assertThat(loop.run(20).controller.state().model().arrivals()).isInstanceOf(Poisson.class);

        loop.tier.setArrivals(new Bursty(200, 6, 0.5));

        assertThat(loop.run(90).controller.state().model().arrivals()).isInstanceOfSatisfying(Bursty.class, bursty -> {
            assertThat(bursty.rate()).isCloseTo(200, withinPercentage(15));
            assertThat(bursty.scv()).isCloseTo(6, withinPercentage(20));
        });
    }

    @Test
    void theExactSolverRunsOnlineOnAFitHeldToFewPhases() {
        var loop = new VirtualLoop(STRAGGLERS, 0.15, "solver: exact").run(11);

        FittedModel model = loop.controller.state().model();
        assertThat(model.candidates()).hasSize(3).allMatch(candidate -> candidate.basis() == Basis.EXACT);
        assertThat(model.service().phases()).isBetween(2, 5);
        assertThat(loop.plan().replicas()).isGreaterThan(1);
    }
}
