package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.logs.Recordings;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.model.planning.search.Sizing;
import dev.tailcut.model.simulation.Interference;
import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.RecordedService;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.Services;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.model.stochastic.speeds.SlowSpells;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.testbed.TierPreset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code auto} in worlds that break the model's assumptions. */
class AutoTest {
    private static final Service STRAGGLERS = TierPreset.STRAGGLERS.service();
    private static final String NONE = "policy: none; refit-every: 1h";

    static Stream<Named<Service>> servicesThatAreNotChe() {
        Path file = Path.of("src/test/resources/mediawiki-pairs.csv");
        Durations pairs =
                Recordings.read(List.of(file), TraceOptions.NONE, rows -> {}).durations();

        return Stream.of(
                Named.of("lognormal", Services.lognormal(-5, 1)),
                Named.of("Pareto", Services.pareto(0.005, 1.8)),
                Named.of("MediaWiki", new RecordedService(pairs.finishedTimes(), 2)));
    }

    @ParameterizedTest
    @MethodSource("servicesThatAreNotChe")
    @Slow
    void cutsTheTailAndPredictsIt(Service service) {
        double seconds = 6_000 * service.mean();
        var loop = new VirtualLoop(service, 0.25, "max-replicas: 2; refit-every: " + seconds / 8 + "s").run(seconds);
        double predicted = loop.modelledP99();

        double actual = loop.p99Over(seconds);

        assertThat(actual).isLessThan(0.7 * new VirtualLoop(service, 0.25, NONE).p99Over(seconds));
        assertThat(predicted).isCloseTo(actual, withinPercentage(12));
    }

    @Test
    @Slow
    void oneWorkerBehindSixteenSlotsIsFoundOutAndMoreWorkersAreFoundAgain() {
        int[] workers = {1};
        var loop = new VirtualLoop(withWorkers(backend -> workers[0], 0.6), "", 1).run(5);

        assertThat(loop.controller.state().workers()).containsOnly(1);
        assertThat(loop.p99Over(20)).isLessThan(0.05);

        workers[0] = 16;
        loop.setLoad(5.0 / 16);
        loop.run(10);

        assertThat(loop.controller.state().workers()).allMatch(count -> count >= 8);
        assertThat(loop.p99Over(5)).isLessThan(0.05);
    }

    @Test
    @Slow
    void eachBackendGetsItsOwnCapacity() {
        var loop = new VirtualLoop(withWorkers(backend -> backend < 6 ? 1 : 16, 3), "", 1).run(45);

        assertThat(loop.controller.state().workers().subList(0, 6)).containsOnly(1);
        assertThat(loop.controller.state().workers().subList(6, 12)).containsOnly(16);
    }

    @Test
    @Slow
    void backendsThatHaveLeftAreForgotten() {
        var loop = new VirtualLoop(withWorkers(backend -> backend < 2 ? 1 : 16, 3), "", 1).run(30);
        assertThat(loop.controller.state().workers().subList(0, 2)).containsOnly(1);
        var scheduler = loop.tier.steering();

        scheduler.setHealthy(0, false);
        scheduler.setHealthy(1, false);
        assertThat(loop.run(1).controller.state().model().workload().slots()).isEqualTo(16);

        scheduler.reassign(0);
        scheduler.setHealthy(0, true);
        assertThat(loop.run(0.05).controller.state().workers().get(0)).isEqualTo(16);
        assertThat(scheduler.occupancy().slots()).isEqualTo(11 * 16);
    }

    @ParameterizedTest
    @ValueSource(ints = {4, 16})
    @Slow
    void aBackendIsNeverHeldBelowItsWorkers(int workers) {
        var loop = new VirtualLoop(withWorkers(backend -> workers, 0.5 * workers), "", 1);

        for (int second = 0; second < 20; second++) {
            assertThat(loop.run(1).controller.state().workers()).allMatch(count -> count >= workers);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "policy: no-cancel; replicas: 3", "backends-cancel: true"})
    @Slow
    void theBudgetHolds(String plan) {
        var loop = new VirtualLoop(STRAGGLERS, 0.3, "budget: 20%; " + plan).run(60);

        assertThat(loop.plan().replicas()).isGreaterThan(1);
        assertThat(loop.tier.busyTime())
                .isLessThan(1.21
                        * new VirtualLoop(STRAGGLERS, 0.3, NONE).run(60).tier.busyTime());
    }

    @Test
    @Slow
    void aSharedDatabaseIsNotBuriedInCopies() {
        Interference database = (work, backend, now, running) -> work * (0.5 + 0.2 * running);
        Workload workload = world(Che.erlang(8, 0.01), 1, database).atLoad(0.2);
        var loop = new VirtualLoop(workload, "", 1).run(30);

        assertThat(loop.controller.state().model().contention()).isPositive();
        assertThat(loop.p99Over(60))
                .isLessThan(1.1 * new VirtualLoop(workload, NONE, 1).run(30).p99Over(60));
    }

    @Test
    @Slow
    void harmThatTheModelCannotSeeBringsAFallbackAndThenARecovery() {
        boolean[] fragile = {true};
        var loop = runUntilFallback(fragile);
        assertThat(loop.plan().replicas()).isOne();

        fragile[0] = false;
        assertThat(loop.run(30).plan().replicas()).isGreaterThan(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"slo: p99=1s", "objective: p95", "max-replicas: 2"})
    @Slow
    void aReloadDoesNotEndAFallback(String changed) {
        var loop = runUntilFallback(new boolean[] {true});

        loop.reconfigure("refit-every: 2s; " + changed);

        for (int second = 0; second < 12; second++) {
            assertThat(loop.run(1).hold()).isEqualTo(Hold.Kind.FALLBACK);
        }
    }

    /** While it is fragile, a tier that has lately been sent over 180 copies a second is slow throughout. */
    private static VirtualLoop runUntilFallback(boolean[] fragile) {
        double[] lately = {0};
        double[] last = {0};
        Interference thrashing = (work, backend, now, running) -> {
            lately[0] = lately[0] * Math.exp(last[0] - now) + 1;
            last[0] = now;
            return fragile[0] && lately[0] > 180 ? work + 0.04 : work;
        };
        var loop = new VirtualLoop(world(Che.erlang(2, 0.01), 1, thrashing).atLoad(0.1), "refit-every: 2s", 1);
        for (int second = 0; second < 60 && loop.hold() != Hold.Kind.FALLBACK; second++) {
            loop.run(1);
        }
        assertThat(loop.hold()).isEqualTo(Hold.Kind.FALLBACK);
        assertThat(loop.controller.state().counts().fallbacks()).isOne();
        return loop;
    }

    @Test
    @Slow
    void aShiftInServiceIsFittedWithoutTheOldTimes() {
        var loop = new VirtualLoop(Che.erlang(8, 0.01), 0.1, "").run(60);

        loop.tier.setService(Che.erlang(8, 0.02));

        assertThat(loop.run(16).controller.state().model().service().mean()).isCloseTo(0.02, withinPercentage(4));
    }

    @Test
    @Slow
    void requestsThatCannotBeReplicatedStayInThePrediction() {
        var posts = new Workload.Singles(0.3, Che.erlang(4, 0.03));
        var loop = new VirtualLoop(
                        new Workload(12, 1, new Poisson(200), STRAGGLERS).withTraffic(posts, Interference.NONE), "", 1)
                .run(60);

        assertThat(loop.controller.state().model().workload().singles().share()).isCloseTo(0.3, within(0.02));
        assertThat(loop.modelledP99()).isCloseTo(loop.p99Over(60), withinPercentage(8));
    }

    @Test
    @Slow
    void unevenBackendsAreRoutedAround() {
        Workload workload = world(
                        Che.erlang(8, 0.01), 1, (work, backend, now, running) -> backend < 2 ? 5 * work : work)
                .atLoad(0.3);

        assertThat(new VirtualLoop(workload, "", 1).run(20).p99Over(30))
                .isLessThan(0.6 * new VirtualLoop(workload, NONE, 1).p99Over(30));
    }

    @Test
    @Slow
    void slowSpellsAreFoundAndPredicted() {
        SlowSpells spells = TierPreset.spells(1);
        Interference neighbours = (work, backend, now, running) -> work * spells.slowdown(backend, now);
        var loop = new VirtualLoop(
                        world(TierPreset.SPELLS.service(), 1, neighbours).atLoad(0.4), "", 1)
                .run(60);

        assertThat(loop.controller.state().model().spells().modelledShare()).isBetween(0.04, 0.13);
        assertThat(loop.modelledP99()).isCloseTo(loop.p99Over(120), withinPercentage(20));
    }

    @Test
    @Slow
    void aJumpInLoadWhereCopiesDoNotHelpDoesNoHarm() {
        assertThat(p99AfterJump("")).isLessThan(1.1 * p99AfterJump(NONE));
    }

    @Test
    void aDryRunSendsOneCopyAndSaysWhatItWouldDo() {
        var loop = new VirtualLoop(STRAGGLERS, 0.2, "dry-run: true").run(20);

        assertThat(loop.plan().replicas()).isOne();
        assertThat(loop.planChanges()).isZero();
        assertThat(loop.controller.state().preferred().replicas()).isGreaterThan(1);
        assertThat(loop.controller.state().probeShare()).isBetween(0.01, 0.05);
        assertThat(loop.reason()).startsWith("dry run, would choose no-cancel");
    }

    @Test
    void aRefitThatNeverEndsLeavesTheHedgeInForce() {
        var loop = new VirtualLoop(STRAGGLERS, 0.2, "").run(10);
        assertThat(loop.plan().replicas()).isGreaterThan(1);

        loop.solver = refit -> {};

        assertThat(loop.run(30).plan().isAdaptive()).isTrue();
        assertThat(loop.hold()).isEqualTo(Hold.Kind.MODEL_FAILED);
        assertThat(loop.reason()).contains("has run for over 20 s");
    }

    @Test
    @Slow
    void underProcessorSharingTheWorkIsRecoveredAndTheTailPredicted() {
        Workload shared = world(STRAGGLERS, 16, Interference.NONE)
                .withMachines(1, Machines.SHARED)
                .atLoad(0.5);
        String settings = "discipline: processor-sharing; max-replicas: 2; ";
        var loop = new VirtualLoop(shared, settings + "backends-cancel: true", 1).run(30);
        double predicted = loop.modelledP99();

        double actual = loop.p99Over(20);

        assertThat(loop.controller.state().workers()).containsOnly(16);
        assertThat(loop.controller.state().model().service().mean()).isCloseTo(STRAGGLERS.mean(), withinPercentage(20));
        assertThat(predicted).isCloseTo(actual, withinPercentage(10));
        assertThat(actual).isLessThan(0.3 * new VirtualLoop(shared, settings + NONE, 1).p99Over(20));
    }

    @Test
    void aPartialForkChoosesItsWidthAndItsCopies() {
        var loop = new VirtualLoop(STRAGGLERS, 0.5, "policy: partial-fork; max-fork: 8; max-replicas: 3").run(20);

        assertThat(loop.plan().replicas()).isBetween(2, 3);
        assertThat(loop.plan().fork()).isEqualTo(8);
    }

    @Test
    @Slow
    void theRecommendedBackendsMeetTheSloAndFollowTheLoad() {
        var loop = new VirtualLoop(STRAGGLERS, 0.3, "slo: p99=30ms; max-replicas: 2").run(70);
        Sizing.Result sizing = loop.controller.state().model().search().sizing();
        int backends = sizing.best().backends();

        assertThat(sizing.unreplicated()).isNull();
        Workload traffic = world(STRAGGLERS, 1, Interference.NONE).atLoad(0.3);
        assertThat(new VirtualLoop(traffic.withBackends(backends, 1), "max-replicas: 2", 1)
                        .run(20)
                        .p99Over(30))
                .isLessThan(0.03);
        assertThat(new VirtualLoop(traffic.withBackends(backends - 2, 1), "max-replicas: 2", 1)
                        .run(20)
                        .p99Over(30))
                .isGreaterThan(0.03);

        loop.setLoad(0.75);

        assertThat(loop.run(10)
                        .controller
                        .state()
                        .model()
                        .search()
                        .sizing()
                        .best()
                        .backends())
                .isGreaterThan(12);
    }

    private static double p99AfterJump(String settings) {
        var loop = new VirtualLoop(TierPreset.CORRELATED.service(), 0.15, settings).run(30);
        loop.setLoad(0.7);
        return loop.p99Over(15);
    }

    private static Workload world(Service service, int slots, Interference interference) {
        return new Workload(12, slots, new Poisson(1), service).withTraffic(null, interference);
    }

    /** Sixteen slots in front of each backend's own workers and queue. The demand is in workers for each backend. */
    private static Workload withWorkers(IntUnaryOperator workers, double demand) {
        var freeAt = new double[12][16];
        Interference queue = (work, backend, now, running) -> {
            Arrays.sort(freeAt[backend], 0, workers.applyAsInt(backend));
            freeAt[backend][0] = Math.max(now, freeAt[backend][0]) + work;
            return freeAt[backend][0] - now;
        };
        return world(STRAGGLERS, 16, queue).atLoad(demand / 16);
    }
}
