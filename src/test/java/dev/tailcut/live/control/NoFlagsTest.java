package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.Slow;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.control.guard.Hold;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.testbed.TierPreset;
import dev.tailcut.testbed.TierSpec;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** tailcut with no flags, from a cold start, beside a plain proxy on the same requests. */
class NoFlagsTest {
    private static final int RUN_SECONDS = 30;
    private static final double MOST_WORK = 1.27;

    static Stream<SiteCase> randomTiers() {
        return LongStream.range(0, 8).mapToObj(SiteCase::random);
    }

    @ParameterizedTest
    @MethodSource("randomTiers")
    void itIsNeverWorse(SiteCase tier) {
        assertNoWorse(tier.run(RUN_SECONDS));
    }

    @ParameterizedTest
    @CsvSource({
        "no-limit, 0.5",
        "long-polls, 0.35",
        "eight-workers, 0.35",
        "pauses, 0.35",
        "one-worker, 0.3",
        "dispatchers, 0.35"
    })
    @Slow
    void itCutsATailOfStragglersOrPausesCheaply(String name, double ratio) {
        SiteCase.Result result = named(name).run(RUN_SECONDS);

        assertNoWorse(result);
        assertThat(result.settled()).isLessThan(ratio);
        assertThat(result.end().model().withoutBudget().plan().budget()).isEqualTo(Plan.NO_BUDGET);
    }

    @ParameterizedTest
    @ValueSource(strings = {"database", "correlated"})
    void whereThereIsNothingToGainItAddsNextToNoWork(String name) {
        SiteCase.Result result = named(name).run(RUN_SECONDS);

        assertNoWorse(result);
        assertThat(result.work()).isLessThan(1.02);
    }

    @Test
    void inLightTrafficProbesCatchAboutHalfOfTheStragglersBeforeThereIsAModel() {
        long behindTailcut = 0;
        long behindPlainProxy = 0;
        for (long seed = 0; seed < 40; seed++) {
            var tier = new TierSpec(3, 8, TierPreset.REMOTE.service(), false).with(null, Pauses.NONE, null, seed);
            VirtualSite site = VirtualSite.behindTailcut(tier, 1, "");
            behindTailcut += earlyStragglers(site);
            behindPlainProxy += earlyStragglers(VirtualSite.behindPlainProxy(tier, 1, 8));
            assertThat(site.state().model()).isNull();
        }

        assertThat(behindTailcut).isLessThan(behindPlainProxy * 6 / 10);
    }

    /** The first ten requests or so are left out, since they set the probes' delay. */
    private static long earlyStragglers(VirtualSite site) {
        return site.at(2)
                .run(35)
                .latencies(8, 30)
                .filter(seconds -> seconds > 0.7)
                .count();
    }

    @Test
    void aBudgetOfNothingSendsNoCopyAndStillPredicts() {
        SiteCase tier = named("eight-workers");
        VirtualSite site = VirtualSite.behindTailcut(tier.tier(), 1, "budget: 0%")
                .at(tier.rate())
                .run(8)
                .at(1e-9)
                .run(2);

        assertThat(site.tier.copies()).isEqualTo(site.latencies(0, 10).count());
        assertThat(site.state().model()).isNotNull();
    }

    @Test
    void oneCopyIsPredictedWhileThePairsAreStillTooFew() {
        VirtualSite site = VirtualSite.behindTailcut(new TierSpec(4, 1, Che.erlang(25, 0.04), false), 1, "")
                .at(8)
                .run(18);

        assertThat(site.state().decision().hold()).isEqualTo(Hold.Kind.TOO_LITTLE_DATA);
        assertThat(site.state().model().candidates())
                .map(Prediction::plan)
                .containsExactly(site.state().decision().plan());
    }

    private static void assertNoWorse(SiteCase.Result result) {
        assertThat(result.p99()).isLessThanOrEqualTo(result.allowed());
        assertThat(result.work()).isLessThanOrEqualTo(MOST_WORK);
        assertThat(result.secondsBelow()).isLessThanOrEqualTo(3);
    }

    private static SiteCase named(String name) {
        return SiteCase.named(1).stream()
                .filter(one -> one.name().equals(name))
                .findFirst()
                .orElseThrow();
    }
}
