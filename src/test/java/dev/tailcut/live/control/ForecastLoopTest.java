package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.Slow;
import dev.tailcut.live.control.VirtualSite.Page;
import dev.tailcut.live.control.forecast.Comparison;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.testbed.TierSpec;
import java.util.List;
import org.junit.jupiter.api.Test;

class ForecastLoopTest {
    private static final Page QUICK = new Page("/items", 0.9, 1, false);
    private static final Page DEAR = new Page("/reports", 0.1, 20, false);

    @Test
    void eachKindHasItsOwnForecastBandAndScore() {
        VirtualSite site = twoKinds("objective: p95").run(30);

        for (Page page : List.of(QUICK, DEAR)) {
            Comparison shown = comparisonOf(page, site);
            double since = shown.sinceNanos() / 1e9;
            assertThat((long) shown.requests()).isEqualTo(site.served(page, since, site.now()));
            assertThat(shown.score().percent()).isEqualTo(95);
            assertThat(shown.score().requests())
                    .isBetween(site.served(page, 10, site.now()), site.served(page, 0, site.now()));
            assertThat(shown.score().share()).isCloseTo(0.05, within(0.02));
            var band = shown.interval(new Objective(95.0)).orElseThrow();
            assertThat(band.high() / band.low()).isBetween(1.01, 1.5);
            assertThat(shown.actual().percentile(95)).isBetween(band.low(), band.high());
        }
    }

    @Test
    void aKindWithOneCopyIsPredictedTheSameWithoutCopies() {
        KindReport kind =
                twoKinds("policy: none").run(8).controller().kindReports().get(0);

        assertThat(kind.unreplicated().percentile(99))
                .isEqualTo(kind.comparison().predictedLatency().percentile(99));
    }

    @Test
    void aJumpInLoadIsForecastWithinSeconds() {
        var tier = new TierSpec(3, 2, Che.erlang(2, 0.01), false).with(null, Pauses.NONE, null, 1);
        VirtualSite site = VirtualSite.behindTailcut(tier, 1, "policy: none; slots: 2")
                .at(100)
                .run(40);
        double before = site.controller().comparison().predictedLatency().percentile(99);

        site.at(520).run(12);

        assertThat(site.controller().comparison().predictedLatency().percentile(99))
                .isGreaterThan(1.4 * before);
    }

    @Test
    @Slow
    void oneRequestInAHundredExceedsTheForecastWhereRequestsQueue() {
        for (ForecastCase tier : List.of(ForecastCase.quickBehindDear(1), ForecastCase.nearlyFull(1))) {
            ForecastCase.Result result = tier.run(120);

            assertThat(result.scored()).as(tier.name()).isBetween(0.007, 0.014);
            assertThat(result.onShow()).as(tier.name()).isBetween(0.005, 0.02);
        }
    }

    private static VirtualSite twoKinds(String settings) {
        var tier = new TierSpec(4, 8, Che.erlang(8, 0.005), false).with(null, Pauses.NONE, null, 1);
        VirtualSite site = VirtualSite.behindTailcut(tier, 1, settings);
        site.pages = List.of(QUICK, DEAR);
        return site.at(200);
    }

    private static Comparison comparisonOf(Page page, VirtualSite site) {
        return site.controller().kindReports().stream()
                .filter(report -> report.kind().equals(site.kindOf(page)))
                .findFirst()
                .orElseThrow()
                .comparison();
    }
}
