package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.Slow;
import dev.tailcut.core.dispatch.Hedging;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.Samples;
import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.model.simulation.Simulator;
import dev.tailcut.model.simulation.SteeredTier;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.testbed.TierPreset;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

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

    private static final class MeteredTier {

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
            meter.update(nowNanos, plan);
            tier.steering().steer(plan, Hedging.RESCUE);
            nowNanos += Samples.nanos(seconds);
            tier.runUntil(nowNanos / 1e9);
            return meter.replay(
                            sinceNanos,
                            Objective.P99,
                            tier.steering().occupancy().slots(),
                            null)
                    .gain(Objective.P99)
                    .orElseThrow()
                    .gain();
        }
    }
}
