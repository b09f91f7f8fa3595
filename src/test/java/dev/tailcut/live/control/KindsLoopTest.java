package dev.tailcut.live.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.live.control.VirtualSite.Page;
import dev.tailcut.live.control.model.FittedKind;
import dev.tailcut.live.control.model.FittedModel;
import java.util.List;
import org.junit.jupiter.api.Test;

/** tailcut with no flags, from a cold start, on sites with several kinds of request or with backends that differ. */
class KindsLoopTest {
    private static final int RUN_SECONDS = 40;

    @Slow
    @Test
    void everyKindHasItsOwnTailCutAndPredicted() {
        // In a shorter run, the p99 of a rare kind and its fit both rest on a handful of stragglers.
        KindsCase.Result result = KindsCase.random(3).run(3 * RUN_SECONDS);

        assertThat(result.pages()).hasSize(5).allSatisfy(page -> {
            assertThat(page.kind().name()).isEqualTo("GET " + page.page().path() + "/{id}");
            assertThat(page.ratio()).isLessThan(0.4);
            assertThat(page.extraWork()).isLessThan(0.27);
        });
        // Even so, one rare kind's fit can be a quarter off by chance.
        double[] errors = result.pages().stream()
                .mapToDouble(page -> Math.abs(page.error()))
                .sorted()
                .toArray();
        assertThat(errors[3]).isLessThan(0.05);
        assertThat(errors[4]).isLessThan(0.3);
    }

    @Test
    void aKindThatCopiesCannotHelpGetsNextToNone() {
        List<KindsCase.OfPage> pages =
                KindsCase.named("one-helped").run(RUN_SECONDS).pages();

        assertThat(pages.get(0).ratio()).isLessThan(0.4);
        assertThat(pages.get(1).extraWork()).isLessThan(0.02);
    }

    @Test
    void aSlowBackendIsAvoidedForNothingAndTheModelKnowsIt() {
        KindsCase.Result result = KindsCase.named("slow-one-worker").run(RUN_SECONDS);

        assertThat(result.pages().get(0).ratio()).isLessThan(0.35);
        assertThat(result.work()).isLessThan(1.1);
        assertThat(result.end().model().slowdowns()).containsOnlyKeys(0);
        assertThat(result.end().model().slowdowns().get(0)).isCloseTo(6, withinPercentage(25));
        assertThat(meanError(result)).isLessThan(0.1);
    }

    @Test
    void pausesAreFoundAndStayOutOfEachKindsService() {
        KindsCase.Result result = KindsCase.named("pausing-kinds").run(RUN_SECONDS);

        FittedModel model = result.end().model();
        assertThat(model.pauses().seconds()).isCloseTo(0.25, withinPercentage(10));
        assertThat(model.pauses().everySeconds()).isCloseTo(2, withinPercentage(25));
        assertThat(model.ofKind(result.pages().get(0).kind())
                        .orElseThrow()
                        .service()
                        .percentile(99.5, 1))
                .isLessThan(0.02);
        assertThat(meanError(result)).isLessThan(0.1);
    }

    @Test
    void aShiftInTheMixKeepsTheTimingsAndARareKindBorrows() {
        KindsCase sample = KindsCase.named("three-kinds");
        Page rare = new Page("/exports", 0.02, 10, false);
        VirtualSite site = VirtualSite.behindTailcut(sample.tier(), 1, "");
        site.pages = List.of(new Page("/items", 0.9, 1, false), new Page("/search", 0.1, 5, false));
        site.at(200).run(15);
        site.pages = List.of(new Page("/items", 0.28, 1, false), new Page("/search", 0.7, 5, false), rare);
        FittedModel model = site.run(17).state().model();

        FittedKind items = model.ofKind(site.kindOf(site.pages.get(0))).orElseThrow();
        assertThat(items.requests()).as("from before the shift too").isGreaterThan(2_500);
        assertThat(items.share()).isCloseTo(0.28, within(0.04));
        assertThat(model.ofKind(site.kindOf(rare)).orElseThrow().requests()).isBetween(20, 149);
        assertThat(site.controller().kindReports().get(2).delaySeconds()).isBetween(0.07, 0.25);
    }

    private static double meanError(KindsCase.Result result) {
        return result.pages().stream()
                .mapToDouble(page -> Math.abs(page.error()))
                .average()
                .orElseThrow();
    }
}
