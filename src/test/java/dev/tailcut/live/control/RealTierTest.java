package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.testbed.TierPreset;
import dev.tailcut.testbed.TierSpec;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Backends with caches of their own, and backends with weights, in virtual time. */
class RealTierTest {
    private static final Plan PLAIN_HASH = Plan.of(Policy.NONE, 1).withPlacement(Placement.HASH, false);

    @ParameterizedTest
    @ValueSource(ints = {2, 8})
    void cachesKeepTheirHitsWhileStragglersAreCut(int workers) {
        var tier = new TierSpec(6, workers, TierPreset.STRAGGLERS.service(), false);
        VirtualSite site = VirtualSite.behindTailcut(tier, 1, "placement: hash");
        VirtualSite plain = VirtualSite.behindFixedPlan(tier, PLAIN_HASH);
        for (VirtualSite each : List.of(site, plain)) {
            each.caches = new VirtualCaches(6, 1_200, 250, 5);
            each.at(200).run(45);
        }

        assertThat(site.tier.workSeconds() / plain.tier.workSeconds()).isLessThan(1.25);
        assertThat(site.p99(5, 44) / plain.p99(5, 44)).isLessThan(1);
        assertThat(site.state().model().slowdowns()).isEmpty();
    }

    @Test
    void requestsAtAPausedCacheAreRescuedAlthoughColdMissesHaveLost() {
        TierSpec tier =
                new TierSpec(4, 1_000, Che.erlang(3, 0.001), false).with(null, new Pauses(0.275, 2.7, 1), null, 1);
        VirtualSite site = VirtualSite.behindTailcut(tier, 1, "placement: hash").withoutModel();
        site.caches = new VirtualCaches(4, 40, 250, 60);

        assertThat(site.at(130).run(41).p99(0, 40)).isLessThan(0.275 / 2);
    }

    @Test
    void copiesThatOnlyMissAgainAllButStop() {
        var tier = new TierSpec(6, 64, Che.erlang(8, 0.003), false);
        VirtualSite site = VirtualSite.behindTailcut(tier, 1, "placement: hash").withoutModel();
        VirtualSite plain = VirtualSite.behindFixedPlan(tier, PLAIN_HASH);
        for (VirtualSite each : List.of(site, plain)) {
            each.caches = new VirtualCaches(6, 1_200, 250, 20);
            each.at(200).run(40);
        }

        assertThat(site.tier.workSeconds() / plain.tier.workSeconds()).isLessThan(1.03);
    }

    @Test
    void aHotKeySpillsOver() {
        VirtualSite site = VirtualSite.behindTailcut(
                        new TierSpec(6, 2, Che.erlang(8, 0.02), false), 1, "placement: hash")
                .withoutModel();
        site.caches = new VirtualCaches(6, 1, 1, 1);

        site.at(250).run(20);

        assertThat(site.served(VirtualSite.Page.ONE.get(0), 0, 19)).isGreaterThan(4_500);
        assertThat(site.p99(0, 19)).isLessThan(0.25);
    }

    @ParameterizedTest
    @CsvSource({
        "fastest, 10",
        "fastest, 190",
        "least-loaded, 190",
        "random, 10",
        "round-robin, 190",
        "hash, 100",
    })
    void aCanaryGetsItsWeightAlthoughItIsQuicker(String placement, double rate) {
        VirtualSite site = VirtualSite.behindTailcut(
                        new TierSpec(2, 4, Che.erlang(4, 0.02), false), 1, "placement: " + placement)
                .withoutModel()
                .withWeights(1, 9);
        site.tier.setSlowdown(0, 0.2);

        site.at(rate).run(4_000 / rate);

        assertThat(site.firstCopies[0])
                .isCloseTo(Arrays.stream(site.firstCopies).sum() / 10, withinPercentage(20));
    }

    @Test
    void aFullBackendHoldsUpNoRequestThatAnEqualOneCouldTake() {
        VirtualSite site = VirtualSite.behindTailcut(new TierSpec(3, 4, Che.erlang(4, 0.02), false), 1, "slots: 4")
                .withoutModel()
                .withWeights(1, 5, 5);
        site.tier.setSlowdown(1, 1_000);

        site.at(100).run(20);

        assertThat(site.p99(2, 19)).isLessThan(0.2);
    }
}
