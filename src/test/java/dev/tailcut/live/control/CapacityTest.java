package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.Slow;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.testbed.TierPreset;
import dev.tailcut.testbed.TierSpec;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is learned of backends whose workers tailcut is not told, under one copy. */
class CapacityTest {
    private static final int NONE = TierSpec.UNLIMITED;

    @ParameterizedTest
    @CsvSource({
        "1, 0.6, 8, 1",
        "1, 2, 8, 1",
        "4, 0.9, 8, 4",
        "4, 1.3, 1, 6",
        "32, 1.3, 8, 64",
        "32, 1.3, 100, 64",
        "200, 1.3, 8, 400",
        "2000, 1.3, 8, 4000"
    })
    @Slow
    void aLimitIsFoundAndIsNeverBelowTheWorkers(int workers, double load, int shape, int most) {
        double mean = Math.min(1, 0.008 * workers);
        VirtualSite site = site(tier(workers, Che.erlang(shape, mean))).at(load * 4 * workers / mean);

        assertThat(lowestOver(site, 25)).isGreaterThanOrEqualTo(workers);
        assertThat(site.state().workers()).allMatch(limit -> limit <= most);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 8, 1000})
    void aHeavierMixIsNoLimit(int shape) {
        VirtualSite site = site(tier(NONE, Che.erlang(shape, 0.05))).at(400);

        for (int stretch = 0; stretch < 8; stretch++) {
            site.weight = stretch % 2 == 0 ? 1 : 5;
            assertThat(lowestOver(site, 5)).isEqualTo(NONE);
        }
    }

    @Test
    void stickyRequestsWaitForALearnedLimitButNotForATrial() {
        VirtualSite site = site(tier(32, Che.erlang(8, 0.25))).at(670);
        site.stickyShare = 0.1;

        while (Collections.min(site.run(0.05).state().workers()) == NONE && site.now() < 60) {
            assertThat(site.stickyWaits).isZero();
        }

        assertThat(site.run(5).stickyWaits).isPositive();
    }

    @Test
    void aMixThatSaturatesTheWorkersDoesNotHideThem() {
        VirtualSite site = site(tier(32, Che.erlang(8, 0.1))).at(500);

        for (int stretch = 0; stretch < 9; stretch++) {
            site.weight = stretch % 3 == 1 ? 3 : 1;
            assertThat(lowestOver(site, 5)).isGreaterThanOrEqualTo(32);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 8, 100})
    void pausesAndSpellsAreNoLimit(int shape) {
        TierSpec tier = tier(NONE, Che.erlang(shape, 0.02)).with(TierPreset.spells(1), new Pauses(0.25, 3, 1), null, 1);

        assertThat(lowestOver(site(tier).at(400), 60)).isEqualTo(NONE);
    }

    @ParameterizedTest
    @CsvSource({"1, 0.6", "1, 0.9", "4, 0.9", "1, 1.2", "16, 1.2"})
    void aSlowDatabaseIsNoLimit(int connections, double load) {
        var database = new TierSpec.Database(connections, Che.erlang(2, 0.003 * connections));
        TierSpec tier = tier(NONE, Che.erlang(8, 0.002)).with(null, Pauses.NONE, database, 1);

        assertThat(lowestOver(site(tier).at(load / 0.003), 40)).isEqualTo(NONE);
    }

    @Test
    void backendsThatGainAndLoseWorkersAreFollowed() {
        VirtualSite site = site(tier(1, Che.erlang(8, 0.01))).at(300).run(5);
        assertThat(site.state().workers()).containsOnly(1);

        setWorkers(site, 8);
        assertThat(site.run(4).state().workers()).as("with no more load").allMatch(limit -> limit >= 8);
        assertThat(lowestOver(site.at(2_800), 10)).isGreaterThanOrEqualTo(8);

        setWorkers(site, 2);
        assertThat(site.at(680).run(8).state().workers()).containsOnly(2);
    }

    @Test
    void roomFollowsWhatFirstCopiesUse() {
        VirtualSite site = site(tier(NONE, Che.erlang(8, 0.2))).at(400);
        assertThat(site.run(10).state().room()).isBetween(24, 30);

        assertThat(site.at(100).run(20).state().room()).as("kept for a while").isBetween(24, 30);
        assertThat(site.run(40).state().room()).isBetween(7, 10);
    }

    private static TierSpec tier(int workers, Service service) {
        return new TierSpec(4, workers, service, false);
    }

    private static VirtualSite site(TierSpec tier) {
        return VirtualSite.behindTailcut(tier, 1, "policy: none; refit-every: 1h");
    }

    private static void setWorkers(VirtualSite site, int workers) {
        IntStream.range(0, 4).forEach(backend -> site.tier.setWorkers(backend, workers));
    }

    private static int lowestOver(VirtualSite site, int seconds) {
        return IntStream.range(0, 4 * seconds)
                .map(quarter -> Collections.min(site.run(0.25).state().workers()))
                .min()
                .orElseThrow();
    }

    @Test
    void oneWorkerIsFoundFromLittleTraffic() {
        VirtualSite site = site(tier(1, Che.erlang(8, 0.15))).at(14);

        assertThat(site.run(20).state().workers()).containsOnly(1);
    }

    @Test
    void oneLockBehindAllBackendsIsNotOneWorkerEach() {
        var lock = new TierSpec.Database(1, Che.erlang(8, 0.05));
        TierSpec tier = tier(NONE, Che.erlang(1_000, 1e-4)).with(null, Pauses.NONE, lock, 1);

        assertThat(lowestOver(site(tier).at(16), 120)).isEqualTo(NONE);
    }

    @Test
    void aShiftBetweenKindsNeitherMakesNorHidesALimit() {
        VirtualSite site = site(tier(4, Che.erlang(8, 0.004)));
        for (int stretch = 0; stretch < 6; stretch++) {
            double longShare = stretch % 2 == 0 ? 0.02 : 0.2;
            site.pages = List.of(
                    new VirtualSite.Page("/short", 1 - longShare, 1, false),
                    new VirtualSite.Page("/long", longShare, 30, false));
            assertThat(lowestOver(site.at(540), 5)).isGreaterThanOrEqualTo(4);
        }
        assertThat(site.state().workers()).allMatch(limit -> limit <= 6);
    }
}
