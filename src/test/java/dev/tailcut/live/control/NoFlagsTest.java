package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.Slow;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.live.control.VirtualSite.Page;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.testbed.TierSpec;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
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
        return Stream.concat(
                LongStream.range(0, 8).mapToObj(SiteCase::busy),
                LongStream.range(8, 16).mapToObj(SiteCase::quiet));
    }

    @Slow
    @ParameterizedTest
    @MethodSource("randomTiers")
    void itIsNeverWorse(SiteCase tier) {
        assertNoWorse(tier.run(tier.secondsFor(3_000, RUN_SECONDS)));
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
        assertThat(result.end().model().search().withoutBudget().plan().budget())
                .isEqualTo(Plan.NO_BUDGET);
    }

    @ParameterizedTest
    @ValueSource(strings = {"database", "correlated", "wide"})
    void whereThereIsNothingToGainItAddsNextToNoWork(String name) {
        VirtualSite tailcut = named(name).behindTailcut().run(20);
        VirtualSite plain = named(name).behindPlainProxy().run(20);
        double early = tailcut.tier.workSeconds();
        double plainEarly = plain.tier.workSeconds();

        assertThat(tailcut.run(25).p99(0, 44)).isLessThan(1.1 * plain.run(25).p99(0, 44));
        assertThat(tailcut.tier.workSeconds() - early).isLessThan(1.02 * (plain.tier.workSeconds() - plainEarly));
        assertThat(early).isLessThan(1.04 * plainEarly);
    }

    @ParameterizedTest
    @CsvSource({"15, 4, 24, 0.3", "1, 20, 60, 0.5"})
    void inLightTrafficTheTailIsCutFromTheFirstSeconds(double rate, int from, int until, double ratio) {
        double behindTailcut = 0;
        double behindPlainProxy = 0;
        for (long seed = 0; seed < 20; seed++) {
            var site = new SiteCase("light", SiteCase.named("light", seed).tier(), rate, 0, 1);
            behindTailcut += meanOfSlowest(site.behindTailcut().run(until + 2).latencies(from, until));
            behindPlainProxy +=
                    meanOfSlowest(site.behindPlainProxy().run(until + 2).latencies(from, until));
        }

        assertThat(behindTailcut).isLessThan(ratio * behindPlainProxy);
    }

    @Slow
    @Test
    void soIsThatOfEachKindOnceItHasHadThirtyRequests() {
        List<Page> pages = List.of(
                new Page("/items", 0.5, 0.5, false),
                new Page("/search", 0.3, 2, false),
                new Page("/reports", 0.2, 8, false));
        var behindTailcut = new HashMap<Page, Double>();
        var behindPlainProxy = new HashMap<Page, Double>();
        for (long seed = 0; seed < 12; seed++) {
            SiteCase light = SiteCase.named("light", seed);
            addTails(light.behindTailcut(), pages, behindTailcut);
            addTails(light.behindPlainProxy(), pages, behindPlainProxy);
        }

        assertThat(pages)
                .allSatisfy(page -> assertThat(behindTailcut.get(page)).isLessThan(0.3 * behindPlainProxy.get(page)));
    }

    private static void addTails(VirtualSite site, List<Page> pages, Map<Page, Double> sums) {
        site.pages = pages;
        site.run(45);
        pages.forEach(page -> sums.merge(page, meanOfSlowest(site.latenciesAfterFirst(30, page, 40)), Double::sum));
    }

    /** Of the slowest 5%. */
    private static double meanOfSlowest(DoubleStream latencies) {
        double[] sorted = latencies.sorted().toArray();
        return Arrays.stream(sorted, sorted.length * 19 / 20, sorted.length)
                .average()
                .orElseThrow();
    }

    @Test
    void pausesTooRareForTheModelsObjectiveAreStillCut() {
        VirtualSite tailcut = named("rare-pauses").behindTailcut().run(45);
        VirtualSite plain = named("rare-pauses").behindPlainProxy().run(45);
        ToDoubleFunction<VirtualSite> tail =
                site -> Latency.measured(site.latencies(0, 43).toArray()).percentile(99.9);

        assertThat(tailcut.state().decision().plan().replicas()).isOne();
        assertThat(tail.applyAsDouble(tailcut)).isLessThan(0.1 * tail.applyAsDouble(plain));
        assertThat(tailcut.tier.workSeconds()).isLessThan(1.03 * plain.tier.workSeconds());
    }

    @Test
    void aDryRunKeepsToItsOwnLimitOnCopies() {
        SiteCase tier = named("eight-workers");
        VirtualSite site = VirtualSite.behindTailcut(tier.tier(), 1, "dry-run: true")
                .at(tier.rate())
                .run(5);
        site.takeExtraWork(Page.ONE.get(0));

        assertThat(site.run(15).takeExtraWork(Page.ONE.get(0))).isBetween(0.02, 0.032);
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
    void theHedgeAndOneCopyArePredictedWhileThePairsAreStillTooFew() {
        VirtualSite site = VirtualSite.behindTailcut(new TierSpec(4, 1, Che.erlang(25, 0.04), false), 1, "")
                .at(8)
                .run(14);

        assertThat(site.state().decision().hold()).isNull();
        assertThat(site.state().model().lacksPairs()).isTrue();
        assertThat(site.state().model().candidates())
                .map(one -> one.plan().label())
                .containsExactly("none", "adaptive hedge");
    }

    private static void assertNoWorse(SiteCase.Result result) {
        assertThat(result.p99()).isLessThanOrEqualTo(result.allowed());
        assertThat(result.work()).isLessThanOrEqualTo(MOST_WORK);
        assertThat(result.secondsBelow()).isLessThanOrEqualTo(3);
    }

    private static SiteCase named(String name) {
        return SiteCase.named(name, 1);
    }
}
