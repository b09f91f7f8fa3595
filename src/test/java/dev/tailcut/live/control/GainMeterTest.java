package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.Slow;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Probing;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.Interval;
import dev.tailcut.live.control.model.Samples;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.model.simulation.Interference;
import dev.tailcut.model.simulation.Simulator;
import dev.tailcut.model.simulation.SteeredTier;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.testbed.TierPreset;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The meter before a simulated tier whose plan is given, so that nothing has to be fitted. */
class GainMeterTest {
    private static final Workload STRAGGLERS = new Workload(12, 1, new Poisson(1), TierPreset.STRAGGLERS.service());
    private static final Plan HEDGE = Plan.of(Policy.HEDGE, 2).withDelay(0.015).withSpares(Spares.IDLE_ONLY);

    @Test
    void theIntervalHoldsTheTrueGainNineTimesInTen() {
        assertHoldsNineTimesInTen(0.4, HEDGE, 2_500);
    }

    @Slow
    @Test
    void itDoesSoWhereCopiesAreCancelled() {
        assertHoldsNineTimesInTen(0.5, HEDGE.withBackendsCancel(true), TimingWindow.DEFAULT_CAPACITY);
    }

    @ParameterizedTest
    @CsvSource({
        "objective: p95, 0.003, 0.005",
        "objective: p99.9, 0.0002, 0.0005",
        "slo: p99.9=1s, 0.0002, 0.0005",
        "policy: no-cancel; replicas: 2, 0, 0"
    })
    void theKeptShareIsUnderHalfOfTheTailAskedForAndNoneUnderAFixedPlan(String yaml, double least, double most) {
        ControlSettings settings = VirtualLoop.settings(1, yaml);
        var meter = new GainMeter(new TimingWindow(1), new Kinds());
        FittedModel model = model(settings);
        int ticks = 50_000;

        long kept = LongStream.range(0, ticks)
                .filter(tick -> meter.update(tick * Controller.TICK_NANOS, settings, HEDGE, model))
                .count();

        assertThat((double) kept / ticks).isBetween(least, most);
    }

    @Slow
    @Test
    void theKeptRequestsShowThatCopiesSlowEachOther() {
        Interference shared = (work, backend, now, running) -> work * (1 + 0.2 * running);
        Workload workload = new Workload(12, 1, new Poisson(200), Che.erlang(8, 0.005)).withTraffic(null, shared);
        double truth = 1 - longRunP99(workload, Samples.IDLE_COPIES) / longRunP99(workload, Samples.ONE_COPY);
        var tier = new MeteredTier(workload, Samples.IDLE_COPIES, 5_000);

        assertThat(truth).isLessThan(-0.05);
        assertThat(tier.gainOver(30).low()).isPositive();
        assertThat(tier.gainOver(600).high()).isNegative();
    }

    private static void assertHoldsNineTimesInTen(double load, Plan plan, int requests) {
        Workload workload = STRAGGLERS.atLoad(load);
        double truth = 1 - longRunP99(workload, plan) / longRunP99(workload, Samples.ONE_COPY);
        var tier = new MeteredTier(workload, plan, requests);

        long held = Stream.generate(
                        () -> tier.gainOver(requests / workload.arrivals().rate()))
                .limit(100)
                .filter(gain -> gain.low() <= truth && truth <= gain.high())
                .count();

        // A count of 100 has a deviation of 3, so this is 90 to within two and a half of those.
        assertThat(held).isBetween(83L, 97L);
    }

    private static double longRunP99(Workload workload, Plan plan) {
        return Simulator.run(workload, plan, Effort.exactly(200_000), 7, List.of())
                .percentile(99);
    }

    private static FittedModel model(ControlSettings settings) {
        return Samples.model(Samples.prediction(settings.plans().singleCopy(), 0.1, 0.01));
    }

    private static final class MeteredTier {
        private final ControlSettings settings = VirtualLoop.settings(1, "");
        private final Plan plan;
        private final SteeredTier tier;
        private final GainMeter meter;
        private long nowNanos;

        MeteredTier(Workload workload, Plan plan, int windowRequests) {
            this.plan = plan;
            var window = new TimingWindow(windowRequests);
            meter = new GainMeter(window, new Kinds());
            tier = new SteeredTier(workload, plan, 1, latency -> {});
            tier.recordTo(window::add);
        }

        Interval gainOver(double seconds) {
            long sinceNanos = nowNanos;
            FittedModel model = model(settings);
            Map<Integer, Probing> probing =
                    Map.of(0, new ProbePlanner().probing(plan, Objective.P99, 0, false, Double.POSITIVE_INFINITY));
            for (; nowNanos < sinceNanos + Samples.nanos(seconds); nowNanos += Controller.TICK_NANOS) {
                tier.runUntil(nowNanos / 1e9);
                boolean kept = meter.update(nowNanos, settings, plan, model);
                tier.steering().steer(kept ? Samples.ONE_COPY : plan, kept ? Map.of() : probing);
            }
            return meter.replay(
                            sinceNanos,
                            Objective.P99,
                            tier.steering().occupancy().slots(),
                            model)
                    .gain(Objective.P99)
                    .orElseThrow()
                    .gain();
        }
    }
}
