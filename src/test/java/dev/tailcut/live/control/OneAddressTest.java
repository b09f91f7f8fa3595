package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.testbed.TierPreset;
import dev.tailcut.testbed.TierSpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A pool of one backend, with no flags, from a cold start, beside a plain proxy. */
class OneAddressTest {
    @Test
    void anAddressForManyMachinesHasItsTailCutMeasuredAndPredicted() {
        var tier = new TierSpec(1, 64, TierPreset.STRAGGLERS.service(), false);
        VirtualSite site = VirtualSite.behindTailcut(tier, 1, "").at(150).run(30);
        VirtualSite plain = VirtualSite.behindPlainProxy(tier, 1, 64).at(150).run(30);

        assertThat(site.p99(2, 29) / plain.p99(2, 29)).isLessThan(0.3);
        assertThat(site.tier.workSeconds() / plain.tier.workSeconds()).isLessThan(1.25);
        FittedModel model = site.state().model();
        assertThat(model.stable(site.state().preferred()).orElseThrow().value(Objective.P99))
                .isCloseTo(site.p99(10, 29), withinPercentage(15));
        assertThat(site.controller().replaySince(0).gain(Objective.P99)).isPresent();
    }

    @ParameterizedTest
    @CsvSource({"0, 1", "0, 2", "0, 3", "1, 1", "1, 2", "8, 1", "8, 2"})
    void oneBusyMachineIsAllButLeftAlone(int shape, long seed) {
        Service service = shape == 0 ? TierPreset.STRAGGLERS.service() : Che.erlang(shape, 0.02);
        TierSpec tier = new TierSpec(1, 2, service, false).with(null, Pauses.NONE, null, seed);
        double rate = 0.75 * 2 / service.mean();
        VirtualSite site =
                VirtualSite.behindTailcut(tier, 1, "").withoutModel().at(rate).run(45);
        VirtualSite plain = VirtualSite.behindPlainProxy(tier, 1, 2).at(rate).run(45);

        assertThat(site.p99(0, 43) / plain.p99(0, 43)).isLessThan(1.1);
        assertThat(site.tier.workSeconds() / plain.tier.workSeconds()).isLessThan(1.03);
    }
}
