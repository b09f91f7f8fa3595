package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.Slow;
import dev.tailcut.live.control.VirtualSite.Page;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.testbed.TierSpec;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * First copies under overload and change, with no flags unless given, beside a plain proxy that is told the workers.
 */
class ChangeTest {
    private static final Page PAGE = Page.ONE.get(0);
    private static final double NEVER = 1e-9;

    @ParameterizedTest
    @CsvSource({"4, 10000, 5, 0.9", "4, 8, 5, 0.9", "4, 8, 2, 0.9", "4, 8, 1, 0.7", "1, 10000, 5, 0.9", "32, 8, 5, 0.85"
    })
    void aSurgeIsServedAtCapacityFromItsSixthSecond(int workers, int shape, double patience, double share) {
        Twins sites = twins(
                tier(4, workers, shape, 0.15),
                "",
                site -> site.withPatience(patience)
                        .at(5 * workers)
                        .run(10)
                        .at(50 * workers)
                        .run(18)
                        .at(NEVER)
                        .run(6));

        assertThat(sites.ratio(site -> site.served(PAGE, 16, 28))).isGreaterThan(share);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "slots: 4"})
    void reportsThatOverloadTheTierAreShedAndThePagesBesideThemServed(String settings) {
        var page = new Page("/pages", 60 / 76.0, 1, false);
        var report = new Page("/reports", 16 / 76.0, 15, false);

        Twins sites = twins(tier(4, 4, 25, 0.1), settings, site -> {
            site.pages = List.of(page);
            site.withPatience(5).at(60).run(5).pages = List.of(page, report);
            site.at(76).run(20).at(NEVER).run(6);
        });

        assertThat(sites.ratio(site -> site.served(page, 5, 25))).isGreaterThan(1.4);
        assertThat(sites.ratio(site -> site.served(report, 5, 25))).isGreaterThan(0.3);
    }

    @Test
    void pagesThatOverloadTheTierDoNotStarveTheReports() {
        var page = new Page("/pages", 0.99, 1, false);
        var report = new Page("/reports", 0.01, 10, false);

        Twins sites = twins(tier(4, 4, 25, 0.1), "", site -> {
            site.pages = List.of(page, report);
            site.withPatience(8).at(300).run(30).at(NEVER).run(9);
        });

        assertThat(sites.ratio(site -> site.served(report, 10, 30))).isGreaterThan(0.5);
    }

    @ParameterizedTest
    @CsvSource({"'', 0, 0.55", "queue-order: arrival, 0.85, 1.3"})
    void quickPagesDoNotWaitBehindDearOnes(String settings, double least, double most) {
        var quick = new Page("/quick", 0.9, 1, false);
        var dear = new Page("/dear", 0.1, 22.5, false);

        Twins sites = twins(tier(3, 2, 8, 0.004), settings, site -> {
            site.pages = List.of(quick, dear);
            site.at(300).run(41);
        });

        assertThat(sites.ratio(site -> site.p99(quick, 0, 40))).isBetween(least, most);
        assertThat(sites.ratio(site -> site.p99(dear, 0, 40))).isLessThan(1.2);
    }

    @Test
    void largerBackendsInheritNoLimitFromThoseThatTheyReplace() {
        VirtualSite site = VirtualSite.behindTailcut(tier(4, 1, 25, 0.1), 1, "")
                .withPatience(5)
                .at(30)
                .run(15);
        assertThat(site.state().workers()).containsOnly(1);

        site.deploy(16).at(300).run(7);

        assertThat(site.refused).isZero();
        assertThat(site.p99(15.5, 21)).isLessThan(0.2);
    }

    @ParameterizedTest
    @CsvSource({"1, 6, 1.5", "16, 1, 0.7"})
    void aNewcomerAmongFullPeersGetsWhatItCanTakeAndNoMore(int workers, double slowdown, double longestSeconds) {
        VirtualSite site = VirtualSite.behindTailcut(tier(8, 1, 100, 0.01), 1, "")
                .withoutModel()
                .at(600)
                .run(5);
        site.tier.setWorkers(0, workers);
        site.tier.setSlowdown(0, slowdown);

        site.replace(0).at(3_000).run(0.15).at(500).run(10);

        assertThat(site.latencies(5, 14).max().orElseThrow()).isLessThan(longestSeconds);
    }

    @ParameterizedTest
    @CsvSource({"4, 10", "4, 30", "2, 14"})
    void pagesThatCallTheSiteAgainDoNotDeadlockOnALearnedLimit(int count, double perSecond) {
        VirtualSite site = VirtualSite.behindTailcut(tier(count, 1, 100, 0.05), 1, "")
                .withPatience(5)
                .at(15 * count)
                .run(15);
        assertThat(site.state().workers()).containsOnly(1);

        site.callsItself = true;
        site.at(perSecond).run(30).at(NEVER).run(6);

        assertThat(site.refused).isZero();
        assertThat(site.served(PAGE, 15, 45)).isGreaterThan((long) (0.9 * 30 * perSecond));
        assertThat(site.latencies(15, 45).max().orElseThrow()).isLessThan(3);
    }

    @ParameterizedTest
    @CsvSource({"'', 1, 90", "'', 100000, 300", "policy: none; placement: round-robin, 4, 300"})
    void aBackendThatAnswersAtOnceGetsNoMoreThanItsShare(String settings, int workers, double perSecond) {
        VirtualSite site = VirtualSite.behindTailcut(tier(4, workers, 8, 0.03), 1, settings);
        site.tier.setSlowdown(0, 0.02);

        assertThat(shareOfFirst(site.at(perSecond), 10)).isBetween(0.2, 0.28);
    }

    @Test
    void aColdBackendGetsEnoughToWarmUp() {
        VirtualSite site =
                VirtualSite.behindTailcut(tier(4, 8, 25, 0.01), 1, "").at(150);
        site.tier.setSlowdown(0, 15);
        while (site.firstCopies[0] < 40 && site.now() < 12) {
            site.run(0.05);
        }
        assertThat(site.firstCopies[0]).isGreaterThanOrEqualTo(40);

        site.tier.setSlowdown(0, 1);

        assertThat(shareOfFirst(site, 4)).isGreaterThan(0.2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "slots: 1"})
    void noPostWaitsBehindAnExportThatHasTheOnlyWorker(String settings) {
        VirtualSite site = VirtualSite.behindTailcut(tier(3, 1, 25, 0.05), 1, settings);
        site.safe = false;

        site.at(20).run(20).export(12, 0.05).run(26);

        assertThat(site.latencies(20.5, 40).max().orElseThrow()).isLessThan(1);
    }

    static LongStream seeds() {
        return LongStream.range(0, 15);
    }

    /** A random busy tier meets a change for 20 s, and is then as it was. */
    @Slow
    @ParameterizedTest
    @MethodSource("seeds")
    void whateverChangesAboutAsManyAreServedInTime(long seed) {
        SiteCase tier = SiteCase.busy(seed);
        double mean = tier.tier().service().mean();
        Consumer<VirtualSite> change = switch ((int) (seed % 5)) {
            case 0 -> site -> site.at(3 * tier.rate());
            case 1 -> site -> site.weight = 4;
            case 2 ->
                site -> site.deploy(Math.min(TierSpec.UNLIMITED, 4 * tier.tier().workers()))
                        .at(2 * tier.rate());
            case 3 -> site -> site.tier.setSlowdown(0, seed % 2 == 0 ? 10 : 0.02);
            default -> site -> site.export(12, mean);
        };

        Twins sites = twins(tier.tier(), "", site -> {
            change.accept(site.withoutModel().withPatience(8).at(tier.rate()).run(10));
            site.run(20).weight = 1;
            site.tier.setSlowdown(0, 1);
            site.at(tier.rate()).run(15).at(NEVER).run(9);
        });

        assertThat(sites.ratio(site -> site.served(PAGE, 10, 30)))
                .as("during it, on %s", tier)
                .isGreaterThan(0.8);
        assertThat(sites.ratio(site -> site.served(PAGE, 38, 45)))
                .as("after it, on %s", tier)
                .isGreaterThan(0.98);
    }

    private record Twins(VirtualSite tailcut, VirtualSite plain) {
        double ratio(ToDoubleFunction<VirtualSite> figure) {
            return figure.applyAsDouble(tailcut) / figure.applyAsDouble(plain);
        }
    }

    private static Twins twins(TierSpec tier, String settings, Consumer<VirtualSite> story) {
        var sites = new Twins(
                VirtualSite.behindTailcut(tier, 1, settings), VirtualSite.behindPlainProxy(tier, 1, tier.workers()));
        story.accept(sites.tailcut());
        story.accept(sites.plain());
        return sites;
    }

    private static double shareOfFirst(VirtualSite site, double seconds) {
        Arrays.fill(site.firstCopies, 0);
        site.run(seconds);
        return (double) site.firstCopies[0] / Arrays.stream(site.firstCopies).sum();
    }

    private static TierSpec tier(int count, int workers, int shape, double meanSeconds) {
        return new TierSpec(count, workers, Che.erlang(shape, meanSeconds), false);
    }
}
