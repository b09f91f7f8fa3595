package dev.tailcut.live.control;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.live.control.model.FittedModel;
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
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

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
        loop.ownLoad = 0.3;
        assertThat(loop.run(30).hold()).isEqualTo(Hold.Kind.PROXY_BUSY);
        assertThat(loop.controller.state().probeShare()).isZero();
        assertThat(loop.comparison().predictedLatency().percentile(99)).isGreaterThan(0.1);

        loop.ownLoad = 0;
        loop.setLoad(1e-9);
        assertThat(loop.run(60).hold()).isEqualTo(Hold.Kind.PROXY_BUSY);

        loop.ownLoad = 0.1;
        loop.setLoad(0.2);
        assertThat(loop.run(8).plan().replicas()).isGreaterThan(1);
    }

    @Test
    void aTailOfUnderTwoMillisecondsIsNotWorthACopy() {
        var loop = new VirtualLoop(Che.erlang(1, 3.3e-4), 0.003, "").run(10);

        assertThat(loop.plan().replicas()).isOne();
        assertThat(loop.reason()).contains("gain too little");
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
    void aQuickTierIsPredictedButNeitherProbedNorSearchedUntilItGrowsATail() {
        var loop = new VirtualLoop(Che.erlang(4, 2e-4), 0.02, "").run(15);

        assertThat(loop.hold()).isEqualTo(Hold.Kind.QUICK_TIER);
        assertThat(loop.controller.state().probeShare()).isZero();
        assertThat(loop.controller.state().model().candidates()).hasSize(1);
        assertThat(loop.comparison().predictedLatency().percentile(99))
                .isCloseTo(loop.comparison().actual().percentile(99), withinPercentage(10));

        loop.tier.setService(QUICK_WITH_STRAGGLERS);
        assertThat(loop.run(8).plan().replicas()).isGreaterThan(1);
        assertThat(loop.p99Over(15))
                .as("quick again, but only thanks to the copies")
                .isLessThan(2e-3);
    }

    @Test
    @Slow
    void aMildTailEndsQuicknessOnlyIfItShowsInTwoRefitsRunning() {
        Service quick = Che.erlang(4, 2e-4);
        Service mild =
                Che.independent(List.of(Erlang.withMean(4, 2e-4), Erlang.withMean(20, 0.01)), List.of(0.97, 0.03));
        var loop = new VirtualLoop(quick, 0.02, "").run(15);

        for (int stall = 0; stall < 2; stall++) {
            awaitRefit(loop);
            loop.tier.setService(mild);
            assertThat(awaitRefit(loop).hold()).isEqualTo(Hold.Kind.QUICK_TIER);
            loop.tier.setService(quick);
            assertThat(awaitRefit(loop).hold()).isEqualTo(Hold.Kind.QUICK_TIER);
        }

        loop.tier.setService(mild);
        assertThat(loop.run(11).plan().replicas()).isGreaterThan(1);
    }

    private static VirtualLoop awaitRefit(VirtualLoop loop) {
        long refits = loop.controller.state().counts().refits();
        for (int tick = 0; tick < 200 && loop.controller.state().counts().refits() == refits; tick++) {
            loop.run(0.05);
        }
        assertThat(loop.controller.state().counts().refits()).isGreaterThan(refits);
        return loop;
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.6})
    @Slow
    void aTailOfAFewMillisecondsCountsAsQuickOnlyIfTheProxyMayHaveCausedIt(double ownLoad) {
        var loop = new VirtualLoop(Che.erlang(20, 2e-3), 0.2, "");
        loop.ownLoad = ownLoad;
        loop.run(25).ownLoad = 0;

        assertThat(loop.run(12).hold() == Hold.Kind.QUICK_TIER).isEqualTo(ownLoad > 0);
    }

    @Test
    void aShortMeanDoesNotMakeATierWithStragglersQuick() {
        var loop = new VirtualLoop(QUICK_WITH_STRAGGLERS, 0.05, "policy: none; objective: mean").run(12);
        loop.reconfigure("objective: mean");

        assertThat(loop.run(4).plan().replicas()).isGreaterThan(1);
    }

    @Test
    void aRefitThatIsCutShortIsNoFailure() {
        var loop = new VirtualLoop(STRAGGLERS, 0.15, PAPER).run(7);
        Plan plan = loop.plan();
        long refits = loop.controller.state().counts().refits();
        loop.solver = refit -> {
            Thread.currentThread().interrupt();
            Background.run(refit);
            assertThat(Thread.interrupted()).isTrue();
        };

        assertThat(loop.run(5).plan()).isEqualTo(plan);
        assertThat(loop.controller.state().counts().refits()).isEqualTo(refits);
        assertThat(loop.controller.state().counts().failures()).isZero();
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
    void aDryRunWithNoBudgetWaitsForNoPairsAndSpeaksOfNoProbes() {
        var loop = new VirtualLoop(STRAGGLERS, 0.002, "dry-run: true; budget: 0%").run(10);

        assertThat(loop.controller.state().probeShare()).isZero();
        assertThat(loop.reason()).matches("dry run, would choose none: too little data: \\d+ of 100 timed requests");
        assertThat(loop.run(90).controller.kindReports(SECONDS.toNanos(100)))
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
        assertThat(comparison.predictedLatency().percentile(99))
                .isCloseTo(comparison.actual().percentile(99), withinPercentage(12));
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
